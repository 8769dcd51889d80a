"""From period means to a tail-up and a Euclidean covariance that can be mixed. One covariance serves all periods."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modelling.core.arrays import Floats, Ints, ratio
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError
from modelling.core.folds import station_folds
from modelling.core.periods import Periods
from modelling.core.scale import Scale
from modelling.core.wild_values import held_back
from modelling.methods.kriging.period_means import PeriodMeans, period_means
from modelling.methods.kriging.settings import KrigingSettings
from modelling.numerics.geostatistics import shapes
from modelling.numerics.geostatistics.covariance import Covariance, Euclidean, Nugget, TailUp, variance
from modelling.numerics.geostatistics.empirical import Binned, binned, fit_covariogram
from modelling.numerics.geostatistics.estimation import Estimated, Search, estimate
from modelling.numerics.geostatistics.likelihood import Survey, changed
from modelling.numerics.geostatistics.linear_predictor import LinearPredictor, Trend
from modelling.numerics.geostatistics.sites import Pairs, Sites, catchment_sites

FEWEST_STATIONS = 4  # in a period
RANGES = (0.01, 1.0)  # as parts of the extent; a part that the data do not want must still make sense when mixed in
MIXTURES = np.linspace(0, 1, 21)
FOLDS = 10


class Ends(NamedTuple):
    """The covariance at a mixture of 1 and of 0, and the mixture that the likelihood chose, if it was asked."""

    tail_up: Covariance
    euclidean: Covariance
    chosen: float | None

    def mixed(self, mixture: float, range_factor: float = 1.0) -> Covariance:
        """The thesis's equation 1.13."""
        (tail_up, first_nugget), (euclidean, second_nugget) = self.tail_up, self.euclidean
        return (
            changed(tail_up, sill=mixture * variance([tail_up]), range=range_factor * tail_up.parameters["range"]),
            changed(
                euclidean,
                sill=(1 - mixture) * variance([euclidean]),
                range=range_factor * euclidean.parameters["range"],
            ),
            Nugget(mixture * variance([first_nugget]) + (1 - mixture) * variance([second_nugget])),
        )


class LeftOut(NamedTuple):
    """Stations × periods, on the model's scale; NaN where there is nothing to predict."""

    centre: Floats
    variance: Floats


@dataclass(frozen=True, eq=False)
class PeriodData:
    """The means, and the covariance that is believed of them."""

    catchment: Catchment
    periods: Periods
    scale: Scale
    parts: Covariance
    robust: bool = True

    @cached_property
    def as_fitted(self) -> Catchment:
        return held_back(self.catchment) if self.robust else self.catchment

    @cached_property
    def sites(self) -> tuple[Sites, Sites]:
        """The stations and the reaches."""
        return catchment_sites(self.catchment)

    @cached_property
    def pairs(self) -> Pairs:
        return Pairs.within(self.sites[0])

    @cached_property
    def means(self) -> PeriodMeans:
        return period_means(self.as_fitted, self.periods, self.scale)

    def survey(self, period: int, stations: Ints) -> Survey:
        values, variances = self.means.values[stations, period], self.means.variance[stations, period]
        return Survey(stations, np.ones((len(stations), 1)), self.scale.forward(values), variances)

    @cached_property
    def surveys(self) -> dict[int, Survey]:
        usable = enumerate(np.flatnonzero(np.isfinite(column)) for column in self.means.values.T)
        surveys = {period: self.survey(period, found) for period, found in usable if len(found) >= FEWEST_STATIONS}
        if not surveys:
            raise InputError(
                f"Too little data for kriging: no {self.periods.kind} has {FEWEST_STATIONS} stations whose samples "
                "cover it. Choose another period, or the additive model."
            )
        return surveys

    def estimated(self, surveys: list[Survey], restricted: bool) -> Estimated:
        return estimate(Search(self.pairs, surveys, self.parts, restricted, RANGES))

    @cached_property
    def believed(self) -> Estimated:
        return self.estimated(list(self.surveys.values()), restricted=True)


