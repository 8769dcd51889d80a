"""What the Kriging page shows."""

from contextlib import suppress
from typing import cast

from dashboard.runtime.choice import Choice
from dashboard.runtime.fits import Fits, cached
from dashboard.runtime.progress import part_of_work, report_progress
from modelling import InputError
from modelling.analysis.validation import period_errors
from modelling.core.arrays import Floats
from modelling.methods.kriging import studies
from modelling.methods.kriging.fit import KrigingFit
from modelling.methods.kriging.studies import Studies
from modelling.methods.registry import ADDITIVE, KRIGING, METHODS

RIVALS = (ADDITIVE, "network", "kernel", "euclidean")


class KrigingResults(Fits):
    def _kriged(self, choice: Choice) -> KrigingFit:
        return cast(KrigingFit, self._fit(choice.kriged))

    @cached
    def structure(self, choice: Choice) -> studies.Structure:
        return studies.structure(self._kriged(choice))

    @cached
    def studies(self, choice: Choice) -> Studies:
        return studies.studies(self._kriged(choice), report_progress)

    @cached
    def period_scores(self, choice: Choice) -> tuple[dict[str, Floats], float]:
        """Each method's errors in the period means of stations left out, and the coverage of kriging's intervals."""
        fit = self._kriged(choice)
        with part_of_work(0, 0.2, METHODS[KRIGING].label):
            means = {KRIGING: self.unseen(choice.kriged).mean}
        with part_of_work(0.2, 0.4, METHODS[KRIGING].label):
            coverage = studies.period_coverage(fit, progress=report_progress)
        for number, method in enumerate(RIVALS):
            start, end = (0.4 + 0.6 * done / len(RIVALS) for done in (number, number + 1))
            with part_of_work(start, end, METHODS[method].label), suppress(InputError):  # the Model page says why
                means[method] = self.unseen(choice.by(method)).mean
        return period_errors(means, fit.catchment.samples, fit.periods), coverage
