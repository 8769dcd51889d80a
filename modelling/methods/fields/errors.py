"""How sure the model is of any place in any month, and how much of its error lasts from one month to the next."""

from typing import Any, NamedTuple

import numpy as np

from modelling.core.arrays import Floats, Ints, chunks
from modelling.core.dates import decimal_years, mid_month
from modelling.methods.fields.region import Links, Region
from modelling.methods.fields.terms import LEVEL, MONTH
from modelling.numerics.splines.design import row_products

CELLS_AT_ONCE = 8_000_000  # places × stations × months
MOST_CELLS_IN_DOUBLE = 30_000_000  # beyond this, single precision halves the time and still gives three digits


class Errors(NamedTuple):
    """`variance` is that of the centre, as places × months. `noise` is a sample's, in a month of amplitude one.

    `lasting` is places × functions × functions: the covariance of how far each lasting field at a place is from its
    mean over the stations. That part of the error stays from month to month, and the rest is taken as new each month.
    """

    variance: Floats
    noise: Floats
    lasting: Floats


class Kriged(NamedTuple):
    """A lasting field is `weights` times its values at the stations, plus a part that they do not show."""

    weights: Floats
    unexplained: Floats


def kriged(region: Region, links: Links, term: str) -> Kriged:
    variances = region.estimate.variances
    own = variances.fields[term][-1]
    among = variances.combined(term, region.survey.kinds) + own * np.eye(len(region.survey.stations))
    covariances = links.covariances[term] + own * links.own
    weights = np.linalg.solve(among, covariances.T).T
    return Kriged(weights, np.maximum(links.variances[term] + own - np.vecdot(weights, covariances), 0))


def errors_at(region: Region, links: Links) -> Errors:
    """The exact posterior variances at mid-month, with the samples' own covariates held as on the map."""
    survey, equations, amplitude = region.survey, region.equations(), region.estimate.variances.amplitude
    terms, count, g = survey.terms, len(survey.stations), equations.shared_width
    (months, q), exact = terms.functions.shape, region.posterior().covariance()
    kind: Any = np.float64 if len(links.places) * count * months <= MOST_CELLS_IN_DOUBLE else np.float32
    functions, covariance, shared = (one.astype(kind) for one in (terms.functions, exact, equations.means[:, :g]))
    products, of_fields = row_products(functions, functions), covariance[g:].reshape(q, count, -1)
    projections, inverses = (
        [one.astype(kind) for one in by_month] for by_month in (equations.projections(exact), equations.inverses)
    )
    with_shared = (equations.local @ exact[g:, :g]).astype(kind)
    by_date = terms.by_date(decimal_years(mid_month(survey.catchment.months))).astype(kind)
    sampled = dict(zip((month for month, *_ in survey.cells.by_month), range(months), strict=False))

    variance, lasting = np.empty((len(links.places), months), kind), np.empty((len(links.places), q, q))
    for part in chunks(len(variance), max(CELLS_AT_ONCE // (count * months), 1)):
        some = links.select(part)
        by_term = {term: kriged(region, some, term) for term in terms.lasting}
        weights = np.array([by_term[term].weights for term in terms.groups], kind)
        unexplained = np.transpose([by_term[term].unexplained for term in terms.groups])[:, :, None] * np.eye(q)
        through = weights @ of_fields  # functions × places × coefficients
        of_local = through[:, :, g:].reshape(q, -1, q, count)
        among = np.einsum("jpks,kps->pjk", of_local, weights) + unexplained
        variance[part] = among.reshape(-1, q * q) @ products.T + np.outer(some.variances[MONTH], amplitude)
        lasting[part] = _about_the_stations(region, some, weights, covariance) + unexplained

        at_stations = (products @ of_local.transpose(0, 2, 1, 3).reshape(q * q, -1)).reshape(months, -1, count)
        to_shared, by_reach = np.ascontiguousarray(through[:, :, :g]), terms.by_reach(some.places.reach).astype(kind)
        of_month = some.covariances[MONTH].astype(kind)
        for month in range(months):
            rows, from_fields = by_reach * by_date[month], (functions[month] @ to_shared.reshape(q, -1)).reshape(-1, g)
            from_shared = rows @ covariance[:g, :g]
            variance[part, month] += np.vecdot(rows, from_shared + 2 * from_fields)
            if (number := sampled.get(month)) is not None:
                _, run, stations = survey.cells.by_month[number]
                with_cells = (from_shared + from_fields) @ shared[run].T + rows @ with_shared[run].T
                with_cells += at_stations[month][:, stations]
                linked = float(amplitude[month]) * of_month[:, stations]
                explained = linked @ projections[number] + 2 * with_cells @ inverses[number]
                variance[part, month] -= np.vecdot(linked, explained)
    return Errors(np.maximum(variance, 0), links.noise, lasting)


def _about_the_stations(region: Region, links: Links, weights: Floats, covariance: Floats) -> Floats:
    """Covariates of the network are part of a place's level, so their slopes' errors last too."""
    terms, (q, places, count) = region.survey.terms, weights.shape
    usual = terms.by_date(decimal_years(mid_month(region.survey.catchment.months))).mean(axis=0)
    at_stations = terms.by_reach(region.survey.covariances.stations.reach).mean(axis=0)
    shared, g = (terms.by_reach(links.places.reach) - at_stations) * usual, len(usual)
    contrasts = weights - 1 / count
    through = contrasts @ covariance[g:].reshape(q, count, -1)
    through[0] += shared @ covariance[:g]
    among = np.einsum("jpks,kps->pjk", through[:, :, g:].reshape(q, places, q, count), contrasts)
    among[:, :, 0] += np.vecdot(through[:, :, :g], shared).T
    return among


def level_variances(region: Region, links: Links) -> Floats:
    """Of each place's lasting level, about the stations' mean."""
    weights, unexplained = kriged(region, links, LEVEL)
    return unexplained + np.sum(((weights - 1 / weights.shape[1]) @ region.level_root) ** 2, axis=1)


def level_covariances(region: Region, links: Links, some: Ints) -> Floats:
    """Places × `some` of them: the covariances of their lasting levels, about the stations' mean."""
    survey, variances = region.survey, region.estimate.variances
    weights, others, own = kriged(region, links, LEVEL).weights, links.select(some), variances.fields[LEVEL][-1]
    prior = variances.combined(LEVEL, survey.covariances.between(links.places, others.places))
    stretch = survey.drainage.stretch[links.places.reach]
    prior += own * (stretch[:, None] == stretch[some]) - weights @ (others.covariances[LEVEL] + own * others.own).T
    contrasts = (weights - 1 / len(survey.stations)) @ region.level_root
    return prior + contrasts @ contrasts[some].T
