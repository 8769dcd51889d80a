"""The Model page's sections: each result with a line of plain explanation."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from dash import html

from dashboard.pages.model import figures
from dashboard.results.series import Series
from dashboard.results.summary import FitSummary, fit_summary, stand_in_notes
from dashboard.runtime import Choice, get_catchment
from dashboard.ui.components import explanation, graph, lead, panels, table
from dashboard.wording import CRITERION_LABELS, decimals_for, km, scale_phrase
from modelling.analysis.column_trials import (
    HELPS,
    MAY_HELP,
    MOST_COLUMNS,
    NO_GAIN,
    ColumnTrial,
    ColumnTrials,
    taking_covariates,
)
from modelling.analysis.validation import Scores
from modelling.core.arrays import Floats
from modelling.core.errors import listed
from modelling.core.fit import term_label
from modelling.core.scale import AUTOMATIC
from modelling.core.units import UNIT_LABELS, Unit
from modelling.core.wild_values import name_wild_values
from modelling.methods.capabilities import TermEffects
from modelling.methods.fields.terms import MONTH
from modelling.methods.term_results import LEFT_OVER, FTest, ResidualChecks, Shapes
from modelling.numerics.monte_carlo import DRAWS

MEANINGS = {
    "mean": "The overall level",
    "network": "Differences along the river",
    "trend": "Change over the years",
    "season": "The usual yearly cycle",
    "network_trend": "Trends that differ by place",
    "network_season": "Cycles that differ by place",
    "trend_season": "Cycles that differ by year",
    "station": "What is peculiar to each station",
    MONTH: "What single months did to each district",
    LEFT_OVER: "The scatter of single samples",
}
EFFECTS = {
    "trend": "The running yearly level at the average station. Dots are samples with place and season taken out.",
    "season": "The usual yearly cycle at the average station. Dots are samples with place and year taken out.",
}
VERDICTS = {HELPS: "Helps", MAY_HELP: "May help, but it could be chance", NO_GAIN: "No gain shown"}
SIGNIFICANT = 0.05


def _named(term: str) -> str:
    if term == LEFT_OVER:
        return "Left over"
    return term_label(term).capitalize() if term in MEANINGS else term


def _rank(term: str) -> float:
    """Covariates come last but for what is left over."""
    return list(MEANINGS).index(term) if term in MEANINGS else len(MEANINGS) - 1.5


def _has_month_field(choice: Choice) -> bool:
    return MONTH in fit_summary(choice.offering(TermEffects)).df


def labelled(section: Callable[..., Any]) -> Callable[..., Any]:
    """Where another model stands in for the map's, each section says so, since a reader may see that one alone."""

    def with_label(found: Any, choice: Choice, *more: Any) -> Any:
        content = section(found, choice, *more)
        if choice.model.offers(TermEffects):
            return content
        label = f"This describes the additive model. The map's method is “{choice.model.label}”."
        return [html.Div(label, className="warning"), html.Div(content)]

    return with_label


def summary(fit: FitSummary, choice: Choice, _unit: Unit) -> list[Any]:
    settings, others = choice.model.settings, stand_in_notes(choice, TermEffects)
    what = "The additive model explains each sample by its place on the river, its year and its time of year."
    if MONTH in fit.df:
        what = (
            "The monthly field model explains each sample by its place on the river, its year, its time of year, and "
            "what that month did to its district."
        )
    if choice.model.df and not others:
        others = ["The map's df are set by hand, so it differs from the automatic fit that this page describes."]
    text = (
        f"{what} This page describes it with automatic smoothing, by {CRITERION_LABELS[settings.criterion]}. "
        f"{scale_phrase(fit.scale, settings.scale == AUTOMATIC)}"
    )
    return lead(text, (*others, *fit.warnings), fit.notes)


def shapes(found: Shapes, choice: Choice, unit: Unit) -> list[Any]:
    scale = fit_summary(choice.offering(TermEffects)).scale
    other = "This term's effect, with everything else taken out."
    charts = [
        (figures.effect_chart(effect, found.level, scale, unit), EFFECTS.get(effect.term, other))
        for effect in found.effects
    ]
    if found.surface:
        text = "How each year's seasons departed from the usual cycle: purple above it, orange below."
        if _has_month_field(choice):
            text = "How each month departed from the trend and the usual cycle: purple above them, orange below."
        charts.append((figures.surface_chart(found.surface, found.level, scale, unit), text))
    content: list[Any] = [panels(charts, 300) if charts else explanation("This model has no trend or season to draw.")]
    if found.coefficients:
        rows = [(name, f"{value:.4g}", f"{error:.2g}") for name, (value, error) in found.coefficients.items()]
        content += [
            table(["Term", "Effect", "Standard error"], rows),
            explanation(f"On the {scale.label} scale of {unit.label if unit.size == 1 else UNIT_LABELS['NO3']}."),
        ]
    return content


