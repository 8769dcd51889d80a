"""What the Kriging page shows."""

from contextlib import suppress
from typing import cast

from dashboard.service.choice import Choice
from dashboard.service.fits import Fits, cached
from modelling import InputError
from modelling.arrays import Floats
from modelling.kriging import studies
from modelling.kriging.period_fit import KrigingFit
from modelling.kriging.studies import Studies
from modelling.methods import ADDITIVE, KRIGING
from modelling.validation import period_errors


class KrigingResults(Fits):
    def _kriged(self, choice: Choice) -> KrigingFit:
        return cast(KrigingFit, self._fit(choice.kriged))

    @cached
    def structure(self, choice: Choice) -> studies.Structure:
        return studies.structure(self._kriged(choice))

    @cached
    def studies(self, choice: Choice) -> Studies:
        return studies.studies(self._kriged(choice))

    @cached
    def period_scores(self, choice: Choice) -> tuple[dict[str, Floats], float]:
        """Each method's errors in the period means of stations left out, and the coverage of kriging's intervals."""
        fit = self._kriged(choice)
        means = {KRIGING: self.unseen(choice.kriged).mean}
        for method in (ADDITIVE, "network", "kernel", "euclidean"):
            with suppress(InputError):  # the Model page says why a method cannot be scored
                means[method] = self.unseen(choice.by(method)).mean
        return period_errors(means, fit.catchment.samples, fit.periods), studies.period_coverage(fit)
