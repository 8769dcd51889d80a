"""What the Clusters page shows."""

from dashboard.runtime import cached, get_catchment, report_progress
from modelling import ClusterSettings
from modelling.analysis.clustering.clusters import Clusters, cluster_curves
from modelling.analysis.clustering.curves import StationCurves, station_curves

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