def station_fit(both: tuple[Series, Series], choice: Choice, unit: Unit, _station: str) -> list[Any]:
    name = "Without interactions"
    text = "Without the interactions, all stations share one trend and cycle. Where the lines part, this one differs."
    if _has_month_field(choice):
        name = "Without the month's field"
        text = (
            "The dashed line is smooth in time. Where the lines part, the map follows what that month's samples show."
        )
    return [graph(figures.station_chart(*both, name, unit), 300), explanation(text)]


def df_table(fit: FitSummary, *_: Any) -> list[Any]:
    df = {term: value for term, value in fit.df.items() if term != MONTH}
    rows = [(_named(term), MEANINGS.get(term, "A covariate"), f"{df[term]:.1f}") for term in sorted(df, key=_rank)]
    rows.append(("Total", "Of the terms above" if MONTH in fit.df else "", f"{sum(df.values()):.1f}"))
    if MONTH in fit.df:
        rows.append((_named(MONTH), MEANINGS[MONTH], f"{fit.df[MONTH]:.1f} a month"))
    return [
        table(["Term", "What it describes", "df"], rows, (0, 1)),
        explanation("Degrees of freedom (df) count the separate things that a term has learnt. Near 0, it is unused."),
    ]


def profiles(found: Mapping[str, tuple[Floats, Floats]], choice: Choice, _unit: Unit) -> list[Any]:
    label = CRITERION_LABELS[choice.model.settings.criterion]
    charts = [graph(figures.profile_chart(_named(term), *found[term], label), 170) for term in sorted(found, key=_rank)]
    text = "Lower is better, and the dot is the automatic choice. Any df under the dotted line would do as well."
    if _has_month_field(choice):
        text += " This model keeps a little of every kind of variation, so a dot can lie off the lowest point."
    return [html.Div(charts, className="panels small"), explanation(text)]


def residual_checks(checks: ResidualChecks, choice: Choice, unit: Unit) -> html.Div:
    found = checks.correlation
    if checks.p_value <= SIGNIFICANT:
        verdict = (
            f"Nearby samples are more alike than chance allows ({_p(checks.p_value)}): {found.share:.0%} of "
            "the scatter "
            f"is shared, fading over about {found.range_days:.0f} days and {km(found.range_km)}. "
        )
        if _has_month_field(choice):
            verdict += "The dotted bands on this page allow for it, but the map takes each month's departure as new."
        else:
            verdict += "The dotted bands and the tests on this page allow for it."
    else:
        verdict = f"Nearby samples are no more alike than chance allows ({_p(checks.p_value)})."
    return panels(
        [
            (
                figures.spread_chart(checks, unit),
                "An even cloud means that low and high values are fitted equally well.",
            ),
            (
                figures.quantile_chart(checks),
                "Dots that leave the line are results more extreme than the model expects.",
            ),
            (figures.lag_chart(checks), verdict),
        ]
    )


def _p(p_value: float) -> str:
    return f"p {'≤' if p_value <= 1 / (DRAWS + 1) else '='} {p_value:.2g}"


def importance(found: Sequence[FTest] | Mapping[str, float], *_: Any) -> list[Any]:
    return variation_shares(found) if isinstance(found, Mapping) else f_tests(found)


def variation_shares(shares: Mapping[str, float]) -> list[Any]:
    rows = [(_named(term), f"{shares[term]:z.1%}") for term in sorted(shares, key=_rank)]
    text = (
        "Each term's share of the variation among the fitted samples, on the model's scale. Terms overlap, so a share "
        "can fall just under zero. It does not measure accuracy between stations, which is further down. This model "
        "keeps every term and shrinks a weak one, so it has no tests; the additive model has F-tests."
    )
    return [table(["Term", "Share of the variation"], rows), explanation(text)]


