"""What the Kriging page shows."""

from contextlib import suppress
from typing import cast

from dashboard.results.summary import unseen_predictions
from dashboard.runtime import Choice, cached, get_fit, part_of_work, report_progress
from modelling import InputError
from modelling.analysis.validation import period_errors
from modelling.core.arrays import Floats
from modelling.methods.kriging import studies
from modelling.methods.kriging.fit import KrigingFit
from modelling.methods.kriging.studies import Studies
from modelling.methods.registry import ADDITIVE, DEFAULT_METHOD, KRIGING, METHODS

RIVALS = (DEFAULT_METHOD, ADDITIVE, "network", "kernel", "euclidean")


def _kriged(choice: Choice) -> KrigingFit:
    return cast(KrigingFit, get_fit(choice.by(KRIGING)))


@cached
def structure(choice: Choice) -> studies.Structure:
    return studies.structure(_kriged(choice))


@cached
def choice_studies(choice: Choice) -> Studies:
    return studies.studies(_kriged(choice), report_progress)


@cached
def period_scores(choice: Choice) -> tuple[dict[str, Floats], float]:
    """Each method's errors in the period means of stations left out, and the coverage of kriging's intervals."""
    fit = _kriged(choice)
    with part_of_work(0, 0.2, METHODS[KRIGING].label):
        means = {KRIGING: unseen_predictions(choice.by(KRIGING)).mean}
    with part_of_work(0.2, 0.4, METHODS[KRIGING].label):
        coverage = studies.period_coverage(fit, progress=report_progress)
    for number, method in enumerate(RIVALS):
        start, end = (0.4 + 0.6 * done / len(RIVALS) for done in (number, number + 1))
        with part_of_work(start, end, METHODS[method].label), suppress(InputError):  # the Model page says why
            means[method] = unseen_predictions(choice.by(method)).mean
    return period_errors(means, fit.catchment.samples, fit.periods), coverage
