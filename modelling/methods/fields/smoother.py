"""The automatic fit of one region as a linear smoother of its samples, which effects and checks are built on."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from modelling.core.arrays import Floats, covariance_root
from modelling.methods.fields.automatic import Automatic
from modelling.methods.fields.terms import MONTH
from modelling.numerics.splines.design import STATION


class Smoother:
    """Responses are columns with a row for each of the region's samples.

    `is_own` marks the samples on the region's own reaches, and `rows` gives their places among all that were fitted.
    """

    def __init__(self, automatic: Automatic, number: int) -> None:
        self.region = region = automatic.regions[number]
        self.survey, self.variances, self.working = region.survey, region.estimate.variances, region.estimate.working
        self.smoothing, self.solution = automatic.chosen_smoothing, automatic.solutions[number]
        self.equations, self.shared = region.equations(), self.survey.shared_rows()
        self.posterior = region.regression.solve(self.smoothing) if self.smoothing else region.posterior()
        self.is_own = automatic.homes[0][automatic.whole.sample_reach[self.survey.rows]] == number
        self.rows = np.searchsorted(automatic.rows, self.survey.rows[self.is_own])
        self.noise = self.variances.noise_at_samples(self.survey)
        self._precision, self._cell = self.working.weights / self.noise, self.survey.cells.of_sample
        shares = self._precision * self.equations.cell_noise[self._cell]
        self._to_cells = sparse.csr_array((shares, (self._cell, np.arange(len(shares)))))

    @classmethod
    def each(cls, automatic: Automatic) -> Iterator["Smoother"]:
        return (cls(automatic, number) for number in range(len(automatic.regions)))

    @cached_property
    def covariance(self) -> Floats:
        """Of the shared coefficients, and then of each lasting field at the stations."""
        return self.posterior.covariance()

    def _at_samples(self, coefficients: Floats) -> Floats:
        g = self.equations.shared_width
        return self.shared @ coefficients[:g] + (self.equations.local @ coefficients[g:])[self._cell]

    def _weighted(self, responses: Floats) -> Floats:
        """The inverse covariance of the month's field and the noise, times the responses."""
        means, by_month = (
            self._to_cells @ responses,
            zip(self.survey.cells.by_month, self.equations.inverses, strict=True),
        )
        solved = np.concatenate([inverse @ means[run] for (_, run, _), inverse in by_month])
        return self._precision[:, None] * (responses - means[self._cell]) + self._to_cells.T @ solved

    def residuals(self, responses: Floats) -> Floats:
        weighted = self._weighted(responses)
        by_cell = (self._to_cells > 0) @ weighted
        coefficients = self.covariance @ np.vstack([self.shared.T @ weighted, self.equations.local.T @ by_cell])
        return self._weighted(responses - self._at_samples(coefficients)) / self._precision[:, None]

    def influence(self, rows: Floats) -> Floats:
        """Samples × rows: each sample's weight in the estimate of each of these sums of the coefficients."""
        return self._weighted(self._at_samples(self.covariance @ rows.T))

    def simulated(self, rng: np.random.Generator, count: int) -> Floats:
        """Responses drawn from the fitted model. Unpenalised terms leave no residual, so they are left at zero."""
        cells, deviation = self.survey.cells, np.sqrt(self.posterior.prior)
        deviation[np.flatnonzero(self.survey.terms.design.penalty.unpenalised)] = 0.0
        lasting = self.posterior.rotated.at_stations(deviation[:, None] * rng.normal(size=(len(deviation), count)))
        root = covariance_root(self.variances.month_covariance(self.survey))
        fields = [
            np.sqrt(self.variances.amplitude[month]) * root[stations] @ rng.normal(size=(len(root), count))
            for month, _, stations in cells.by_month
        ]
        noise = rng.normal(size=(len(self.noise), count)) * np.sqrt(self.noise / self.working.information)[:, None]
        return self._at_samples(lasting) + np.concatenate(fields)[self._cell] + noise

    def left_out(self) -> tuple[Floats, Floats]:
        """What the other samples predict for each sample, and the standard deviation of a sample about that."""
        noise, values = self.equations.cell_noise, self.working.values
        diagonal = np.concatenate([one.diagonal() for one in self.equations.projections(self.covariance)])
        variance = np.maximum(noise - noise**2 * diagonal, 0)[self._cell] / self.noise
        others = self.working.left_out(values - self.residuals(values[:, None])[:, 0], variance, self.noise)
        return others.centre, np.sqrt(others.variance + self.noise)

    def parts(self) -> dict[str, Floats]:
        """Each term's part of the fit at each sample."""
        regression, posterior, cells = self.region.regression, self.posterior, self.survey.cells
        smooth, own = (posterior.mean * prior / posterior.prior for prior in regression.priors(self.smoothing))
        means = {term: smooth * (regression.term == term) for term in dict.fromkeys(regression.term.tolist())}
        parts = {
            term: self._at_samples(posterior.rotated.at_stations(mean))
            for term, mean in (means | {STATION: own}).items()
        }
        return parts | {MONTH: self.month_fields[cells.station, cells.month][self._cell]}

    @cached_property
    def month_fields(self) -> Floats:
        """Stations × months."""
        return self.variances.month_covariance(self.survey) @ self.solution.month_weights
