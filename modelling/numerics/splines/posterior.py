"""Fitted values and their variances on the model's scale, in units of the residual variance."""

import numpy as np

from modelling.core.arrays import Floats, Ints, chunks
from modelling.numerics.solvers.problem import Covariances, Solution
from modelling.numerics.splines.covariates import Points
from modelling.numerics.splines.design import Design, row_products
from modelling.numerics.splines.rows import Rows

REACHES_AT_ONCE = 320


def centres(rows: Rows, solution: Solution) -> Floats:
    """The fit at each point: on its reach, or at its station with that station's own effect."""
    means = solution.reach_means if rows.stations is None else solution.station_means
    centre = np.empty(len(rows))
    for points, local, shared, _ in rows:
        centre[points] = shared @ solution.shared_mean + np.vecdot(local, means[rows.places[points]])
    return centre


def variances(rows: Rows, covariances: Covariances) -> Floats:
    """The variance of `centres`."""
    blocks_at = covariances.at_reaches if rows.stations is None else covariances.at_stations
    variance = np.empty(len(rows))
    for points, local, shared, groups in rows:
        blocks = blocks_at(np.array([place for place, _ in groups]))
        through_shared = shared @ covariances.shared_covariance
        for (_, run), covariance, with_shared in zip(groups, *blocks, strict=True):
            through_shared[run] += 2 * local[run] @ with_shared
            variance[points[run]] = np.vecdot(local[run] @ covariance, local[run])
        variance[points] += np.vecdot(through_shared, shared)
    return variance


def grid_points(reaches: Ints, years: Floats) -> Points:
    return Points(np.repeat(reaches, len(years)), np.tile(years, len(reaches)))


def time_rows(design: Design, years: Floats) -> tuple[Floats, Floats]:
    """The rows on the first reach. The local ones hold on every reach."""
    return design.rows(grid_points(np.zeros(1, dtype=np.intp), years))


def varies_by_reach(design: Design) -> bool:
    return any(covariate.on_reaches for covariate in design.covariates.values())


def grid_centres(design: Design, solution: Solution, reaches: Ints, years: Floats) -> Floats:
    """`centres` for reaches × dates. Where all reaches have the same rows, this is one matrix product."""
    if varies_by_reach(design):
        return centres(Rows(design, grid_points(reaches, years)), solution).reshape(len(reaches), len(years))
    local, shared = time_rows(design, years)
    return solution.reach_means[reaches] @ local.T + shared @ solution.shared_mean


def grid_variances(design: Design, covariances: Covariances, reaches: Ints, years: Floats) -> Floats:
    if varies_by_reach(design):
        return variances(Rows(design, grid_points(reaches, years)), covariances).reshape(len(reaches), len(years))
    return row_variances(covariances, reaches, *time_rows(design, years))


def row_variances(covariances: Covariances, reaches: Ints, local: Floats, shared: Floats) -> Floats:
    """Reaches × rows, for rows that hold on every reach: those of dates, or their means or differences."""
    by_local, by_shared = row_products(local, local), 2 * row_products(local, shared)
    variance = np.empty((len(reaches), len(local)))
    for part in chunks(len(reaches), REACHES_AT_ONCE):
        covariance, with_shared = covariances.at_reaches(reaches[part])
        count = len(covariance)
        variance[part] = covariance.reshape(count, -1) @ by_local.T + with_shared.reshape(count, -1) @ by_shared.T
    return variance + np.vecdot(shared @ covariances.shared_covariance, shared)
