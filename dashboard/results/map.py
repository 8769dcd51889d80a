"""The river and a fit's frames, for the Map page and the exports, and the work that makes a first map quick."""

from contextlib import suppress

from dashboard.results.large_river import frames_summary, is_large, river_lines, river_outline
from dashboard.results.packing import pack
from dashboard.results.payloads import frames_payload, river_payload, with_words
from dashboard.results.summary import fit_summary
from dashboard.results.trends import slopes
from dashboard.runtime import Choice, Runtime, cached, get_catchment, get_fit
from dashboard.runtime.process import release_memory
from modelling import InputError
from modelling.analysis.playback import ALL
from modelling.core.units import Limits
from modelling.io.project import Project
from modelling.io.read.report import ImportReport, catchment_report
from modelling.methods.capabilities import Refits

MOST_REACHES_TO_WARM = 2000


@cached
def data_report(dataset: str) -> ImportReport:
    return catchment_report(get_catchment(dataset))


@cached
def packed_river(dataset: str) -> bytes:
    return pack(river_payload(get_catchment(dataset)))


@cached
def packed_frames(choice: Choice, mode: str, limits: Limits | None = None) -> bytes:
    fit = get_fit(choice)
    return pack(with_words({"frames": frames_payload(fit, mode, limits)}, choice, fit, mode))


@cached
def slider_ranges(choice: Choice) -> dict[str, tuple[float, float]]:
    return get_fit(choice).slider_ranges()


def prepare_map(choice: Choice) -> None:
    """Make a data set's first map, or refuse data that cannot be fitted."""
    if is_large(choice.dataset):
        frames_summary(choice, ALL, None)
        river_outline(choice.dataset)
        river_lines(choice.dataset)
    else:
        packed_frames(choice, ALL, None)
        packed_river(choice.dataset)
    slider_ranges(choice)
    fit_summary(choice)


def start_with(runtime: Runtime, project: Project) -> None:
    """Fit the data that every visitor sees first, so that the page opens at once and bad data are refused now."""
    # A project of the additive model keeps it for every page, so that all its numbers stay as they were saved.
    runtime.start_project, runtime.method = project, project.model.offering(Refits).method
    try:
        with runtime.context():
            prepare_map(Choice.usual(project.catchment.fingerprint))
    except InputError:
        runtime.start_project = None
        raise


def warm_up(runtime: Runtime) -> None:
    """Have the first fit and its slopes at hand, so that the first slider and a rule with "rising" are quick."""
    if runtime.start:
        with runtime.context():
            choice = Choice.usual(runtime.start.fingerprint)
            get_fit(choice).slider_ranges()
            if len(runtime.start.network) <= MOST_REACHES_TO_WARM:
                with suppress(InputError):  # the page says why when it asks for the slopes
                    slopes(choice)
    release_memory()
