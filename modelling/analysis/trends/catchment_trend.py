"""Clement and Thas's test for a changing trend in a catchment or a part of it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from modelling.analysis.trends.common_limit import at_common_limits
from modelling.analysis.trends.local_line import LocalLine, Observations
from modelling.analysis.trends.state_space import StateSpace, fit_state_space
from modelling.core.arrays import Bools, Dates, Floats, Ints, Texts, covariance_root, single_threaded
from modelling.core.catchment import MEASURED, Catchment
from modelling.core.dates import decimal_years, mid_month, month_of
from modelling.core.errors import InputError, counted, listed
from modelling.core.network.distance import StreamDistances
from modelling.core.prediction import Z_95
from modelling.core.scale import AUTOMATIC, Scale
from modelling.methods.settings import ModelSettings
from modelling.methods.specification import ModelSpec
from modelling.numerics.geostatistics.sites import catchment_sites

FEWEST_MONTHS, FEWEST_CALENDAR_MONTHS, SHORTEST_SPAN, MOST_STATIONS = 24, 6, 48, 150
LONG_RECORD = f"{FEWEST_MONTHS} sampled months that cover {FEWEST_CALENDAR_MONTHS} of the year's twelve"
NARROWEST, BANDWIDTHS = 2.5, 7  # years; tried up to twice the span, which is a straight line
LEVEL, DRAWS = 0.95, 4000
PILOT_ROUNDS, USUAL_ROUNDS, MOST_ROUNDS = 25, 100, 200
MONTHS_PER_DF = 10  # the covariance is estimated, and slow swings are seen only once in so many months


@dataclass(frozen=True, eq=False)
class CatchmentTrend:
    """By month: the typical station's level in mg/l NO3, and its slope a year, each with a pointwise 95% band.

    The level's band is for its departure from the record's average.
    `direction` is 1 or -1 where the slope is significant at 5% after allowing for testing every month.
    """

    months: Dates
    level: Floats
    level_lower: Floats
    level_upper: Floats
    slope: Floats
    slope_lower: Floats
    slope_upper: Floats
    direction: Ints
    stations: Texts
    scale: Scale
    bandwidth_years: float
    converged: bool
    notes: tuple[str, ...]


class _Records(NamedTuple):
    """The monthly means of the `stations` that have long enough records."""

    data: Observations
    stations: Ints
    months: Dates
    notes: tuple[str, ...]


@single_threaded
def catchment_trend(
    catchment: Catchment,
    *,
    upstream_of: object = None,
    scale: str | float = AUTOMATIC,
    progress: Callable[[float], None] | None = None,
) -> CatchmentTrend:
    """For the stations on and above the reach `upstream_of`, or for all. `progress` is told the part that is done."""
    on_scale = ModelSpec(settings=ModelSettings(scale=scale)).scale(catchment)
    data, stations, months, notes = _monthly_records(catchment, on_scale, upstream_of)
    report, upstream = progress or (lambda done: None), flow_graph(catchment, stations)
    span = len(months) / 12
    lines = [LocalLine(data, bandwidth) for bandwidth in np.geomspace(NARROWEST, 2 * span, BANDWIDTHS)]

    def errors_about(line: LocalLine, start: StateSpace, done: int, rounds: int) -> tuple[StateSpace, bool, float]:
        def on_round(number: int) -> None:
            report(float(np.tanh((done + number) / USUAL_ROUNDS)))  # how many it will take is not known

        deviation = max(float(line.residuals.std()), 1e-9)
        residuals = data.as_grid(line.residuals / deviation, np.nan)
        return *fit_state_space(residuals, upstream, start, rounds, on_round), deviation

    # The bandwidth is chosen under the errors about a straight line, which are right where there is no trend.
    pilot = errors_about(lines[-1], StateSpace.start(upstream), 0, PILOT_ROUNDS)[0]
    of_sums = pilot.covariance_of(data.as_grid(np.eye(len(months))[data.month], 0.0))
    line = min(lines, key=lambda candidate: candidate.gcv(of_sums))
    model, converged, deviation = errors_about(line, pilot, PILOT_ROUNDS, MOST_ROUNDS)
    for_level, for_slope = (line.weights(smoother) for smoother in line.smoothers)
    for_level -= data.mean_of(for_level)
    # Residuals are smaller than errors by the share of the data that the mean took.
    variance = deviation**2 * len(data.values) / max(len(data.values) - data.seasons.shape[1], 1)
    of_level, of_slope = (
        variance * model.covariance_of(data.as_grid(weights.T, 0.0)) for weights in (for_level, for_slope)
    )
    critical = _critical_value(model, lines)
    report(1.0)

    known = np.where(line.smoothers[0].any(axis=1), 1.0, np.nan)
    level, slope = known * (data.values.mean() + for_level @ data.values), known * (for_slope @ data.values)
    level_error, slope_error = (np.sqrt(np.maximum(np.diag(matrix), 1e-300)) for matrix in (of_level, of_slope))
    is_significant = np.abs(slope) > critical * slope_error
    sides = np.array([0, -Z_95, Z_95])[:, None]
    per_unit = (on_scale.back(level + 1e-6) - on_scale.back(level)) / 1e-6
    levels, slopes = on_scale.back(level + sides * level_error), per_unit * (slope + sides * slope_error)
    curves = levels[0], levels[1], levels[2], slopes[0], slopes[1], slopes[2]
    direction = np.where(is_significant, np.sign(np.nan_to_num(slope)), 0).astype(np.intp)
    return CatchmentTrend(
        months, *curves, direction, catchment.stations.ids[stations], on_scale, line.bandwidth, converged, notes
    )


def _critical_value(model: StateSpace, lines: list[LocalLine]) -> float:
    """The 95% point of the largest |z| where there is no trend: over all dates, and every bandwidth that was tried."""
    data = lines[0].data
    dates = np.linspace(0, len(data.years) - 1, len(data.years) // 5).round().astype(np.intp)
    weights = np.vstack([line.weights(line.smoothers[1][dates]) for line in lines])
    covariance = model.covariance_of(data.as_grid(weights[weights.any(axis=1)].T, 0.0))
    errors = np.sqrt(np.diag(covariance))
    root = covariance_root(covariance / np.outer(errors, errors))
    rng = np.random.default_rng(0)
    worst = np.abs(rng.normal(size=(DRAWS, len(root))) @ root.T).max(axis=1)
    freedom = len(data.years) / MONTHS_PER_DF
    return float(np.quantile(worst / np.sqrt(rng.chisquare(freedom, DRAWS) / freedom), LEVEL))


def flow_graph(catchment: Catchment, stations: Ints) -> Bools:
    """[j, i] is true where station j is the first that the water from station i reaches."""
    sites = catchment_sites(catchment)[0].select(stations)
    rank = np.argsort(np.argsort(sites.height, kind="stable"))
    is_below = sites.river.flows_to(sites.reach[None], sites.reach[:, None]) & (rank[:, None] < rank)
    return is_below & (rank[:, None] == np.where(is_below, rank[:, None], -1).max(axis=0))


def _monthly_records(catchment: Catchment, scale: Scale, upstream_of: object) -> _Records:
    samples = catchment.samples
    if upstream_of is not None:
        river, outlet = StreamDistances(catchment.network).confluences, catchment.network.positions([upstream_of])
        samples = samples.select(river.flows_to(catchment.sample_reach, outlet))
    values = at_common_limits(samples)
    censored, unusable = int((samples.censoring != MEASURED).sum()), int(np.isnan(values).sum())
    samples = replace(samples, values=values).select(np.isfinite(values))
    of_samples = np.column_stack([samples.station, month_of(samples.dates).astype(np.intp)])
    cells, cell = np.unique(of_samples, axis=0, return_inverse=True)
    (station, month), means = cells.T, np.bincount(cell, scale.forward(samples.values)) / np.bincount(cell)

    count = len(catchment.stations)
    in_calendar = np.bincount(np.unique(station * 12 + month % 12) // 12, minlength=count)
    is_long = (np.bincount(station, minlength=count) >= FEWEST_MONTHS) & (in_calendar >= FEWEST_CALENDAR_MONTHS)
    kept = is_long[station]
    station, month, means = station[kept], month[kept], means[kept]
    stations, position = np.unique(station, return_inverse=True)
    if not len(stations) or np.ptp(month) + 1 < SHORTEST_SPAN or np.ptp(means) == 0:
        raise InputError(
            f"Too little data for a trend here. It needs varying results over {SHORTEST_SPAN // 12} years, "
            f"and a station with {LONG_RECORD}."
        )
    if len(stations) > MOST_STATIONS:
        raise InputError(
            f"A trend takes at most {MOST_STATIONS} stations, and there are {len(stations):,}. Choose a sub-catchment."
        )
    months = np.arange(month.min(), month.max() + 1).astype("datetime64[M]")
    data = Observations(month - month.min(), position, means, decimal_years(mid_month(months)))
    short = catchment.stations.ids[~is_long & (in_calendar > 0)]
    return _Records(data, stations, months, tuple(_notes(short, censored, unusable)))


def _notes(short: Texts, censored: int, unusable: int) -> Iterator[str]:
    if len(short):
        yield f"Left out {counted(len(short), 'station')} with fewer than {LONG_RECORD}: {listed(short)}."
    if censored:
        yield f"With {counted(censored, 'censored result')}, all results are held to common laboratory limits."
    if unusable:
        yield f"Left out {counted(unusable, 'result')} whose laboratory limit is too coarse to compare."
