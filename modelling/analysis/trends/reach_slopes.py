"""A fit's slope on every reach, with a band that holds for all reaches and years at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from modelling.core.arrays import Floats, Ints, chunks, single_threaded
from modelling.core.dates import calendar_year, mid_month
from modelling.core.errors import InputError
from modelling.core.fit import Fit
from modelling.methods.capabilities import Slopes

TREND_YEARS, FEWEST_YEARS = 6, 4
LEVEL, DRAWS = 0.95, 300
REACHES_AT_ONCE = 500
WEATHER_SECOND_DIFFERENCE = 6.0  # the variance of a second difference of independent years, over their own


@dataclass(frozen=True, eq=False)
class ReachSlopes:
    """Reaches × `years`, in mg/l NO3 a year: the slope of the yearly levels over the `span` years that end in each."""

    years: Ints
    span: int
    slope: Floats
    lower: Floats
    upper: Floats

    @property
    def direction(self) -> Ints:
        """1 where the band shows a rise, -1 a fall, and otherwise 0."""
        return (self.lower > 0).astype(np.intp) - (self.upper < 0)


@single_threaded
def reach_slopes(fit: Fit, *, progress: Callable[[float], None] = lambda done: None) -> ReachSlopes:
    """From the automatic fit. The band allows for correlated residuals, and for wet and dry years."""
    fit, months, rng = Slopes.required_of(fit).with_df({}), fit.catchment.months, np.random.default_rng(0)
    years, counts = np.unique(calendar_year(months), return_counts=True)
    years = years[counts == 12]
    if len(years) < FEWEST_YEARS:
        raise InputError(f"A slope needs {FEWEST_YEARS} whole calendar years of samples, and there are {len(years)}.")
    if "trend" not in fit.df:
        raise InputError("A slope needs the trend term, and this model has none. Put it back, or add samples.")
    span, whole = min(TREND_YEARS, len(years)), months[np.isin(calendar_year(months), years)]
    lag = np.arange(len(years)) - np.arange(span - 1, len(years))[:, None] + (span - 1) / 2
    in_window = np.abs(lag) < span / 2
    to_slopes = in_window * lag / np.sum((in_window * lag)[0] ** 2)

    errors_at = fit.slope_errors(whole, to_slopes, rng, DRAWS, progress)
    prediction = fit.predict(dates=mid_month(whole))
    level, spread = (part.reshape(len(part), -1, 12).mean(axis=2) for part in (prediction.centre, prediction.spread))
    half_width = _half_widths(errors_at, to_slopes, level, rng)

    # From the model's scale to mg/l, at each window's own level.
    middle, spread, slope = level @ in_window.T / span, spread @ in_window.T / span, level @ to_slopes.T
    ends = (slope, slope - half_width, slope + half_width)
    return ReachSlopes(
        years[span - 1 :],
        span,
        *(fit.scale.mean(middle + end / 2, spread) - fit.scale.mean(middle - end / 2, spread) for end in ends),
    )


def _half_widths(
    errors_at: Callable[[slice], Floats], to_slopes: Floats, level: Floats, rng: np.random.Generator
) -> Floats:
    """Widen the standard deviations of the fit's simulated errors until they hold the worst of them."""
    # The fit follows wet and dry years faithfully, but they are no trend. Their size is judged from how far each
    # year stands from its neighbours, and from so few years it is itself unsure.
    weather = np.sqrt(np.mean(np.diff(level, n=2, axis=1) ** 2, axis=1) / WEATHER_SECOND_DIFFERENCE)
    freedom = level.shape[1] / 2
    by_chance = to_slopes @ rng.normal(size=(level.shape[1], DRAWS))
    by_chance /= np.sqrt(rng.chisquare(freedom, DRAWS) / freedom)
    deviation, worst = np.empty((len(level), len(to_slopes))), np.zeros(DRAWS)
    for part in chunks(len(level), REACHES_AT_ONCE):
        of_fit = errors_at(part)
        deviation[part] = np.sqrt(np.mean(of_fit**2, axis=2) + weather[part, None] ** 2 * np.sum(to_slopes**2, axis=1))
        whole = of_fit + weather[part, None, None] * by_chance
        worst = np.maximum(worst, np.abs(whole / deviation[part, :, None]).max(axis=(0, 1)))
    return np.quantile(worst, LEVEL) * deviation