@dataclass(frozen=True, eq=False)
class Analysis:
    data: PeriodData
    settings: KrigingSettings

    def predictor(self, working: Covariance) -> LinearPredictor:
        trend = Trend(self.settings.trend, self.settings.bandwidth_km)
        return LinearPredictor(self.data.sites[0], trend, working, self.data.believed.likelihood.covariance)

    @cached_property
    def detrended(self) -> list[Survey]:
        predictor = self.predictor(())
        return [survey._replace(y=predictor.detrending(survey) @ survey.y) for survey in self.data.surveys.values()]

    @cached_property
    def residuals(self) -> Floats:
        """Stations × surveys, about each survey's mean; NaN where there is none."""
        residuals = np.full((len(self.data.sites[0]), len(self.detrended)), np.nan)
        for column, survey in enumerate(self.detrended):
            residuals[survey.sites, column] = survey.y - survey.y.mean()
        return residuals

    def over_shared_periods(self, one: Floats, other: Floats) -> Floats:
        """For each pair of stations, the mean of `one` at the first times `other` at the second."""
        known, pairs = np.isfinite(self.residuals).astype(float), self.data.pairs
        means = ratio(np.nan_to_num(one * known) @ np.nan_to_num(other * known).T, known @ known.T)
        return means[pairs.first, pairs.second]

    def covariograms(self, by_pair: Floats | None = None) -> tuple[Binned, Binned]:
        """Along the flow, divided by the tail-up weights, and across the map. By default, of the residuals."""
        pairs, statistic = self.data.pairs, np.median if self.settings.estimation == "wls_median" else np.mean
        seen = self.over_shared_periods(self.residuals, self.residuals)
        values = seen if by_pair is None else by_pair + 0 * seen
        along = binned(pairs.along_flow, values[pairs.connected] / pairs.weight, statistic)
        return along, binned(pairs.straight, values, statistic)

    @cached_property
    def ends(self) -> Ends:
        settings = self.settings
        if settings.estimation.startswith("wls"):
            return self._by_least_squares()
        is_believed = (settings.trend, settings.estimation) == ("none", "reml")
        found = (
            self.data.believed if is_believed else self.data.estimated(self.detrended, settings.estimation == "reml")
        )
        tail_up, euclidean, nugget = found.likelihood.covariance
        sill = variance([tail_up, euclidean])
        return Ends(
            (changed(tail_up, sill=sill), nugget), (changed(euclidean, sill=sill), nugget), variance([tail_up]) / sill
        )

    def _by_least_squares(self) -> Ends:
        settings, (along, across) = self.settings, self.covariograms()
        whole = float(np.nanmean(self.residuals**2))
        sampling = float(np.mean(np.concatenate([np.ravel(survey.known_variance) for survey in self.detrended])))
        at_zero = max(whole - sampling, 0.1 * whole)
        up = fit_covariogram(along, at_zero, lambda r: shapes.STREAM[settings.tail_up](r, np.zeros(1)))
        flat = fit_covariogram(across, at_zero, shapes.EUCLIDEAN[settings.euclidean])
        tail_up, euclidean = TailUp(settings.tail_up, *up), Euclidean(settings.euclidean, *flat)
        return Ends((tail_up, Nugget(at_zero - up[0])), (euclidean, Nugget(at_zero - flat[0])), None)

    @cached_property
    def automatic_mixture(self) -> float:
        """The likelihood's choice or, as in the thesis, the one that best predicts stations left out."""
        return float(min(MIXTURES, key=self.unseen_error)) if self.ends.chosen is None else self.ends.chosen

    def _left_out(self, working: Covariance) -> LeftOut:
        """A tenth of the stations at a time, with the covariances kept and the trend fitted again."""
        data, predictor = self.data, self.predictor(working)
        fold = np.zeros(len(data.sites[0]), dtype=np.intp)
        fold[data.catchment.samples.station] = station_folds(data.catchment, FOLDS, seed=0)
        found = LeftOut(*np.full((2, *data.means.values.shape), np.nan))
        for period, survey in data.surveys.items():
            for number in np.unique(fold[survey.sites]):
                unseen, seen = (survey.sites[(fold[survey.sites] == number) == is_out] for is_out in (True, False))
                if len(seen):
                    links = predictor.at_stations.select(unseen, seen)
                    found.centre[unseen, period], found.variance[unseen, period] = predictor.predict(
                        data.survey(period, seen), links
                    )
        return found

    def unseen_error(self, mixture: float, range_factor: float = 1.0) -> float:
        """The RMSE of period means left out, in mg/l NO3."""
        centre, variances = self._left_out(self.ends.mixed(mixture, range_factor))
        return float(
            np.sqrt(np.nanmean((self.data.scale.mean(centre, np.sqrt(variances)) - self.data.means.values) ** 2))
        )
