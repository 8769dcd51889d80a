"""The five rivers and Poole Harbour, and ways to measure a map against their samples."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import shapely

from modelling import fit_method, read_catchment
from modelling.analysis.validation import score
from modelling.core.dates import month_of
from modelling.core.network.cutting import cut_lines
from modelling.core.network.river import RiverNetwork, reproject
from modelling.core.network.snapping import drawn_downstream, part_of_way_down
from tests.reference_inputs import SHARED

RIVERS = ("vilaine", "armancon", "saone_dijon", "thames_ontario", "piracicaba")


@cache
def river(name):
    folder = SHARED / "data" / name
    if name == "poole":
        folder = SHARED / "data" / "agency" / "ea_new"
        return read_catchment(next(folder.glob("*.geojson")), sorted(folder.glob("*.csv")))
    return read_catchment(folder / "network.geojson", folder / "samples.csv", folder / "stations.csv")


@cache
def default_fit(name):
    return fit_method(river(name), "fields")


def exceedances_on_the_map(fit, limit=50):
    """Reach-months measured over the limit, how many of them the map has over it, and how many measured under."""
    catchment, samples = fit.catchment, fit.catchment.samples
    month = (month_of(samples.dates) - catchment.months[0]).astype(int)
    measured = pd.Series(samples.values).groupby([catchment.sample_reach, month]).mean()
    is_over = fit.predict().mean[tuple(np.transpose(measured.index.tolist()))] > limit
    return (measured > limit).sum(), (is_over & (measured > limit)).sum(), (is_over & (measured <= limit)).sum()


def cut_in_ten(catchment):
    network, stations, lines = catchment.network, catchment.stations, drawn_downstream(catchment.network)
    reach, number = np.divmod(np.arange(10 * len(network)), 10)
    cuts = reach[number > 0]
    pieces = cut_lines(lines, cuts, shapely.length(lines[cuts]) * number[number > 0] / 10)[0]
    below = np.where(number < 9, np.arange(len(reach)) + 1, np.maximum(10 * network.downstream[reach], -1))
    cut = RiverNetwork(np.arange(len(reach)).astype(str), below, network.flow[reach], pieces, network.crs)
    along = np.minimum(10 * part_of_way_down(lines[stations.reach], stations.points), 9).astype(int)
    return replace(catchment, network=cut, stations=replace(stations, reach=10 * stations.reach + along))


def disagreement(coarse, fine):
    """Each fine reach's monthly means less those of the coarse reach that it lies along, where there is one."""
    one, other = coarse.catchment.network, fine.catchment.network
    points = shapely.points(reproject(other.midpoints, other.crs, one.crs))
    (_, nearest), metres = shapely.STRtree(one.lines).query_nearest(points, return_distance=True, all_matches=False)
    is_along = metres < 50
    return (fine.predict().mean - coarse.predict().mean[nearest])[is_along]


def unseen_record(fit):
    """The scores at stations left out, the coverage in each season, and the counts over the 95th percentile."""
    unseen, samples = fit.predict_unseen(), fit.catchment.samples
    season, high = (month_of(samples.dates).astype(int) + 1) % 12 // 3, np.quantile(samples.values, 0.95)
    seasons = [score(unseen.select(season == one), samples.select(season == one)).coverage_90 for one in range(4)]
    return score(unseen, samples), seasons, (np.nansum(unseen.exceedance(high)), (samples.values > high).sum())
