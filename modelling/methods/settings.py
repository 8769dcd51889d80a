"""The settings that all methods are given: the additive model's terms and smoothing, and through it the scale."""

from dataclasses import dataclass
from numbers import Integral

from modelling.core.errors import InputError, check_choice
from modelling.core.scale import AUTOMATIC, scale_setting

TERMS = ("network", "trend", "season", "network_trend", "network_season", "trend_season", "station")
INTERACTIONS = ("network_trend", "network_season", "trend_season")
CRITERIA = ("reml", "aicc", "aic", "gcv")
SOLVERS = ("tree", "sparse")
SMALLEST_BASIS, LARGEST_BASIS = 4, 60


@dataclass(frozen=True)
class Linear:
    """A straight-line effect of a numeric column of the samples or of the network."""

    column: str


@dataclass(frozen=True)
class Factor:
    """A separate level for each value of a column."""

    column: str


@dataclass(frozen=True)
class Smooth:
    """A P-spline effect of a numeric column."""

    column: str
    size: int = 10


@dataclass(frozen=True)
class VaryingCoefficient:
    """A straight-line effect of a column, whose slope changes smoothly with "year", "season" or another column."""

    column: str
    by: str = "year"
    size: int = 10


@dataclass(frozen=True)
class Surface:
    """A smooth surface over the map that ignores the river, with `size` B-splines each way."""

    size: int = 8


ExtraTerm = Linear | Factor | Smooth | VaryingCoefficient | Surface
TERM_KINDS: dict[str, type[ExtraTerm]] = {
    "linear": Linear,
    "factor": Factor,
    "smooth": Smooth,
    "varying": VaryingCoefficient,
    "surface": Surface,
}


def term_kind(term: ExtraTerm) -> str:
    return next(name for name, kind in TERM_KINDS.items() if isinstance(term, kind))


def term_code(term: ExtraTerm) -> str:
    """The term as the command line writes it.

    >>> term_code(VaryingCoefficient("area", "season")), term_code(Surface())
    ('varying:area:season', 'surface')
    """
    return ":".join([term_kind(term), *(part for part in vars(term).values() if isinstance(part, str))])


@dataclass(frozen=True, kw_only=True)
class ModelSettings:
    """The space-time additive model's settings. The defaults suit monitoring data.

    scale: "auto", "log", "sqrt", "none" or a power.
    criterion: "reml", "aicc", "aic" or "gcv", for choosing the smoothing.
    without: terms to leave out. An interaction goes with the trend or the season that it needs.
    extra_terms: covariate terms beside the network.
    basis_size: B-splines for the season, and for the trend where it varies by place.
    trend_basis_size: B-splines for the catchment's trend and its interaction with season; by default from the span.
    smallest_share: flow shares under this count as this in the network penalty. 0 gives the published penalty.
    robust: whether to hold back wild values and stations that are sampled very often.
    solver: "tree", or "sparse" for the general solver, which gives the same numbers more slowly.
    """

    scale: str | float = AUTOMATIC
    criterion: str = "reml"
    without: tuple[str, ...] = ()
    extra_terms: tuple[ExtraTerm, ...] = ()
    basis_size: int = 10
    trend_basis_size: int | None = None
    smallest_share: float = 0.2
    robust: bool = True
    solver: str = "tree"

    def __post_init__(self) -> None:
        object.__setattr__(self, "scale", scale_setting(self.scale))
        check_choice("criterion", self.criterion, CRITERIA)
        check_choice("solver", self.solver, SOLVERS)
        without = (self.without,) if isinstance(self.without, str) else tuple(self.without)
        for term in without:
            check_choice("term", term, TERMS)
        # One spelling for each model, so that equal settings share a cache entry.
        object.__setattr__(self, "without", tuple(term for term in TERMS if term in without))
        if not all(isinstance(term, ExtraTerm) for term in self.extra_terms):
            raise InputError('Each of the extra terms must say what kind it is, such as Linear("area").')
        object.__setattr__(self, "extra_terms", tuple(dict.fromkeys(self.extra_terms)))
        for size in (self.basis_size, self.trend_basis_size, *(getattr(t, "size", None) for t in self.extra_terms)):
            if size is not None and not (isinstance(size, Integral) and SMALLEST_BASIS <= int(size) <= LARGEST_BASIS):
                raise InputError(f"A basis of {size} cannot be used. Choose {SMALLEST_BASIS} to {LARGEST_BASIS}.")
        if not 0 <= self.smallest_share <= 1:
            raise InputError(f"The smallest flow share lies between 0 and 1, and {self.smallest_share} does not.")
