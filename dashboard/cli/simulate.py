"""`reachwise simulate`."""

from pathlib import Path

import click

from dashboard.cli.options import out_folder
from modelling.io.write.simulation import FLOW_FILES, SIMULATION_FILES, write_simulation
from modelling.simulation.catchment import EXAMPLE_SEED, simulate_catchment, simulate_wet_and_dry
from modelling.simulation.gauges import simulate_flow
from modelling.simulation.nitrate import Truth


@click.command()
@click.option("--reaches", type=click.IntRange(min=1), help="By default 298, or 200 with --wet-and-dry.")
@click.option("--stations", type=click.IntRange(min=1), help="By default 83, or 60 with --wet-and-dry.")
@click.option("--samples", type=click.IntRange(min=1), help="By default 12,600, or 6,000 with --wet-and-dry.")
@click.option("--seed", type=click.IntRange(min=0), default=EXAMPLE_SEED)
@click.option("--wet-and-dry", is_flag=True, help="Ten years with wet and dry months, and a farmed share.")
@out_folder
def simulate(wet_and_dry: bool, out: Path, **numbers: int | None) -> None:
    """Make a fictional river with samples and their truth. The defaults give the example."""
    given = {name: number for name, number in numbers.items() if number is not None}
    simulation = (simulate_wet_and_dry if wet_and_dry else simulate_catchment)(**given)
    network, truth = simulation.catchment.network, simulation.truth
    flow = simulate_flow(network, truth, given["seed"]) if isinstance(truth, Truth) else None
    write_simulation(simulation, out, flow)
    click.echo(f"Wrote a simulated catchment to {out}: {', '.join(SIMULATION_FILES + FLOW_FILES * bool(flow))}")
