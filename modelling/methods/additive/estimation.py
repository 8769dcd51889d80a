"""Fitting a design on one scale: alternate between choosing the smoothing and updating the working response."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from modelling.core.arrays import Bools, Floats
from modelling.core.catchment import Catchment, Samples
from modelling.core.dates import decimal_years
from modelling.core.scale import Scale
from modelling.methods.data_checks import check_scale
from modelling.methods.settings import ModelSettings
from modelling.methods.terms import check_identifiable
from modelling.numerics.solvers.problem import CrossProducts
from modelling.numerics.solvers.sparse import SparseSolver
from modelling.numerics.solvers.tree import TreeSolver
from modelling.numerics.splines import posterior
from modelling.numerics.splines.covariates import Points
from modelling.numerics.splines.design import RIDGE_FLOOR, STATION, Design
from modelling.numerics.splines.rows import Rows
from modelling.numerics.splines.selection import (
    FIXED_POINT_STEPS,
    LOWEST,
    START,
    Choice,
    Regression,
    Trial,
    approach_reml,
    choose_smoothing,
)
from modelling.numerics.working_response import LeftOut, WorkingResponse, first_response

MOST_ROUNDS, ROUGH_ROUNDS = 40, 4
CLEARLY_BETTER = 2.0  # in the units of -2 log likelihood; searches that end at one optimum differ by under 1
WORTH_FINISHING = 10.0  # a second search that is further behind than this after its first steps is given up
HELD = "held"  # in place of a criterion: the smoothing stays as it is
SETTLED, ROUGHLY_SETTLED = 0.02, 0.5  # the largest change in a sample's pull on the fit, in residual deviations


def sample_rows(design: Design, samples: Samples) -> Rows:
    points = Points(design.layout.station_reach[samples.station], decimal_years(samples.dates), samples)
    return Rows(design, points, samples.station)


@dataclass(frozen=True, eq=False)
class Estimate:
    scale: Scale
    working: WorkingResponse
    products: CrossProducts
    trial: Trial
    centre: Floats  # at each sample
    variance: Floats  # of the centre, in units of the residual variance
    converged: bool

    @property
    def left_out(self) -> LeftOut:
        return self.working.left_out(self.centre, self.variance, self.trial.residual_variance)


@dataclass(frozen=True, eq=False)
class Estimator:
    catchment: Catchment
    design: Design
    settings: ModelSettings

    @cached_property
    def rows(self) -> Rows:
        return sample_rows(self.design, self.catchment.samples)

    def rough(self, scale: Scale, start: Floats | None = None) -> Estimate:
        """A fit near the REML optimum, good enough to compare scales by."""
        check_scale(self.catchment, scale)
        working = first_response(self.catchment.samples, scale, self.settings.robust)
        products = self.rows.cross_products(working.values, working.weights)
        check_identifiable(self.design, products.shared)
        steps = FIXED_POINT_STEPS if start is None else 2
        near = Choice(approach_reml(self.regression(working, products), start, steps), converged=False)
        estimate = self._estimate(scale, working, products, near)
        return self._settle(estimate, ROUGH_ROUNDS, ROUGHLY_SETTLED, None)

    def finish(self, rough: Estimate) -> Estimate:
        choice = choose_smoothing(rough.trial.regression, self.settings.criterion, rough.trial.log_lambdas)
        chosen = self._estimate(rough.scale, rough.working, rough.products, choice)
        return self._settle(chosen, MOST_ROUNDS, SETTLED, self.settings.criterion)

    def best_optimum(self, found: Estimate) -> Estimate:
        """Search again from penalties that suit the number of reaches, and keep a fit that is clearly better.

        The first search starts with link and ridge equal, so that a network term fades within one reach. Where many
        reaches lie between stations, the term then looks just like the station effects. The criterion is level there,
        and the search stops with a map that falls back to the mean between stations.
        """
        criterion, best = self.settings.criterion, found.trial
        if not self.design.layout.has_network:
            return found
        terms = list(dict.fromkeys(self.design.local_terms.tolist()))
        for restarted in [terms, terms[:1]] if len(terms) > 1 else [terms]:  # with the interactions, and without
            near = approach_reml(best.regression, self._far_reaching(found.trial, restarted), FIXED_POINT_STEPS)
            if near.score("reml") < found.trial.score("reml") + WORTH_FINISHING:
                other = choose_smoothing(best.regression, criterion, near.log_lambdas).trial
                best = min(best, other, key=lambda trial: trial.score(criterion))
        if best.score(criterion) > found.trial.score(criterion) - CLEARLY_BETTER:
            return found
        return self.finish(replace(found, trial=best))

    def _far_reaching(self, trial: Trial, terms: list[str]) -> Floats:
        """The trial's log penalties, with these network terms set to carry from each station to the next.

        Cutting every reach in k makes k times the links and k times the ridges, so the same map needs links k times as
        stiff and ridges k times as soft.
        """
        reaches = len(self.design.layout.downstream)
        between = np.log(max(reaches / len(np.unique(self.catchment.samples.station)), 1.0))
        starts = {
            "link": START + between,
            "0": max(START - np.log(reaches / RIDGE_FLOOR), LOWEST),
            "1": START - between,
        }
        named = {f"{term} {part}": start for term in terms for part, start in starts.items()}
        named |= {f"{STATION} {term} {part}": START for term in terms for part in "01"}
        return np.array(
            [named.get(name, old) for name, old in zip(self.design.penalty.names, trial.log_lambdas, strict=True)]
        )

    def products_of(self, estimate: Estimate, keep: Bools) -> CrossProducts:
        """The cross-products of some of the samples."""
        # Taking a few away is quicker, but its rounding would hide a covariate that the rest cannot identify.
        subtracts = keep.mean() > 0.5 and not self.design.covariates
        some, working = np.flatnonzero(keep != subtracts), estimate.working
        products = self.rows.select(some).cross_products(working.values[some], working.weights[some])
        if subtracts:
            whole = estimate.products
            return CrossProducts(whole.by_station - products.by_station, whole.shared - products.shared)
        check_identifiable(self.design, products.shared)
        return products

    def resume(self, earlier: Estimate, working: WorkingResponse, products: CrossProducts, held: Trial) -> Estimate:
        """Fit these samples with the smoothing of `held`, their first solve, from where a fit to others ended."""
        start = self._estimate(earlier.scale, working, products, Choice(held, earlier.converged))
        return self._settle(start, MOST_ROUNDS, SETTLED, HELD)

    def _settle(self, estimate: Estimate, rounds: int, tolerance: float, criterion: str | None) -> Estimate:
        for _ in range(rounds):
            old, noise = estimate.working, estimate.trial.residual_variance
            new = old.updated(estimate.centre, estimate.variance, noise, self.settings.robust)
            pulls = [response.weights * (response.values - estimate.centre) for response in (old, new)]
            if np.abs(pulls[1] - pulls[0]).max() < tolerance * np.sqrt(noise):
                return estimate
            products = self._changed_products(estimate.products, old, new)
            regression, start = self.regression(new, products), estimate.trial.log_lambdas
            if criterion is None:
                choice = Choice(approach_reml(regression, start, 1), converged=False)
            elif criterion == HELD:
                choice = Choice(regression.at(start), estimate.converged)
            else:
                choice = choose_smoothing(regression, criterion, start)
            estimate = self._estimate(estimate.scale, new, products, choice)
        return replace(estimate, converged=False)

    def _changed_products(self, products: CrossProducts, old: WorkingResponse, new: WorkingResponse) -> CrossProducts:
        changed = np.flatnonzero((old.values != new.values) | (old.information != new.information))
        if len(changed) > len(self.rows) / 2:
            return self.rows.cross_products(new.values, new.weights)
        rows = self.rows.select(changed)
        gone, added = (rows.cross_products(part.values[changed], part.weights[changed]) for part in (old, new))
        return CrossProducts(
            products.by_station - gone.by_station + added.by_station, products.shared - gone.shared + added.shared
        )

    def regression(self, working: WorkingResponse, products: CrossProducts) -> Regression:
        solver = (TreeSolver if self.settings.solver == "tree" else SparseSolver)(self.design.layout, products)
        return Regression(solver, self.design.penalty, float(working.frequency.sum()), working.extra_squares)

    def _estimate(self, scale: Scale, working: WorkingResponse, products: CrossProducts, choice: Choice) -> Estimate:
        solution = choice.trial.solution
        centre, variance = posterior.centres(self.rows, solution), posterior.variances(self.rows, solution)
        return Estimate(scale, working, products, choice.trial, centre, variance, choice.converged)
