"""The `reachwise` command."""

import io
import sys
from typing import Any

import click

from dashboard.cli.animate import animate
from dashboard.cli.assess import assess
from dashboard.cli.check import check
from dashboard.cli.cluster import cluster
from dashboard.cli.designate import designate
from dashboard.cli.fit import fit
from dashboard.cli.krige import krige
from dashboard.cli.lag import lag
from dashboard.cli.load import load
from dashboard.cli.report import report
from dashboard.cli.serve import serve
from dashboard.cli.simulate import simulate
from dashboard.cli.sources import sources
from dashboard.cli.study import study
from dashboard.cli.trend import trend
from dashboard.cli.validate import validate
from dashboard.cli.worker import worker
from modelling import InputError
from modelling.io.read.limits import OUT_OF_MEMORY


class Refusal(click.ClickException):
    exit_code = 2


class Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or (args[0].startswith("-") and args[0] not in ("-h", "--help", "--version")):
            args = ["serve", *args]
        return super().parse_args(ctx, _one_flag_per_file(args))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise Refusal(str(error)) from error
        except MemoryError as error:
            raise Refusal(OUT_OF_MEMORY) from error


def _one_flag_per_file(args: list[str]) -> list[str]:
    """Click has no option with any number of values, so `--samples a b` becomes `--samples a --samples b`."""
    spelt_out: list[str] = []
    flags = ["--samples"] + ["--flow"] * (args[0] != "lag")  # whose --flow names a column
    for argument in args:
        flag = next(
            (one for one in flags if spelt_out[-2:-1] == [one] or "".join(spelt_out[-1:]).startswith(f"{one}=")), ""
        )
        spelt_out += [flag, argument] if flag and not argument.startswith("-") else [argument]
    return spelt_out


@click.group(
    cls=Commands,
    commands=[
        serve,
        worker,
        check,
        fit,
        validate,
        krige,
        assess,
        designate,
        trend,
        load,
        sources,
        cluster,
        lag,
        animate,
        report,
        simulate,
        study,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True, "max_content_width": 110},
)
@click.version_option(package_name="reachwise", prog_name="reachwise")
def main() -> None:
    """Map nitrate on every reach of a river, through time. With no command, serve the dashboard."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name must not stop a run whose output is not UTF-8
