"""Data sets, fits and the cache.

Results go through flask-caching, keyed by the content of the data, the settings and the code. Fits hold factorisations
that cost more to unpickle than to use, so the few most recent stay in the process.
"""

import secrets
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from flask import Flask
from flask_caching import Cache

import modelling
from dashboard.service.cache import Once, Recent, key_for
from dashboard.service.choice import Choice
from dashboard.service.results import FitFacts
from modelling import AdditiveFit, Catchment, Fit, InputError, ModelSettings
from modelling.kriging.period_fit import MIXTURE, KrigingFit
from modelling.methods import ADDITIVE, KRIGING
from modelling.prediction import Prediction
from modelling.units import Unit
from modelling.validation import unseen_predictions

MOST_UPLOADS, MOST_AUTOMATIC_FITS, MOST_REFITS = 8, 7, 1
MOST_KEPT = 200
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Owner = TypeVar("Owner", bound="Fits")


def cached(
    method: Callable[Concatenate[Owner, Arguments], Result],
) -> Callable[Concatenate[Owner, Arguments], Result]:
    @wraps(method)
    def through_cache(service: Owner, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        key = key_for(method.__name__, args, kwargs)
        return service.once.get(service.results, key, lambda: method(service, *args, **kwargs))

    return through_cache


class Fits:
    """The data sets and their fits, which each page's results build on."""

    def __init__(self, settings: ModelSettings | None = None) -> None:
        self.settings = settings or ModelSettings()
        self.start: Catchment | None = None
        self.start_problem = ""
        self.once = Once()
        # A Flask of its own, so that the service works before there is a dashboard, and without one.
        host = Flask(__name__)
        with host.app_context():
            self.results = Cache(host, config={"CACHE_TYPE": "dashboard.service.cache.BoundedMemoryCache"}).cache
        self._uploads, self._fits, self._refits = Recent(MOST_UPLOADS), Recent(MOST_AUTOMATIC_FITS), Recent(MOST_REFITS)
        self._kept = Recent(MOST_KEPT)

    def choice(self, request: Any) -> Choice:
        return Choice.parse(request, self.settings)

    def unit(self, request: Any) -> Unit:
        """How to show the values of the request's data set."""
        return self.catchment(str(request["dataset"])).determinand.shown_as(request["unit"])

    def keep(self, upload: object) -> str:
        """Hold something that a user sent. The token that comes back is the only way to it."""
        token = secrets.token_hex(16)
        self._kept.set(token, upload)
        return token

    def kept(self, token: str) -> Any:
        found = self._kept.get(token)
        if found is None:
            raise InputError("The server no longer holds this upload. Choose the file again.")
        return found

    def admit(self, catchment: Catchment) -> str:
        """Hold a data set. The pages know it by the text that comes back."""
        self._uploads.set(catchment.fingerprint, catchment)
        return catchment.fingerprint

    def catchment(self, dataset: str) -> Catchment:
        found = self.start if self.start and self.start.fingerprint == dataset else self._uploads.get(dataset)
        if found is None:
            raise InputError("The server no longer holds these data. Open the files again, or reload the page.")
        return found

    def _fit(self, choice: Choice) -> Fit:
        if choice.df:
            return self.once.get(self._refits, key_for(choice), lambda: self._refit(choice))
        choice = choice.by(choice.method)
        return self.once.get(self._fits, key_for(choice), lambda: self._automatic_fit(choice))

    def _refit(self, choice: Choice) -> Fit:
        fit, sliders = self._fit(choice.automatic), dict(choice.df)
        return (
            fit.with_mixture(sliders[MIXTURE])
            if isinstance(fit, KrigingFit) and MIXTURE in sliders
            else fit.with_df(sliders)
        )

    def _automatic_fit(self, choice: Choice) -> Fit:
        catchment = self.catchment(choice.dataset)
        if choice.method == ADDITIVE:
            return modelling.fit_method(catchment, ADDITIVE, choice.settings)
        scale = self.facts(choice.additive).scale.name
        if choice.method == KRIGING:
            return modelling.fit_kriging(catchment, replace(choice.kriging, scale=scale))
        return modelling.fit_method(catchment, choice.method, replace(choice.settings, scale=scale, extra_terms=()))

    def _additive(self, choice: Choice) -> AdditiveFit:
        return cast(AdditiveFit, self._fit(choice.additive))

    @cached
    def facts(self, choice: Choice) -> FitFacts:
        return FitFacts.of(self._fit(choice))

    @cached
    def unseen(self, choice: Choice) -> Prediction:
        return unseen_predictions(self._fit(choice))
