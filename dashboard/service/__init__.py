"""The one way from a callback into the library.

Results go through flask-caching, keyed by the content of the data, the settings and the code. Fits hold factorisations
that cost more to unpickle than to use, so the few most recent stay in the process.
"""

import io
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from flask import Flask
from flask_caching import Cache

import modelling
from dashboard.service import model_report
from dashboard.service.cache import Once, Recent, key_for
from dashboard.service.choice import Choice
from dashboard.service.packing import pack
from dashboard.service.payloads import fit_line, frames_payload, river_payload
from dashboard.service.results import FitFacts, Series, series_of
from dashboard.service.uploads import Upload, read_uploads
from modelling import AdditiveFit, Catchment, Fit, InputError, ModelSettings, ResidualCorrelation
from modelling.arrays import Bools, Floats
from modelling.io.exports import write_fit
from modelling.io.kriging_exports import write_kriging
from modelling.io.report import ImportReport, catchment_report
from modelling.kriging import studies
from modelling.kriging.period_fit import MIXTURE, KrigingFit
from modelling.kriging.studies import Studies
from modelling.methods import ADDITIVE, KRIGING
from modelling.prediction import Prediction
from modelling.smoothing.inference.f_tests import FTest
from modelling.smoothing.settings import INTERACTIONS
from modelling.support import far_from_data, far_in_periods
from modelling.validation import Scores, period_errors, score, unseen_predictions

MOST_UPLOADS, MOST_AUTOMATIC_FITS, MOST_REFITS = 8, 7, 1
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def cached(
    method: Callable[Concatenate["Service", Arguments], Result],
) -> Callable[Concatenate["Service", Arguments], Result]:
    @wraps(method)
    def through_cache(service: "Service", /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        key = key_for(method.__name__, args, kwargs)
        return service.once.get(service.results, key, lambda: method(service, *args, **kwargs))

    return through_cache


class Service:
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

    def start_with(self, catchment: Catchment) -> None:
        """Fit the data that every visitor sees first, so that the page opens at once and bad data is refused now."""
        self._admit(catchment)
        self.start = catchment

    def open(self, network: Upload, samples: Sequence[Upload], stations: Upload | None, unit: str | None) -> str:
        return self._admit(read_uploads(network, samples, stations, unit))

    def _admit(self, catchment: Catchment) -> str:
        self._uploads.set(catchment.fingerprint, catchment)
        choice = Choice(catchment.fingerprint, self.settings)
        self.df_ranges(choice)
        self.frames(choice)
        return catchment.fingerprint

    def choice(self, request: Any) -> Choice:
        return Choice.parse(request, self.settings)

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

    def _kriged(self, choice: Choice) -> KrigingFit:
        return cast(KrigingFit, self._fit(choice.kriged))

    def _far(self, choice: Choice) -> Bools:
        return far_in_periods(self.catchment(choice.dataset), self.far(choice.dataset), self._fit(choice).periods)

    def _additive(self, choice: Choice) -> AdditiveFit:
        return cast(AdditiveFit, self._fit(choice.additive))

    @cached
    def report(self, dataset: str) -> ImportReport:
        return catchment_report(self.catchment(dataset))

    @cached
    def river(self, dataset: str) -> bytes:
        return pack(river_payload(self.catchment(dataset)))

    @cached
    def far(self, dataset: str) -> Bools:
        return far_from_data(self.catchment(dataset))

    @cached
    def facts(self, choice: Choice) -> FitFacts:
        return FitFacts.of(self._fit(choice))

    @cached
    def df_ranges(self, choice: Choice) -> dict[str, tuple[float, float]]:
        return {MIXTURE: (0.0, 1.0)} if choice.method == KRIGING else self._fit(choice).df_ranges()

    @cached
    def frames(self, choice: Choice) -> bytes:
        fit = self._fit(choice)
        facts = FitFacts.of(fit)
        words = {"line": fit_line(choice, fit.scale), "warnings": facts.warnings, "notes": facts.notes}
        return pack({"frames": frames_payload(fit, self._far(choice)), "df": facts.df} | words)

    @cached
    def series(self, choice: Choice, kind: str, name: str) -> Series:
        return series_of(self._fit(choice), self._far(choice), kind, name)

    def series_without_interactions(self, choice: Choice, station: str) -> Series:
        without, scale = (*choice.settings.without, *INTERACTIONS), self.facts(choice).scale.name
        return self.series(
            replace(choice, settings=replace(choice.settings, without=without, scale=scale)), "station", station
        )

    @cached
    def correlation(self, choice: Choice) -> ResidualCorrelation:
        return modelling.residual_correlation(self._additive(choice))

    @cached
    def shapes(self, choice: Choice) -> model_report.Shapes:
        return model_report.shapes_of(self._additive(choice), self.correlation(choice))

    @cached
    def profiles(self, choice: Choice) -> dict[str, tuple[Floats, Floats]]:
        return model_report.profiles_of(self._additive(choice))

    @cached
    def residual_checks(self, choice: Choice) -> model_report.ResidualChecks:
        return model_report.residual_checks_of(self._additive(choice), self.correlation(choice))

    @cached
    def f_tests(self, choice: Choice) -> list[FTest]:
        model_report.check_can_simulate(self._additive(choice))
        return modelling.f_tests(self._additive(choice), correlation=self.correlation(choice))

    @cached
    def unseen(self, choice: Choice) -> Prediction:
        return unseen_predictions(self._fit(choice))

    def scores(self, choice: Choice) -> Scores:
        return score(self.unseen(choice), self.catchment(choice.dataset).samples)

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

    def export(self, choice: Choice) -> bytes:
        """The files of `reachwise fit` or `reachwise krige` for this choice, zipped."""
        archive = io.BytesIO()
        with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
            fit = self._fit(choice)
            if isinstance(fit, KrigingFit):
                write_kriging(fit, Path(folder), {})
            else:
                write_fit(fit, Path(folder), {"method": choice.method, "df_set": dict(choice.df)})
            for path in sorted(Path(folder).iterdir()):
                zipped.write(path, path.name)
        return archive.getvalue()
