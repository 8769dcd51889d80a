import pytest

from modelling import InputError, fit_method
from tests.builders import small_simulation


def test_too_many_stations_to_krige_are_refused_before_any_fit(monkeypatch):
    monkeypatch.setattr("modelling.numerics.geostatistics.model.MOST_SITES", 10)
    monkeypatch.setattr(
        "modelling.methods.additive.fit.fit_additive", lambda *_: pytest.fail("a scale was sought first")
    )
    with pytest.raises(InputError, match="at most 10 sites"):
        fit_method(small_simulation().catchment, "kriging")
