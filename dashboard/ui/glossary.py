"""The terms of art that the pages use, in plain words."""

from dash import html

from dashboard.wording import EXPECTED_LENGTH
from modelling.analysis.assessment.modelled import LIKELY
from modelling.core.support import RULE

MAP_WORDS = {
    "Reach": "A length of river between two confluences, or a piece of one.",
    "Measured": "From a station's own samples, with no model.",
    "Modelled": "Estimated from all the samples, for any reach, with or without a station.",
    "90% range": "The true value should lie inside it nine times in ten.",
    "Estimate": f"What the model says, and not a measurement. {EXPECTED_LENGTH}",
    "Mapped mean": "The estimate that colours a reach. Single samples scatter about it, so some pass a limit first.",
    "No estimate": "The method cannot say, so the reach is drawn hollow. It does not mean that the water is clean.",
    "Ring": (
        "Marks a station with a sample over a limit. Under a rule, red marks a station that fails, and amber one that "
        "fails on another of the Directive's statistics."
    ),
    "Plain monthly mean": "The mean of the other stations in the same month, which is what is known without a map.",
    "Far from data": f"Said of a reach where {RULE}. Treat its estimate with caution.",
}
RULE_WORDS = {
    "Class": "The band of concentration that the rule reports.",
    "Likely": f"With a chance of {LIKELY:.0%} or more.",
    "Thin baseline": "The earlier period was sampled in under half of its years, or the record covers only part of it.",
    "Unfinished": "The samples end before the period does, so its verdicts may still change.",
    "Doubtful": "Likely neither to pass nor to fail.",
}
FITTING_WORDS = {
    "Scale": (
        "Results are fitted as logarithms or as a power, so that high and low ones scatter alike. "
        "Maps turn them back into concentrations."
    ),
    "REML": (
        "Restricted maximum likelihood: chooses the settings that make the samples most probable. "
        "ML, AIC, AICc and GCV are other ways to choose them."
    ),
    "Additive model": "Explains each sample as the sum of a level for its place, a trend and a season.",
    "Monthly field model": (
        "Has the additive model's terms, and a new field for each month, so that its map follows what that month's "
        "samples show."
    ),
    "Kernel": "A weighted average of the samples nearby.",
    "Euclidean": "By straight-line distance, ignoring the river.",
    "Kriging": "A weighted average of the stations, with weights from how alike places at each distance have been.",
}
SMOOTHING_WORDS = {
    "df": "Degrees of freedom: how many separate things a term may learn. Few give a smooth map, many a detailed one.",
    "Interaction (×)": "Lets one term vary with another. With network × trend, each place has its own trend.",
    "Wild value": "A result very far from the rest. It stays in the fit, but counts for less.",
}
KRIGING_WORDS = {
    "Covariance": "How far two places are high or low together. A covariogram plots it against distance.",
    "Semivariance": "Half the mean squared difference between two places.",
    "Tail-up": "Likeness between places that share water, because one flows to the other (flow-connected).",
    "Nugget": "The part of a station's mean that even its closest neighbour does not share.",
    "Mixture": "The share of the likeness that follows the water and not the land.",
    "Bandwidth": "The distance over which kriging's trend averages the stations.",
}
TEST_WORDS = {
    "p": "How often chance alone would give a result as strong as this. Under 0.05 is usually taken as evidence.",
}
CHECKING_WORDS = {
    "Residual": "What is left of a sample once the model's estimate is taken away.",
    "With correlation": "The wider band that allows for samples close in time and place partly repeating each other.",
    "Bias": "The estimate less the result, on average. Above zero, the method runs high.",
}
TREND_WORDS = {
    "Mann–Kendall": "Tests whether a month's later results are more often higher than its earlier ones, or lower.",
    "Sen's slope": "The median slope between the same month in different years, which a wild value hardly moves.",
}
LAG_WORDS = {
    "df": "Degrees of freedom: how many separate things the curve may learn.",
    "Lag": "The time between rain and the flow that it brings.",
    "Step": "The time from one row of the series to the next.",
    "Nash–Sutcliffe efficiency": "The share of the variation in flow that a model explains. 1 is perfect.",
}


def glossary(meanings: dict[str, str], class_name: str = "card wide") -> html.Details:
    entries = [part for term in sorted(meanings, key=str.casefold) for part in (html.Dt(term), html.Dd(meanings[term]))]
    return html.Details([html.Summary("What the words mean"), html.Dl(entries)], className=f"glossary {class_name}")
