"""What the Clusters page and `reachwise cluster` say of a grouping."""

from modelling.analysis.clustering.clusters import Clusters, Grouping
from modelling.analysis.clustering.settings import UNWEIGHTED
from modelling.core.errors import counted

WEIGHTING_LABELS = {UNWEIGHTED: "None", "euclidean": "Straight-line", "stream": "Along the river"}
CLEAR = 0.01  # a p-value
FEW_STATIONS = 20


def finding(found: Clusters, grouping: Grouping) -> str:
    stations, suggested = counted(len(grouping.stations), "station"), found.suggested(grouping.weighting)
    p = "p < 0.01" if found.p_value < CLEAR else f"p = {found.p_value:.2f}"
    if not found.has_groups:
        few = " Among so few, only the sharpest would show." if found.curves.well_sampled.sum() < FEW_STATIONS else ""
        return f"The {stations} show no distinct groups ({p}). They may differ widely, but with no clear break.{few}"
    strength = "clear" if found.p_value < CLEAR else "some"
    return f"There is {strength} evidence ({p}) that the {stations} fall into groups, and {suggested} groups fit best."


def cautions(found: Clusters, grouping: Grouping) -> list[str]:
    shown, suggested, said = len(grouping.groups), found.suggested(grouping.weighting), []
    if shown > 1 and not found.has_groups:
        said.append(
            f"These {shown} groups were asked for, not found. They can help to share out sampling, but their borders "
            "are arbitrary: do not treat stations differently because of them."
        )
    elif shown != suggested:
        said.append(f"This shows {counted(shown, 'group')}, as asked. The data suggest {suggested}.")
    if found.settings.formula == "published" and grouping.weighting != UNWEIGHTED:
        said.append(
            "As published, distance is multiplied by covariance, so stations that are far apart or share no water "
            "count as alike whatever their samples show. Use it only to compare with the paper."
        )
    return said
