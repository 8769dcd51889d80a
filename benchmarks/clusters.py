"""Clustering: planted groups found, groups claimed where there are none, and the time on the Vilaine."""

from collections.abc import Iterator

import numpy as np

from benchmarks.results import Result, seconds
from modelling.analysis.clustering.clusters import cluster_stations
from modelling.analysis.clustering.partitions import adjusted_rand_index
from modelling.analysis.clustering.settings import WEIGHTINGS, ClusterSettings
from tests.planted import planted, ungrouped
from tests.reference_inputs import VILAINE, vilaine

PLANTED, UNGROUPED = 12, 40
QUICK = ClusterSettings(references=99)


def run() -> Iterator[Result | str]:
    indices = []
    for seed in range(PLANTED):
        catchment, truth = planted(seed, groups=2 + seed % 3)
        found = cluster_stations(catchment, QUICK)
        indices.append([adjusted_rand_index(found.grouping(name).stations.cluster, truth) for name in WEIGHTINGS])
    for name, mean, least in zip(WEIGHTINGS, np.mean(indices, axis=0), np.min(indices, axis=0), strict=True):
        yield Result(f"Rand index, {PLANTED} sets of planted groups, weighting {name}", mean, "", at_least=0.9)
        yield Result("  Least", least, "")
    claimed = [cluster_stations(ungrouped(seed), QUICK).has_groups for seed in range(UNGROUPED)]
    yield Result(f"Groups claimed in {UNGROUPED} catchments that have none", 100 * np.mean(claimed), "%", at_most=10)
    if not VILAINE.is_dir():
        yield f"Skipped the Vilaine, which is not in {VILAINE}."
        return
    river = vilaine()
    elapsed = seconds(lambda: cluster_stations(river), 3)
    yield Result("Vilaine: curves, three weightings and 500 reference sets", elapsed, "s", at_most=5)
