"""The library, the commands and projects all fit through one `ModelSpec`, so they cannot disagree."""

from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_array_equal

from dashboard.cli import main
from modelling import InputError, KrigingSettings, Linear, ModelSettings, assess, fit_additive, fit_method, reach_slopes
from modelling.analysis.assessment import assess as assessing
from modelling.io.project import Project, save_project
from modelling.methods.registry import METHODS, register
from modelling.methods.specification import ModelSpec
from tests.builders import small_simulation

RIVER = small_simulation().catchment
WITH_AREA = ModelSettings(scale="log", extra_terms=(Linear("area_km2"),))
WITHOUT_AREA = "takes no covariate terms, so it was fitted without linear:area_km2."


@pytest.fixture
def fitted(monkeypatch):
    """The name of the method, each time that one is fitted."""
    names = []
    for name, method in METHODS.items():
        counted = replace(method, fit=lambda inputs, method=method: names.append(method.name) or method.fit(inputs))
        monkeypatch.setitem(METHODS, name, counted)
    return names


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def saved(model, folder):
    save_project(Project(RIVER, model=model), folder / "a.reachwise")
    return folder / "a.reachwise"


def test_equal_models_are_equal_however_they_are_written():
    one = ModelSpec(df=(("trend", 3), ("network", 5.0)), options=(("kriging", KrigingSettings()),))
    assert one == ModelSpec(df=(("network", 5), ("trend", 3.0)))
    by_winter = one.with_options("kriging", KrigingSettings(period="winter"))
    assert by_winter.by("kernel") == one.by("kernel")
    assert by_winter.by("kriging").options_of("kriging").period == "winter"


def test_an_unknown_method_is_refused_and_so_is_a_second_of_one_name():
    with pytest.raises(InputError, match=r"no method 'guess'\. Choose from fields, additive"):
        ModelSpec("guess")
    with pytest.raises(ValueError, match="already"):
        register(METHODS["kriging"])


@pytest.mark.parametrize("scale", ["log", "auto"])
def test_kriging_with_its_own_settings_and_mixture_is_fitted_once(fitted, tmp_path, scale):
    options = (("kriging", KrigingSettings(period="winter")),)
    project = saved(ModelSpec("kriging", ModelSettings(scale=scale), (("mixture", 0.3),), options), tmp_path)
    assert run("fit", "--project", project, "--out", tmp_path).exit_code == 0
    assert fitted == ["kriging"]


def test_too_many_stations_to_krige_are_refused_before_the_search_for_a_scale(fitted, monkeypatch):
    monkeypatch.setattr("modelling.numerics.geostatistics.model.MOST_SITES", 10)
    with pytest.raises(InputError, match="at most 10 sites"):
        fit_method(RIVER, "kriging")
    assert fitted == ["kriging"]


@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if not method.takes_covariates])
def test_covariates_are_never_dropped_without_a_word(method):
    model = ModelSpec(method, WITH_AREA)
    fit = model.fit(RIVER)
    moved = replace(model, df=tuple(fit.sliders.items())[:1]).fit(RIVER, lambda _: fit)
    assert [sum(WITHOUT_AREA in warning for warning in one.warnings) for one in (fit, moved)] == [1, 1]
    with pytest.raises(InputError, match="Only the additive model and the monthly field model take"):
        fit_method(RIVER, method, WITH_AREA)


@pytest.mark.parametrize(
    ("command", "out"), [("fit", "a"), ("assess", "a"), ("animate", "a.html"), ("report", "a.html")]
)
def test_every_command_refuses_a_term_that_the_method_named_cannot_use(tmp_path, command, out):
    result = run(command, "--method", "kernel", "--term", "linear:area_km2", "--out", tmp_path / out)
    assert (result.exit_code, "Only the additive model" in result.stderr) == (2, True)


def test_a_project_and_a_comparison_of_methods_say_which_terms_were_not_used(tmp_path):
    project = saved(ModelSpec("kernel", WITH_AREA), tmp_path)
    for arguments in (("fit", "--out", tmp_path), ("validate", "--method", "kernel", "--folds", 2)):
        result = run(*arguments, "--project", project)
        assert (result.exit_code, WITHOUT_AREA in result.stderr) == (0, True)


def test_the_slopes_that_an_assessment_borrows_have_the_users_settings(monkeypatch):
    settings, used = ModelSettings(scale="log", without=("network_trend", "trend_season"), robust=False), []
    monkeypatch.setattr(assessing, "reach_slopes", lambda fit: used.append(reach_slopes(fit)) or used[0])
    assess(fit_method(RIVER, "euclidean", settings).with_df({"space": 4}), "papers")
    assert_array_equal(used[0].lower, reach_slopes(fit_additive(RIVER, settings)).lower)
    assert not np.allclose(used[0].lower, reach_slopes(fit_additive(RIVER, ModelSettings(scale="log"))).lower)
