"""What to export, checked before any work starts."""

from dataclasses import dataclass, field
from math import isfinite

from dashboard.results.zones import ZoneInputs
from modelling import InputError, Rule
from modelling.analysis.assessment.rules import RULES
from modelling.analysis.playback import ALL, MODES, SEASON
from modelling.core.errors import check_choice
from modelling.core.units import TO_NO3

FORMATS = {
    "report": ("docx", "html", "xlsx"),
    "map": ("png", "svg"),
    "animation": ("mp4", "gif", "html"),
    "panel": ("png", "svg"),
    "predictions": ("csv", "gpkg"),
    "fit": ("zip",),
}
RULE_SHOWS = ("class", "fails", "change")
SHOWS = ("mean", "chance", "margin", *RULE_SHOWS)
VIEWS = ("lines", "nodes")
OVERLAYS = ("over40", "over50", "drains", "stations", "fade")
SMALLEST, LARGEST = (640, 480), (3840, 2160)
USUAL_SIZE, GIF_SIZE = (1920, 1080), (960, 600)
SLOWEST, FASTEST = 0.25, 4.0
MOST_PANELS = 12
WORLD = 1e9  # metres: a map that is zoomed right out shows the Earth many times over

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True, kw_only=True)
class MapOptions:
    """The Map page's controls. `bounds` is west, south, east and north in Web Mercator metres."""

    show: str = "mean"
    view: str = "lines"
    overlays: tuple[str, ...] = OVERLAYS[:-1]
    unit: str = "NO3"
    playback: str = ALL
    bounds: Bounds | None = None
    rule: Rule = RULES["eu"]
    since_first: bool = False

    def __post_init__(self) -> None:
        check_choice("map", self.show, SHOWS)
        check_choice("view", self.view, VIEWS)
        check_choice("unit", self.unit, tuple(TO_NO3))
        check_choice("playback", self.playback, tuple(MODES))
        if self.playback != ALL and self.show in RULE_SHOWS:
            raise InputError("A rule's map steps through its own periods, and has no season or trend to play.")
        for overlay in self.overlays:
            check_choice("overlay", overlay, OVERLAYS)
        if self.bounds:
            west, south, east, north = self.bounds
            if not (-WORLD < west < east < WORLD and -WORLD < south < north < WORLD):
                raise InputError("The map's edges cannot be read. Reload the page.")


@dataclass(frozen=True, kw_only=True)
class ExportRequest:
    """`steps` are positions on the time slider: one for a map, and several for a panel.

    `years` are the first and last of an animation or of the predictions; by default, all. `size` is in pixels.
    `period` is the report's; by default, the latest of its rule. `zones` has the project's polygons, for the report.
    """

    kind: str
    format: str
    options: MapOptions = field(default_factory=MapOptions)
    steps: tuple[int, ...] = ()
    years: tuple[int | None, int | None] = (None, None)
    size: tuple[int, int] | None = None
    speed: float = 1.0
    period: str | None = None
    zones: ZoneInputs = field(default_factory=ZoneInputs)

    def __post_init__(self) -> None:
        check_choice("export", self.kind, tuple(FORMATS))
        check_choice(f"{self.kind} format", self.format, FORMATS[self.kind])
        if not all(
            low <= side <= high and side % 2 == 0
            for low, side, high in zip(SMALLEST, self.pixels, LARGEST, strict=True)
        ):
            raise InputError(
                "A size of {}x{} cannot be used. Choose even numbers from {}x{} to {}x{}.".format(
                    *self.pixels, *SMALLEST, *LARGEST
                )
            )
        if not (isfinite(self.speed) and SLOWEST <= self.speed <= FASTEST):
            raise InputError(f"The speed lies from {SLOWEST:g} to {FASTEST:g}, and {self.speed:g} does not.")
        if self.kind == "map" and len(self.steps) != 1:
            raise InputError("A map needs one date. Choose it on the time slider.")
        if self.kind == "panel" and not 1 <= len(self.steps) <= MOST_PANELS:
            raise InputError(f"Choose from 1 to {MOST_PANELS} dates for the panel.")
        if self.options.playback == SEASON and self.years != (None, None):
            raise InputError("The season is an average over the whole record, so it takes no first or last year.")

    @property
    def pixels(self) -> tuple[int, int]:
        return self.size or (GIF_SIZE if self.format == "gif" else USUAL_SIZE)
