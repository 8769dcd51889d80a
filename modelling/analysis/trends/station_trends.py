"""The classic trend test at every station."""

import pandas as pd

from modelling.analysis.trends.mann_kendall import seasonal_mann_kendall
from modelling.core.catchment import Catchment


def station_trends(catchment: Catchment) -> pd.DataFrame:
    """Seasonal Mann-Kendall and Sen's slope (mg/l NO3 a year) over each station's whole record."""
    tests = [seasonal_mann_kendall(record) for record in catchment.records]
    named = pd.DataFrame({"station_id": catchment.stations.ids, "name": catchment.stations.names})
    return pd.concat([named, pd.DataFrame(tests)], axis=1).assign(direction=[test.direction for test in tests])
