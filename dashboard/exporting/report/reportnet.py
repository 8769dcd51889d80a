"""The stations' results under the column names of the Nitrates Directive's reporting tables. All are measured.

The names are from the European Environment Agency's older definitions of NiD_SW_Conc and NiD_SW_Stat. The current
template has not been seen, which is why the sheet is called Reportnet-style.
"""

import numpy as np
import pandas as pd

from dashboard.exporting.report.measurements import Measurements
from modelling.analysis.assessment.directive import directive_table
from modelling.analysis.assessment.measured import FAILS, PASSES
from modelling.core.catchment import SIMULATED
from modelling.core.network.river import reproject
from modelling.core.units import NITRATE

SHEET = "Reportnet-style"
ABOUT = (
    "Measured values only, always in mg/l NO3, with a row for each station that was sampled in the period. The "
    "current Reportnet template has not been seen, so check the columns against it. Fill in CountryCode, and read "
    "Remarks, which is not one of its columns. A trend is this period's mean less the last period's."
)
RIVER, DECIMALS, DEGREE_DECIMALS = 4, 4, 6


def reportnet_table(measured: Measurements) -> pd.DataFrame:
    catchment, samples = measured.catchment, measured.samples_in(measured.period)
    found = directive_table(catchment, measured.period)
    dates = pd.Series(samples.dates).groupby(samples.station).agg(["min", "max"]).reindex(found.index)
    longitude, latitude = (
        reproject(catchment.stations.surveyed, catchment.network.crs, "EPSG:4326").round(DEGREE_DECIMALS).T
    )
    values = {"ND_AvgAnnValue": "mean", "ND_AvgWintValue": "winter_mean", "ND_MaxValue": "max"}
    values |= {"ND_TrendAnnValue": "mean_change", "ND_TrendWintValue": "winter_mean_change"}
    table = pd.DataFrame(
        {
            "CountryCode": "",
            "ND_NatStatCode": found.station_id,
            "ND_StationType": RIVER,
            "ND_NatStatName": found["name"],
            "Longitude": longitude,
            "Latitude": latitude,
            "ND_BeginDate": dates["min"].dt.strftime("%Y-%m-%d"),
            "ND_EndDate": dates["max"].dt.strftime("%Y-%m-%d"),
            "ND_MeasUnit": NITRATE.unit,
            "ND_NoOfSamples": found.samples,
            **{heading: found[name].round(DECIMALS) for heading, name in values.items()},
            "Remarks": _remarks(found, catchment.simulated),
        }
    )
    return table[found.samples > 0].sort_values("ND_NatStatCode")


def _remarks(found: pd.DataFrame, is_simulated: bool) -> list[str]:
    remarks = [
        np.full(len(found), SIMULATED * is_simulated),
        np.where(found.mean_outcome.isin([FAILS, PASSES]), "", found.mean_outcome),
        np.where(found.mean_under_lab_limit, "mean under the quantification limit", ""),
        np.where(found.thin_baseline, "thin baseline", ""),
        np.where(found.unfinished, "unfinished period", ""),
    ]
    return ["; ".join(filter(None, own)) for own in zip(*remarks, strict=True)]
