"""Phrases that the pages and the command line share."""

import numpy as np

from modelling import Catchment
from modelling.arrays import runs
from modelling.assessment.assess import Assessment
from modelling.assessment.measured import FAILS, PASSES
from modelling.assessment.modelled import DOUBTFUL, LIKELY_FAILS, NO_ESTIMATE
from modelling.assessment.rules import RULES
from modelling.errors import counted
from modelling.io.report import ImportReport
from modelling.periods import Periods
from modelling.scale import Scale
from modelling.trends.catchment_trend import CatchmentTrend

CRITERION_LABELS = {"reml": "REML", "aicc": "AICc", "aic": "AIC", "gcv": "GCV"}
PERIOD_LABELS = {"year": "Year", "winter": "Winter (Oct–Mar)", "month": "Month"}
RULE_LABELS = {name: rule.name for name, rule in RULES.items()} | {"custom": "Custom rule"}
TREND_LABELS = {"none": "None", "euclidean": "Straight-line", "stream": "Stream-distance"}
ESTIMATION_LABELS = {
    "reml": "REML",
    "ml": "ML",
    "wls_mean": "a covariogram of means",
    "wls_median": "a covariogram of medians",
}


def title(catchment: Catchment) -> str:
    return f"{catchment.name} (simulated)" if catchment.simulated else catchment.name


def decimals_for(typical: float) -> int:
    """Two places, or as many as show three figures of a small number."""
    return int(np.clip(2 - np.floor(np.log10(typical)), 2, 6)) if typical > 0 else 2


def scale_phrase(scale: Scale, was_chosen: bool) -> str:
    return f"Scale: {scale.label}, {'chosen from the data' if was_chosen else 'set by hand'}."


def describe(report: ImportReport) -> list[str]:
    lines = ["These data are simulated."] if report.simulated else []
    if report.reaches and report.basins:
        size = f"{counted(report.reaches, 'reach', 'reaches')} in {counted(report.basins, 'basin')}"
        lines.append(f"{size}, {report.length_km:,.0f} km in all.")
    if report.samples and report.stations:
        size = f"{counted(report.samples, 'sample')} at {counted(report.stations, 'station')}"
        lines.append(f"{size}, from {report.first_date} to {report.last_date}.")
        lines.append(
            f"{report.determinand}: mean {report.mean:.4g} {report.unit}, "
            f"with {report.censored:,} beyond a laboratory limit."
        )
    elif report.stations:
        lines.append(f"{counted(report.stations, 'station')} on the network.")
    return lines


def assessment_finding(found: Assessment) -> str:
    reaches, outcomes = found.reaches, found.stations.outcome
    km = {
        verdict: reaches.length_km[reaches.verdict == verdict].sum()
        for verdict in (LIKELY_FAILS, DOUBTFUL, NO_ESTIMATE)
    }
    judged = int(outcomes.isin([FAILS, PASSES]).sum())
    unknown = f"; {km[NO_ESTIMATE]:,.0f} km have no estimate" if km[NO_ESTIMATE] else ""
    return (
        f"In {found.period}, by their samples, {int((outcomes == FAILS).sum()):,} of the "
        f"{counted(judged, 'station')} that can be judged fail. By the model, {km[LIKELY_FAILS]:,.0f} km of "
        f"{reaches.length_km.sum():,.0f} km likely fail and {km[DOUBTFUL]:,.0f} km are doubtful{unknown}."
    )


def trend_finding(trend: CatchmentTrend, substance: str = "Nitrate") -> str:
    spells = []
    for run in runs(trend.direction):
        if trend.direction[run.start]:
            first, last = Periods("month", trend.months[run][np.array([0, -1])], 1).labels
            spells.append(f"{'rose' if trend.direction[run.start] > 0 else 'fell'} from {first} to {last}")
    where = f"at {counted(len(trend.stations), 'station')}"
    if not spells:
        return (
            f"{substance} {where} shows no rise or fall that chance could not explain. "
            "That does not prove that there was none."
        )
    return f"{substance} {where} {', and '.join(spells)}, by more than chance explains."