def f_tests(tests: Sequence[FTest]) -> list[Any]:
    rows = [
        (
            _named(test.term),
            "Yes" if test.p_value <= SIGNIFICANT else "Not shown",
            f"{test.statistic:.2f}",
            _p(test.p_value),
        )
        for test in sorted(tests, key=lambda test: _rank(test.term))
    ]
    text = (
        "Approximate F-tests of the model against itself without the term; network, trend and season go with their "
        "interactions. A small p means that chance would rarely help the fit so much."
    )
    return [table(["Term", "Matters?", "F", "Chance"], rows, (0, 1)), explanation(text)]


def scores(by_method: Mapping[str, Scores | str], choice: Choice, unit: Unit) -> list[Any]:
    headings = ["Method", f"Typical error ({unit.label})", f"Bias ({unit.label})", "In 90% range"]
    text = (
        "A tenth of the stations are hidden in turn and predicted from the rest, as an unmonitored reach is. Typical "
        "error is the root mean square. An honest 90% range holds about 90% of samples. The plain monthly mean gives "
        "every reach that month's mean of the other stations, so a useful map does clearly better."
    )
    if unit.limits:
        at_risk, limit = (f"{value / unit.size:.3g}" for value in unit.limits)
        headings += [f"Brier at {at_risk}", f"Brier at {limit}", f"Over {limit}: expected", "Seen"]
        text += " A Brier score judges the chances of being over a limit; lower is better."
    has_wild = any(isinstance(found, Scores) and found.rmse_without_wild is not None for found in by_method.values())
    if has_wild:
        headings.insert(2, f"Without wild values ({unit.label})")
        wild = name_wild_values(get_catchment(choice.dataset))
        text = f"The typical error is inflated by {wild}, so compare the methods by the column beside it. {text}"

    def row(method: str, found: Scores) -> list[str]:
        places = decimals_for(found.rmse / unit.size)
        cells = [method, f"{found.rmse / unit.size:.{places}f}", f"{found.bias / unit.size:+z.{places}f}"]
        if has_wild:
            tame = (found.rmse_without_wild or found.rmse) / unit.size
            cells.insert(2, f"{tame:.{decimals_for(tame)}f}")
        cells.append(f"{found.coverage_90:.1%}")
        if unit.limits:
            cells += [f"{found.brier_40:.4f}", f"{found.brier_50:.4f}"]
            cells += [f"{found.expected_over_50:,.0f}", f"{found.observed_over_50:,}"]
        return [*cells, f"{found.samples:,}"]

    rows = [row(method, found) for method, found in by_method.items() if isinstance(found, Scores)]
    refused = [explanation(f"{method}: {why}") for method, why in by_method.items() if isinstance(why, str)]
    return [table([*headings, "Samples scored"], rows), explanation(text), *refused]


def columns(found: ColumnTrials, choice: Choice, unit: Unit) -> list[Any]:
    model = taking_covariates(choice.model)
    remarks = [f"{column} could not be tried. {why}" for column, why in found.refused.items()]
    if found.not_tried:
        remarks.append(f"Only the first {MOST_COLUMNS} columns are tried, which leaves out {listed(found.not_tried)}.")
    if not found.tried:
        nothing = "The network has no numeric column to try, apart from ids, lengths, flow and terms already in use."
        return [explanation(text) for text in remarks or [nothing]]

    def row(trial: ColumnTrial) -> list[str]:
        places = decimals_for(trial.rmse_without / unit.size) + 1
        errors = (f"{rmse / unit.size:.{places}f}" for rmse in (trial.rmse_without, trial.rmse_with))
        change = f"{trial.rmse_with / trial.rmse_without - 1:+z.1%}"
        option = "" if trial.verdict == NO_GAIN else f"--term {shlex.quote(f'linear:{trial.column}')}"
        return [trial.column, *errors, change, VERDICTS[trial.verdict], option]

    headings = [
        "Column",
        f"Error without ({unit.label})",
        f"Error with ({unit.label})",
        "Change",
        "Verdict",
        "To add it",
    ]
    text = (
        f"Typical errors of “{model.label}” at hidden stations, with automatic smoothing and a straight-line effect of "
        "one column at a time. A column helps if it lowers the error by 1% or more, and does so too consistently over "
        "the stations to be chance. That does not show that it causes the difference. To add a column, give its option "
        "to reachwise serve or reachwise fit."
    )
    if model.method != choice.model.method:
        text = f"The map's method, “{choice.model.label}”, takes no columns, so another stands in. {text}"
    return [table(headings, map(row, found.tried), (0, 4, 5)), *map(explanation, (text, *remarks))]
