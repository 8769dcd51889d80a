"""`reachwise simulate`."""

from pathlib import Path

import click

from dashboard.cli.options import out_folder
from modelling.io.write.simulation import SIMULATION_FILES, write_simulation
from modelling.simulation.catchment import EXAMPLE_SEED, simulate_catchment


@click.command()
@click.option("--reaches", type=click.IntRange(min=1), default=298)
@click.option("--stations", type=click.IntRange(min=1), default=83)
@click.option("--samples", type=click.IntRange(min=1), default=12_600)
@click.option("--seed", type=click.IntRange(min=0), default=EXAMPLE_SEED)
@out_folder
def simulate(reaches: int, stations: int, samples: int, seed: int, out: Path) -> None:
    """Make a fictional river with samples and their truth. The defaults give the example."""
    write_simulation(simulate_catchment(reaches=reaches, stations=stations, samples=samples, seed=seed), out)
    click.echo(f"Wrote a simulated catchment to {out}: {', '.join(SIMULATION_FILES)}")
