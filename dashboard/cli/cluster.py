"""`reachwise cluster`."""

from pathlib import Path

import click

from dashboard.cli.options import data_options, gathered, out_folder, remark
from dashboard.cli.progress import progress_bar
from dashboard.pages.clusters.wording import cautions, finding
from dashboard.runtime.sources import DataFiles
from dashboard.wording import title
from modelling.analysis.clustering.clusters import cluster_stations
from modelling.analysis.clustering.settings import FORMULAS, LINKAGES, UNWEIGHTED, WEIGHTINGS, ClusterSettings
from modelling.io.write.clusters import CLUSTER_FILES, write_clusters

DEFAULTS = ClusterSettings()

cluster_options = gathered(
    "settings",
    ClusterSettings,
    [
        click.option("--linkage", type=click.Choice(LINKAGES), default=DEFAULTS.linkage, help="How groups are joined."),
        click.option(
            "--formula",
            type=click.Choice(FORMULAS),
            default=DEFAULTS.formula,
            help="Weight by one minus the correlation, or by the covariance as published.",
        ),
        click.option("--detrend/--no-detrend", default=DEFAULTS.detrend, help="Before the covariogram."),
        click.option("--references", default=DEFAULTS.references, help="Reference sets for the gap statistic."),
        click.option("--seed", default=DEFAULTS.seed, help="Of the reference sets."),
        click.option("--scale", default=DEFAULTS.scale, help="Of the curves' fit: auto, log, sqrt, none or a power."),
    ],
)


@click.command()
@data_options
@out_folder
@click.option("--groups", type=click.IntRange(min=1), help="How many. By default, as many as the data support.")
@click.option(
    "--weighting", type=click.Choice(WEIGHTINGS), default=UNWEIGHTED, help="Whether neighbours count as more alike."
)
@cluster_options
def cluster(files: DataFiles, out: Path, groups: int | None, weighting: str, settings: ClusterSettings) -> None:
    """Group the stations whose level, trend and season are alike."""
    files.check_survive(*(out / name for name in CLUSTER_FILES))
    catchment = files.read()
    with progress_bar("Clustering") as progress:
        found = cluster_stations(catchment, settings, progress=progress)
    grouping = found.grouping(weighting, groups)
    said, doubts = finding(found, grouping), cautions(found, grouping)
    write_clusters(found, weighting, groups, catchment, out, " ".join([said, *doubts]))
    remark((*catchment.warnings, *found.warnings, *doubts), (*catchment.notes, *found.notes, *found.refusals.values()))
    click.echo(f"{title(catchment)}. {said}")
    if not found.has_groups and groups is None:
        division = found.hierarchy(weighting).division
        click.echo(f"All are in cluster 1. To divide them anyway, try --groups {division}.")
    click.echo(f"Wrote {', '.join(CLUSTER_FILES)} to {out}")
