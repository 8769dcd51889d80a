"""Kriging against SSN2 0.4.0, on the USGS and US Forest Service's Middle Fork temperatures."""

import json
import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose
from scipy.spatial.distance import squareform

from dashboard.cli import main
from modelling import Euclidean, Nugget, RandomIntercept, TailDown, TailUp, krige, read_ssn, torgegram
from modelling.numerics.geostatistics.sites import Pairs
from tests.reference_inputs import REFERENCE, SHARED, timing_sites

FOLDER = SHARED / "data" / "MiddleFork04.ssn"
CLOSE = {"rtol": 1e-7, "atol": 1e-7}


def table(name):
    return pd.read_csv(REFERENCE / "ssn2" / f"{name}.csv", index_col=0)


@pytest.fixture(scope="module")
def layers():
    return {name: read_ssn(FOLDER, name, additive="afvArea") for name in ("sites", "pred1km", "CapeHorn")}


def parts_of(case, known=True):
    parts = []
    for kind, name in ((TailUp, "tailup"), (TailDown, "taildown"), (Euclidean, "euclid")):
        if case[f"{name}_type"] != "none":
            values = (
                case[f"{name}_de"],
                case[f"{name}_range"],
                *((case.rotate, case.scale) if kind is Euclidean else ()),
            )
            parts.append(kind(case[f"{name}_type"], *(values if known else ())))
    # SSN2 raises a small nugget to this floor without saying so. We use the nugget given.
    parts.append(Nugget(max(case.nugget, 1e-4 * sum(part.sill for part in parts))) if known else Nugget())
    return parts + ([RandomIntercept("netID", case.netID_intercept_var)] if case.netID_intercept_var > 0 else [])


def fitted(layers, parts, likelihood="reml"):
    return krige(layers["sites"], "Summer_mn", parts, covariates=["ELEV_DEM", "AREAWTMAP"], likelihood=likelihood)


def test_distances_and_weights(layers):
    pairs = Pairs.within(layers["sites"])
    same_basin, longer, shorter = pairs.legs
    total, weights = np.full(len(pairs), np.nan), np.zeros(len(pairs))
    total[same_basin], weights[pairs.connected] = longer + shorter, pairs.weight
    assert_allclose(total, squareform(table("dist_total"), checks=False), **CLOSE)
    assert_allclose(weights, squareform(table("tailup_weights"), checks=False), **CLOSE)


@pytest.mark.parametrize("number", range(27))
def test_known_covariances(layers, number):
    case = table("known_cases").iloc[number]
    model, summary = fitted(layers, parts_of(case)), table("known_summary").loc[case.name]
    assert_allclose(model.minus2loglik, summary.m2ll_reml, **CLOSE)
    assert_allclose(fitted(layers, parts_of(case), "ml").minus2loglik, summary.m2ll_ml, **CLOSE)
    assert_allclose(list(model.coefficients.values()), table("known_coef").loc[case.name, ["estimate", "se"]], **CLOSE)
    for name, found in (("loocv", model.leave_out()), ("pred1km", model.predict(layers["pred1km"]))):
        assert_allclose(np.transpose(found), table(f"known_{name}").loc[case.name, ["fit", "se"]], **CLOSE)
    for block in table("known_block").query("case == @case.name").itertuples():
        assert_allclose(model.block_mean(layers[block.predset]), (block.fit, block.se), **CLOSE)


@pytest.mark.parametrize("name", ["tailup_reml", "tailup_ml", "mixture_reml", "mixture_ml"])
def test_estimates_are_no_worse_than_ssn2s_tightest(layers, name):
    case = table("estimated").loc[f"{name}_tight"]
    model = fitted(layers, parts_of(case, known=False), case.estmethod)
    assert model.converged
    assert model.minus2loglik <= case.m2ll + 1e-6
    if name.startswith("tailup"):
        tail_up, nugget = model.covariance
        assert (tail_up.sill, tail_up.range, nugget.sill) == pytest.approx(
            (case.tailup_de, case.tailup_range, case.nugget), rel=1e-3
        )


@pytest.mark.parametrize(("count", "best_known"), [(100, 398.719178), (500, 1816.128788), (2000, 6467.544006)])
@pytest.mark.thorough
def test_simulated_surveys_reach_the_best_known_likelihood(count, best_known):
    model = krige(timing_sites(f"krige_n{count}"), "y", [TailUp(), Euclidean(), Nugget()], covariates=["x"])
    assert model.minus2loglik <= best_known + 0.005


@pytest.mark.parametrize(
    ("variant", "options"), [("default", {}), ("robust", {"robust": True}), ("custom", {"bins": 8, "cutoff": 12_000})]
)
def test_torgegram(layers, variant, options):
    model = fitted(layers, [Nugget(1)])
    found = torgegram(model.sites, model.residuals, **options)
    for kind, ours in zip(("flowcon", "flowuncon", "euclid"), found.values(), strict=True):
        assert_allclose(
            np.transpose(ours),
            table("torgegram").loc[variant].query(f"type == '{kind}'")[["dist", "gamma", "np"]],
            **CLOSE,
        )


def test_the_command_on_a_folder_of_shapefiles(tmp_path):
    folder = shutil.copytree(
        FOLDER, tmp_path / "old.ssn", ignore=shutil.ignore_patterns("*.gpkg"), copy_function=shutil.copyfile
    )
    folder.chmod(0o755)
    for name in ("edges", "sites", "pred1km"):
        gpd.read_file(FOLDER / f"{name}.gpkg").to_file(folder / f"{name}.shp")
    arguments = "--response Summer_mn --covariates ELEV_DEM,AREAWTMAP --additive afvArea --tail-up exponential:1:10000"
    arguments += " --tail-down spherical:0.75:12000 --euclid gaussian:0.5:6000 --nugget 0.1 --predict pred1km"
    result = CliRunner().invoke(main, ["krige", "--ssn", str(folder), *arguments.split(), "--out", str(tmp_path)])
    assert result.exit_code == 0, result.output
    assert_allclose(pd.read_csv(tmp_path / "predictions.csv"), table("known_pred1km").loc["mixture"], **CLOSE)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["minus2loglik"] == pytest.approx(table("known_summary").m2ll_reml["mixture"], abs=1e-7)
