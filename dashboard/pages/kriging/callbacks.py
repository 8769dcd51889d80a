"""The page's callbacks."""

from dash import Dash

from dashboard.pages.kriging import results, sections
from dashboard.pages.kriging.layout import Id
from dashboard.results.summary import fit_summary
from dashboard.ui.shell.sections import Section, fill_sections, follow_the_map
from modelling.methods.registry import KRIGING


def register(app: Dash) -> None:
    follow_the_map(app, "page-kriging", Id.CHOICE)
    pairing = "Comparing pairs of stations…"
    quickest_first = [
        Section(
            Id.SUMMARY,
            "Kriging…",
            fit_summary,
            lambda summary, choice, _: sections.summary(summary, choice.model.options_of(KRIGING)),
        ),
        Section(
            Id.CURVES,
            pairing,
            results.structure,
            lambda structure, choice, _: sections.curves(structure, fit_summary(choice.by(KRIGING)).scale),
        ),
        Section(Id.SHARES, pairing, results.structure, lambda structure, *_: sections.shares(structure)),
        Section(
            Id.STUDIES,
            "Trying other choices…",
            results.choice_studies,
            lambda studies, choice, unit: sections.studies(studies, fit_summary(choice.by(KRIGING)), unit),
        ),
        Section(
            Id.SCORES,
            "Refitting each method ten times…",
            results.period_scores,
            lambda scores, choice, unit: sections.scores(scores, choice.model.options_of(KRIGING).period, unit),
        ),
    ]
    fill_sections(app, Id.CHOICE, lambda choice: choice.by(KRIGING), quickest_first)
