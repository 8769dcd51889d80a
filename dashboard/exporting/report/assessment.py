"""The report's account of the rule."""

from collections.abc import Sequence

import numpy as np

from dashboard.exporting.report.parts import (
    MOST_ROWS,
    Block,
    ReportData,
    Section,
    Table,
    Words,
    amount,
    map_picture,
    missing,
)
from dashboard.results.findings import assessment_finding
from dashboard.wording import CHANCES_RUN_LOW, capitalised, km
from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.assessment.measured import FAILS, OVER_LAB_LIMIT, PASSES
from modelling.analysis.assessment.modelled import DOUBTFUL, LIKELY, LIKELY_FAILS, LIKELY_PASSES, NO_ESTIMATE
from modelling.core.errors import counted
from modelling.core.units import Unit

FEWEST_ROWS = 10


def assessment_section(found: ReportData, unit: Unit) -> Section:
    if isinstance(found.assessments, str):
        why = missing("There is no assessment.", found.assessments)
        return Section("Assessment", [why], [("The rule", why.text)] if unit.limits else [])
    everything, frames = found.assessments
    latest = everything[-1]
    rule, statistic = latest.rule, latest.rule.main.statistic_name
    meaning = (
        "Stations are judged by their samples alone. Reaches are judged by what the model expects a new station to "
        f'find there by sampling every month. "Likely" means a chance of {LIKELY:.0%} or more, and a reach that is not '
        'likely to pass or to fail is "doubtful". This is not a legal designation.'
    )
    blocks: list[Block] = [
        Words(assessment_finding(latest), "lead"),
        Words(f"{rule} {rule.standing}"),
        Words(f"{meaning} {CHANCES_RUN_LOW}"),
        _periods(everything),
        map_picture(
            frames, [len(everything) - 1], f"Reaches (modelled) and stations (measured), by their {statistic}."
        ),
        _stations(latest, unit),
        *([] if latest.why_no_estimate else [_reaches(latest, unit)]),
    ]
    return Section("Assessment", blocks, [(f"The rule ({rule.name})", assessment_finding(latest))])


def _periods(everything: Sequence[Assessment]) -> Table:
    def row(one: Assessment) -> list[str]:
        outcomes, reaches = one.stations.outcome, one.reaches
        lengths = (
            reaches.length_km[reaches.verdict == verdict].sum()
            for verdict in (LIKELY_FAILS, DOUBTFUL, LIKELY_PASSES, NO_ESTIMATE)
        )
        counts = (outcomes.isin([FAILS, PASSES]).sum(), (outcomes == FAILS).sum())
        cells = list(map(km, lengths))
        if one.why_no_estimate:  # "0 km likely fails" would read as an all-clear
            cells[:-1] = ["–"] * 3
        return [str(one.period), f"{counts[0]:,}", f"{counts[1]:,}" if counts[0] else "–", *cells]

    headings = ["Period", "Stations judged", "Stations failing", "Likely fails", "Doubtful", "Likely passes"]
    caption = "Each of the rule's periods. The set of stations changes; the lengths are modelled."
    return Table(caption, [*headings, "No estimate"], [row(one) for one in everything])


def _stations(found: Assessment, unit: Unit) -> Table:
    """Every station that fails or may fail, and then the highest of the rest."""
    stations = found.stations.assign(flagged=found.stations.outcome.isin([FAILS, OVER_LAB_LIMIT]))
    sampled = stations[stations.samples > 0].sort_values(["flagged", "statistic"], ascending=False)
    shown = sampled.head(max(int(sampled.flagged.sum()), FEWEST_ROWS))
    rows = [
        (
            *(row["name"], capitalised(row["outcome"]), row["samples"], amount(row["statistic"], unit)),
            amount(row["change"], unit, "+"),
        )
        for row in shown.to_dict("records")
    ]
    headings = ["Station", "Outcome", "Samples", f"{capitalised(found.rule.main.statistic_name)} ({unit.label})"]
    caption = (
        f"Measured in {found.period}: {len(shown):,} of the {counted(len(sampled), 'station')} sampled, "
        "with all that fail and then the highest."
    )
    return Table(caption, [*headings, f"Change since {found.earlier}"], rows, 2)


def _reaches(found: Assessment, unit: Unit) -> Table:
    reaches = found.reaches.dropna(subset="estimate").sort_values(["p_fail", "estimate"], ascending=False)
    flagged = int(reaches.verdict.isin([LIKELY_FAILS, DOUBTFUL]).sum())
    rows = [
        (
            *(row.reach_id, capitalised(row.verdict) + ", far from data" * bool(row.far_from_data), km(row.length_km)),
            "over 99%" if row.p_fail > 0.99 else "under 1%" if row.p_fail < 0.01 else f"{row.p_fail:.0%}",
            *(amount(row.estimate, unit), f"{amount(row.lower_90, unit)} to {amount(row.upper_90, unit)}"),
        )
        for row in reaches.head(int(np.clip(flagged, FEWEST_ROWS, MOST_ROWS))).itertuples()
    ]
    estimate = f"Estimated {found.rule.main.statistic_name} ({unit.label})"
    caption = (
        f"Modelled in {found.period}: the {counted(len(rows), 'reach', 'reaches')} most likely to fail. In all, "
        f"{flagged:,} likely fail or are doubtful; the Assessment page exports every reach."
    )
    return Table(caption, ["Reach", "Verdict", "Length", "Chance of failing", estimate, "90% range"], rows, 2)
