"""What only the Assessment page needs. The assessments themselves are in dashboard/results."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from dashboard.results.assessment import assessments
from dashboard.runtime import Choice, cached, fit_offering, get_fit
from dashboard.runtime.downloads import one_file, zipped
from modelling import InputError, Rule
from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.assessment.new_stations import suggest_stations
from modelling.analysis.assessment.windows import Window
from modelling.core.errors import check_choice
from modelling.io.write.assessment import FORMATS, write_assessment
from modelling.methods.capabilities import LinkedErrors


def assessment(choice: Choice, rule: Rule, period: str | None) -> Assessment:
    """The named period's, or else the latest."""
    found = assessments(choice, rule, False)
    window = Window.parse(period, rule.first_month) if period else found[-1].period
    for one in found:
        if one.period == window:
            return one
    raise InputError(f"{window} is not one of this rule's periods in the record. Choose the period again.")


@cached
def suggestions(choice: Choice, rule: Rule, period: str | None) -> pd.DataFrame:
    found = assessment(choice, rule, period)
    return suggest_stations(fit_offering(choice, LinkedErrors), found.reaches, found.period)


def export_assessment(choice: Choice, rule: Rule, period: str | None, kind: str) -> bytes:
    check_choice("format", kind, FORMATS)
    found, fit = assessment(choice, rule, period), get_fit(choice)
    package: Callable[[Callable[[Path], None]], bytes] = zipped if kind == "csv" else one_file
    return package(lambda folder: write_assessment(found, fit, folder, kind, choice.model.method))
