"""A discharge whose load the user knows."""

from dataclasses import dataclass

from modelling.core.errors import InputError

MOST_POINT_SOURCES, LARGEST_LOAD = 2000, 1e9


@dataclass(frozen=True)
class PointSource:
    """A works or other discharge into the reach `reach_id`, with its load in kg of nitrogen a year."""

    name: str
    reach_id: str
    load_kg_n_year: float

    def __post_init__(self) -> None:
        if not 0 <= self.load_kg_n_year <= LARGEST_LOAD:
            raise InputError(
                f"The point source {self.name!r} has a load of {self.load_kg_n_year:g}. Give it in kg N a year, from 0 "
                f"to {LARGEST_LOAD:,.0f}."
            )
