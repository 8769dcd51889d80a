"""The default method on real rivers. The data's sources are named in docs/measurements.md."""

import numpy as np
import pytest

from modelling import ModelSettings, cross_validate, fit_method
from modelling.analysis.what_if.mixing import way_down
from modelling.core.network.distance import StreamDistances
from tests.real_data.rivers import (
    cut_in_ten,
    default_fit,
    disagreement,
    exceedances_on_the_map,
    river,
    unseen_record,
)

pytestmark = pytest.mark.thorough


def test_the_vilaines_map_shows_its_measured_exceedances_and_does_not_depend_on_where_lines_are_cut():
    fit = default_fit("vilaine")
    measured, shown, false = exceedances_on_the_map(fit)
    assert (measured, shown >= 65, false <= 15) == (103, True, True)
    pieces = fit_method(cut_in_ten(fit.catchment), "fields", ModelSettings(scale=fit.scale.name))
    assert np.sqrt(np.mean(disagreement(fit, pieces) ** 2)) < 1


@pytest.mark.parametrize(
    ("name", "most"), [("vilaine", 8.25), ("armancon", 6.65), ("saone_dijon", 5.90), ("piracicaba", 4.45)]
)
def test_unseen_stations(name, most):
    scores, seasons, _ = unseen_record(default_fit(name))
    assert default_fit(name).converged
    assert scores.rmse <= most
    assert 0.87 <= scores.coverage_90 <= 0.93
    assert 0.84 <= min(seasons) <= max(seasons) <= 0.95


def test_on_the_thames_it_is_about_as_good_as_the_additive_model():
    """Here it misses its targets of 13.6 and 87%, as docs/measurements.md says. This keeps it from getting worse."""
    scores = cross_validate(default_fit("thames_ontario"))
    assert scores.rmse < 1.01 * cross_validate(fit_method(river("thames_ontario"))).rmse
    assert scores.coverage_90 > 0.85


def test_between_its_stations_the_piddle_reads_like_them():
    fit, poole = default_fit("poole"), river("poole")
    reaches = poole.stations.reach[np.char.find(np.char.upper(poole.stations.names), "PIDDLE") >= 0]
    path = way_down(poole.network, reaches[np.argmax(StreamDistances(poole.network).km_to_outlet[reaches])])
    measured = [
        poole.samples.values[poole.sample_reach == reach].mean() for reach in np.intersect1d(path, poole.sample_reach)
    ]
    mapped = fit.predict().mean[path].mean(axis=1)
    assert min(measured) - 1 < mapped.min() < mapped.max() < max(measured) + 1
