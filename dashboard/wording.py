"""Phrases that the pages and the command line share."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

import numpy as np

from modelling import Catchment
from modelling.analysis.assessment.rules import RULES
from modelling.analysis.trends.catchment_trend import CatchmentTrend
from modelling.core.arrays import runs
from modelling.core.errors import counted, listed
from modelling.core.periods import Periods
from modelling.core.scale import Scale
from modelling.core.units import Unit
from modelling.io.read.importing.corrections import ROLES
from modelling.io.read.overview import Bin, ExampleRow
from modelling.io.read.report import ImportReport, Reading

CRITERION_LABELS = {"reml": "REML", "aicc": "AICc", "aic": "AIC", "gcv": "GCV"}
PERIOD_LABELS = {"year": "Year", "winter": "Winter (Oct–Mar)", "month": "Month"}
RULE_LABELS = {name: rule.name for name, rule in RULES.items() if rule.is_for_nitrate} | {"custom": "Custom rule"}
TREND_LABELS = {"none": "None", "euclidean": "Straight-line", "stream": "Stream-distance"}
CHANCES_RUN_LOW = "Chances can run low on an unsampled tributary whose land is farmed harder than the rest."
EXPECTED_LENGTH = (
    "The length that would be over the limit, or would fail, is each reach's length times its chance, added up. Its "
    "90% range is cautious, because it lets all the reaches err together: it runs from the length with a chance of "
    "95% or more to the length with a chance of 5% or more, and is widened where many small chances add up. "
    "In a single month, its lower end also takes in the reaches where a sample was over the limit."
)
ESTIMATION_LABELS = {
    "reml": "REML",
    "ml": "ML",
    "wls_mean": "a covariogram of means",
    "wls_median": "a covariogram of medians",
}


def km(length: float) -> str:
    """
    >>> km(0.02), km(4.56), km(4.0), km(1228.4)
    ('under 0.1 km', '4.6 km', '4 km', '1,228 km')
    """
    return "under 0.1 km" if 0 < length < 0.1 else f"{round(length, 1):g} km" if length < 10 else f"{length:,.0f} km"


def km_range(low: float, high: float) -> str:
    """
    >>> km_range(0.02, 4.56), km_range(12.2, 1228.4), km_range(0.0, 0.02)
    ('0 to 4.6 km', '12 to 1,228 km', '0 to 0.1 km')
    """
    return f"{km(low if low >= 0.1 else 0).removesuffix(' km')} to {km(max(high, 0.1) if high else 0)}"


def figures(value: float, digits: int = 3, separator: str = "") -> str:
    """
    >>> figures(11.295), figures(0.000012345), figures(12345.0, separator=",")
    ('11.3', '0.0000123', '12,300')
    """
    return f"{Decimal(f'{value:.{digits}g}'):{separator}f}"


def limit_labels(unit: Unit) -> list[str]:
    """A limit that was set in this unit is written as it was set, and one that is converted has three figures."""
    shown = [limit / unit.size for limit in unit.limits]
    return [figures(limit, 6 if figures(limit, 6) == figures(limit, 10) else 3) for limit in shown]


def concentration(held: float, unit: Unit) -> str:
    """Written as `Unit.number` in assets/drawing/unit.js writes the figures under the pointer, with halves rounded up.

    A value gets another digit where rounding would make it look like a limit.

    >>> nitrate, other = Unit("Nitrate", "mg/l", 1.0, (40.0, 50.0)), Unit("Sodium", "mg/l", 1.0, ())
    >>> [concentration(value, nitrate) for value in (0.5, 12.25, 50.0, 50.02)], concentration(12350.0, other)
    (['0.50', '12.3', '50.0', '50.02'], '12,400')
    """
    value = float(held / unit.size)
    is_off_limits = all(round(held - limit, 9) for limit in unit.limits)
    if not unit.is_nitrate:
        three, five = (Decimal(repr(value)).normalize(Context(digits, ROUND_HALF_UP)) for digits in (3, 5))
        return f"{five if is_off_limits and f'{three:f}' in limit_labels(unit) else three:,f}"

    def fixed(places: int) -> str:
        return f"{Decimal(value).quantize(Decimal(10) ** -places, ROUND_HALF_UP):f}"

    text = fixed(2 if value < 1 or (unit.size > 1 and value < 10) else 1)
    looks_like_limit = f"{float(text):g}" in limit_labels(unit) and is_off_limits
    return fixed(3 if unit.size > 1 else 2) if looks_like_limit else text


def file_size(size: float) -> str:
    return f"{size / 1e6:.1f} MB" if size >= 1e5 else f"{max(size / 1e3, 1):.0f} kB"


def in_sentence(name: str) -> str:
    """
    >>> in_sentence("Total phosphorus"), in_sentence("BOD")
    ('total phosphorus', 'BOD')
    """
    return name[0].lower() + name[1:] if re.match("[A-Z][a-z]{2}", name) else name


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def symbols(label: str) -> str:
    return label.replace(">=", "≥").replace("<=", "≤")


def station_labels(catchment: Catchment) -> dict[str, str]:
    """By id, for the stations that have samples."""
    stations, sampled = catchment.stations, np.unique(catchment.samples.station)
    named = zip(stations.ids[sampled].tolist(), stations.names[sampled].tolist(), strict=True)
    return {key: name if name == key else f"{name} ({key})" for key, name in named}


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
    if gauges := report.gauges:
        first, last = min(one.first_date for one in gauges), max(one.last_date for one in gauges)
        lines.append(f"Daily flow at {counted(len(gauges), 'gauge')}, from {first} to {last}.")
    return lines


def role_label(role: str) -> str:
    return ROLES.get(role) or role.replace("_", " ").capitalize()


def columns_used(reading: Reading) -> list[tuple[str, dict[str, str]]]:
    """What the files hold, and the heading that was taken for each role. Tables read alike are named together."""
    alike: dict[tuple[str, tuple[tuple[str, str], ...]], list[str]] = {}
    for table in reading.tables:
        used = tuple((role_label(role), table.columns[role]) for role in ROLES | table.columns if role in table.columns)
        alike.setdefault((f"{table.holds} ({table.layout})", used), []).append(table.name)
    return [(f"{listed(names, 1)}: {holds}", dict(used)) for (holds, used), names in alike.items()]


def outcome_of(example: ExampleRow, unit: str) -> str:
    """What a row of a file became."""
    if example.value is None:
        return f"Left out: {example.reason}" if example.reason else ""
    factor = f" (× {example.factor:.4g})" if example.factor else ""
    return f"{example.sign}{figures(example.value, 4)} {unit}{factor} on {example.date}"


def bin_label(one: Bin) -> str:
    return f"{one.low:g} or more" if one.high is None else f"{one.low:g} to {one.high:g}"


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
