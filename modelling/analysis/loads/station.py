"""Concentration and load at one station, by day and by water year, as they were and with the weather taken out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from modelling.analysis.loads.change import Change, Changes, block_resample
from modelling.analysis.loads.reach_flow import NetworkFlow, ReachFlow
from modelling.analysis.loads.record import FEWEST_MEASURED, WHOLE_YEAR, Record, record_of
from modelling.analysis.loads.regression import SIMPLE_WITHOUT_TREND, Estimates, Regression, TimeWindow
from modelling.analysis.loads.residuals import through_samples
from modelling.core.arrays import Dates, Floats, Ints
from modelling.core.catchment import BELOW, MEASURED, Catchment, Samples
from modelling.core.errors import InputError, counted
from modelling.core.gauges import KG_A_DAY, days_from, water_year
from modelling.core.unit_conversion import in_mg_l
from modelling.core.units import NITRATE, NO3_PER_N, Determinand

# The first and last water year, or the first and last day, month or calendar year as NumPy dates.
Period = tuple[int, int] | tuple[np.datetime64, np.datetime64]

CEILING = 2.0  # times the greatest result: no estimate of a mean is higher
BIAS_DOUBTED, UNSAMPLED_LOAD_DOUBTED, UNSAMPLED_DAYS_DOUBTED = 0.15, 0.1, 0.1
MOST_LEFT_OUT = 2000  # samples that are each left out in turn for the flux bias
REPLICATES, FEWEST_REPLICATES, MOST_REPLICATES = 100, 20, 10_000
FEWEST_IN_A_PERIOD = 3
USUAL_WINDOW = TimeWindow()


@dataclass(frozen=True, eq=False, repr=False)
class StationLoads:
    """Each result is worked out when it is first asked for.

    Concentrations are in the determinand's unit. Loads are in kg a day, and for nitrate in kg N a day.
    """

    station_id: str
    determinand: Determinand
    flow: ReachFlow
    record: Record

    def __repr__(self) -> str:
        return f"<Loads at {self.station_id} by {self.method}, from {counted(len(self.record.dates), 'sample')}>"

    @property
    def method(self) -> str:
        """It is "WRTDS", "simple regression" or "simple regression without a trend"."""
        return self.record.regression.method

    @property
    def load_column(self) -> str:
        return "load_kg_n_day" if self.determinand.is_nitrate else "load_kg_day"

    @cached_property
    def daily(self) -> pd.DataFrame:
        """A row for each day. The `adjusted` columns pass through the samples, as in WRTDS-K."""
        record, grid, regression = self.record, self.record.grid, self.record.regression
        concentration, log_mean, sigma = (
            grid.at(surface.reshape(grid.shape), grid.days, record.log_flow)
            for surface in (self._surface, self._estimates.log_mean, self._estimates.sigma)
        )
        day = (record.dates - grid.days[0]).astype(np.intp)
        adjusted = through_samples(log_mean, sigma, day, regression.log_values, regression.censoring)
        adjusted, surface = np.minimum(adjusted, self._ceiling), self._surface.reshape(grid.shape)
        return pd.DataFrame(
            {
                "date": grid.days,
                "flow_m3_s": record.flow * (self.flow.ratio or np.nan),
                "concentration": concentration,
                "normalised_concentration": grid.normalised(surface, grid.days),
                self.load_column: self._to_load * concentration * record.flow,
                f"normalised_{self.load_column}": self._to_load * grid.normalised(surface, grid.days, times_flow=True),
                "adjusted_concentration": adjusted,
                f"adjusted_{self.load_column}": self._to_load * adjusted * record.flow,
                "flow_outside_sampled": (record.log_flow < regression.log_flow.min())
                | (record.log_flow > regression.log_flow.max()),
            }
        )

    @cached_property
    def annual(self) -> pd.DataFrame:
        """A row for each water year: means over its days, where nine in ten have a value, and what was sampled."""
        by_year = self.daily.drop(columns=["date", "flow_outside_sampled"]).groupby(water_year(self.record.grid.days))
        means = by_year.mean().where(by_year.count() >= WHOLE_YEAR).dropna(how="all")
        regression = self.record.regression
        results = pd.DataFrame(
            {
                "value": np.exp(regression.log_values) / np.where(regression.censoring == BELOW, 2, 1),
                "censored": regression.censoring != MEASURED,
            }
        ).groupby(water_year(self.record.dates))
        return means.assign(
            samples=results.size().reindex(means.index, fill_value=0),
            censored=results["censored"].sum().reindex(means.index, fill_value=0),
            sample_mean=results["value"].mean(),
            days_with_flow=by_year["concentration"].count(),
        ).reset_index(names="water_year")

    @cached_property
    def flux_bias(self) -> float:
        """(estimated − measured) / estimated, of the load on the sampled days, each estimated without its sample.

        A result under a limit counts as half of it (Hirsch 2014).
        """
        regression = self.record.regression
        rows = np.arange(0, len(regression), -(-len(regression) // MOST_LEFT_OUT))
        estimated = regression.at(regression.years[rows], regression.log_flow[rows], without=rows).concentration
        measured = np.exp(regression.log_values[rows]) / np.where(regression.censoring[rows] == BELOW, 2, 1)
        flow = self.record.sample_flow[rows]
        return float(1 - (measured @ flow) / (np.minimum(estimated, self._ceiling) @ flow))

    @property
    def notes(self) -> tuple[str, ...]:
        no_mass = f"No load is given, since {self.determinand.unit!r} is not a mass per litre."
        return (self.flow.source, *self.record.notes, *([no_mass] if np.isnan(self._mg_l) else []))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = [*self.flow.warnings, *self.record.warnings, *self._extrapolation()]
        if abs(self.flux_bias) > BIAS_DOUBTED:
            found.append(
                f"The flux bias statistic is {self.flux_bias:+.2f}: on the sampled days the estimated load is too "
                f"{'high' if self.flux_bias > 0 else 'low'}, and the yearly loads probably are too."
            )
        if failed := int((~self._estimates.converged).sum()):
            found.append(f"{counted(failed, 'regression')} did not converge. Check the results for wild values.")
        return tuple(found)

    def change(
        self,
        before: Period,
        after: Period,
        *,
        replicates: int = REPLICATES,
        seed: int = 0,
        progress: Callable[[float], None] = lambda done: None,
    ) -> Changes:
        """The change in flow-normalised concentration and load from one period to a later one.

        A period is its first and last water year, such as (2007, 2011). `replicates` resampled records give the
        interval and the chance of a fall, and `seed` fixes their draw. Each period must hold samples.
        """
        if not FEWEST_REPLICATES <= replicates <= MOST_REPLICATES:
            raise InputError(f"Ask for {FEWEST_REPLICATES} to {MOST_REPLICATES:,} replicates, not {replicates:,}.")
        rng, regression = np.random.default_rng(seed), self.record.regression
        resamples: list[Ints] = []
        while len(resamples) < replicates:
            rows = block_resample(self.record.dates, rng)
            if (regression.censoring[np.unique(rows)] == MEASURED).sum() >= FEWEST_MEASURED / 2:
                resamples.append(rows)
        return self.change_with(before, after, resamples, progress)

    def change_with(
        self,
        before: Period,
        after: Period,
        resamples: Sequence[Ints],
        progress: Callable[[float], None] = lambda done: None,
    ) -> Changes:
        """The same with given resamples, each of which holds positions in `record.dates`."""
        if self.method == SIMPLE_WITHOUT_TREND:
            raise InputError("The samples cover under 3 years, which is too short to tell a change from the weather.")
        grid, regression, periods = self.record.grid, self.record.regression, [self._days(before), self._days(after)]
        if periods[0][-1] >= periods[1][0]:
            raise InputError("The first period must end before the second begins.")
        weights = np.array([grid.normalising_weights(days, times_flow=of) for of in (False, True) for days in periods])
        used = weights.any(axis=0)
        years, levels = (one[used] for one in grid.points)

        def means(fitted: Regression) -> Floats:
            return weights[:, used] @ np.minimum(fitted.at(years, levels).concentration, self._ceiling)

        estimate, again = weights @ self._surface, np.empty((len(resamples), 4))
        for number, rows in enumerate(resamples):
            progress(number / len(resamples))
            again[number] = means(regression.select(rows))

        def of(column: str, part: slice, size: float) -> Change:
            first, second = (self.daily[column][np.isin(grid.days, days)] for days in periods)
            is_gauged = min(first.notna().mean(), second.notna().mean()) >= WHOLE_YEAR / 365
            actual = float(second.mean() - first.mean()) if is_gauged else None
            normalised = size * estimate[part]
            return Change(float(normalised[0]), float(normalised[1]), actual, size * again[:, part])

        load = None if np.isnan(self._to_load) else of(self.load_column, slice(2, 4), self._to_load)
        return Changes(of("concentration", slice(0, 2), 1.0), load)

    def _days(self, period: Period) -> Dates:
        first, last = period
        if isinstance(first, np.datetime64) and isinstance(last, np.datetime64):
            wanted, named = days_from(first, last), f"{first} to {last}"
        else:
            months = np.datetime64(f"{first - 1:04}-10"), np.datetime64(f"{last:04}-09")
            wanted, named = days_from(*months), f"water years {first} to {last}"
        estimated = self.record.grid.days
        days = wanted[(wanted >= estimated[0]) & (wanted <= estimated[-1])]
        if not len(wanted) or len(days) < len(wanted) * WHOLE_YEAR / 365:
            raise InputError(
                f"There are no estimates for all of {named}. Choose periods from {estimated[0]} to {estimated[-1]}."
            )
        if (count := int(np.isin(self.record.dates, days).sum())) < FEWEST_IN_A_PERIOD:
            raise InputError(f"Too few samples were taken in {named}: {count}. Choose a period that was sampled.")
        return days

    def _extrapolation(self) -> list[str]:
        record, grid, found = self.record, self.record.grid, []
        is_outside, load = self.daily["flow_outside_sampled"], self.daily["concentration"] * record.flow
        of_days, of_load = is_outside.sum() / load.count(), load[is_outside].sum() / load.sum()
        if of_load > UNSAMPLED_LOAD_DOUBTED or of_days > UNSAMPLED_DAYS_DOUBTED:
            found.append(
                f"On {counted(int(is_outside.sum()), 'day')} the flow lay outside the flows that were sampled. The "
                f"estimates for those days are extrapolated, and they carry {of_load:.0%} of the load."
            )
        unbounded = grid.at(self._estimates.concentration.reshape(grid.shape), grid.days, record.log_flow)
        if held := int((unbounded > 1.01 * self.daily["concentration"]).sum()):
            found.append(
                f"On {counted(held, 'day')} the regression ran far past anything measured, and was held to twice the "
                "greatest result. Samples at those flows would settle it."
            )
        return found

    @cached_property
    def _estimates(self) -> Estimates:
        return self.record.regression.at(*self.record.grid.points)

    @property
    def _ceiling(self) -> float:
        return CEILING * float(np.exp(self.record.regression.log_values.max()))

    @cached_property
    def _surface(self) -> Floats:
        return np.minimum(self._estimates.concentration, self._ceiling)

    @property
    def _mg_l(self) -> float:
        return 1 / NO3_PER_N if self.determinand.is_nitrate else in_mg_l(self.determinand.unit) or np.nan

    @property
    def _to_load(self) -> float:
        """What a concentration times the gauge's flow is multiplied by to give the load here."""
        return KG_A_DAY * self._mg_l * (self.flow.ratio or np.nan)


def loads_from(
    station_id: str,
    samples: Samples,
    flow: ReachFlow,
    determinand: Determinand = NITRATE,
    window: TimeWindow = USUAL_WINDOW,
) -> StationLoads:
    """From one station's samples and its flow, with no need of a network."""
    return StationLoads(station_id, determinand, flow, record_of(samples, flow.gauge, window))


def station_loads(
    catchment: Catchment, station_id: str, *, window_years: float = USUAL_WINDOW.years, edge_adjust: bool = False
) -> StationLoads:
    """Concentration and load at a station by WRTDS, or by one simple regression if its record is short.

    `window_years` is the half-width of the window in time, and `edge_adjust` widens it near the ends of the record.
    An `InputError` says why there is no estimate: no flow, or a record that is too short or too censored.
    """
    station, window = catchment.stations.position(station_id), TimeWindow(window_years, edge_adjust)
    flow = NetworkFlow(catchment).at_station(station)
    return loads_from(station_id, catchment.records[station], flow, catchment.determinand, window)
