"""What the Clusters page shows."""

from dashboard.runtime.cache import cached
from dashboard.runtime.datasets import get_catchment
from dashboard.runtime.downloads import zipped
from dashboard.runtime.progress import report_progress
from modelling import ClusterSettings
from modelling.analysis.clustering.clusters import Clusters, cluster_curves
from modelling.analysis.clustering.curves import StationCurves, station_curves
from modelling.io.write.clusters import write_clusters

CURVES_SHARE = 0.5  # of the work


@cached
def _curves(dataset: str, scale: str | float) -> StationCurves:
    return station_curves(get_catchment(dataset), scale)


@cached
def clusters(dataset: str, settings: ClusterSettings) -> Clusters:
    def progress(done: float) -> None:
        report_progress(CURVES_SHARE + (1 - CURVES_SHARE) * done, "Testing against chance")

    report_progress(0.0, "Fitting each station's curve")
    return cluster_curves(get_catchment(dataset), _curves(dataset, settings.scale), settings, progress)


def export_clusters(dataset: str, found: Clusters, weighting: str, groups: int | None, finding: str) -> bytes:
    return zipped(lambda folder: write_clusters(found, weighting, groups, get_catchment(dataset), folder, finding))
