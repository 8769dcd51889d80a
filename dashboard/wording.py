"""Phrases that the pages and the command line share."""

from modelling import Catchment
from modelling.errors import counted
from modelling.io.report import ImportReport
from modelling.scale import Scale

UNIT_LABELS = {"NO3": "mg/l NO₃", "N": "mg/l N"}
CRITERION_LABELS = {"reml": "REML", "aicc": "AICc", "aic": "AIC", "gcv": "GCV"}
PERIOD_LABELS = {"year": "Year", "winter": "Winter (Oct–Mar)", "month": "Month"}
TREND_LABELS = {"none": "None", "euclidean": "Straight-line", "stream": "Stream-distance"}
ESTIMATION_LABELS = {
    "reml": "REML",
    "ml": "ML",
    "wls_mean": "a covariogram of means",
    "wls_median": "a covariogram of medians",
}


def title(catchment: Catchment) -> str:
    return f"{catchment.name} (simulated)" if catchment.simulated else catchment.name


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
        lines.append(f"Mean {report.mean:.2f} mg/l NO3, with {report.censored:,} beyond a laboratory limit.")
    elif report.stations:
        lines.append(f"{counted(report.stations, 'station')} on the network.")
    return lines
