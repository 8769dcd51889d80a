"""What was measured, and in which unit. Nitrate is held as mg/l NO3 and may be read or shown as mg/l N."""

from dataclasses import dataclass

from modelling.core.errors import InputError, check_choice

NO3_PER_N = 62.004 / 14.007

# Multiply a value in the unit by this to get mg/l NO3.
TO_NO3 = {"NO3": 1.0, "N": NO3_PER_N}
UNIT_LABELS = {"NO3": "mg/l NO₃", "N": "mg/l N"}

# In mg/l NO3. 50 is the Nitrates Directive's limit; 40 opens the "at risk" class of its reports.
AT_RISK = 40.0
LIMIT = 50.0


@dataclass(frozen=True)
class Limits:
    """What a map marks, in the unit that values are held in: one limit, or a warning level and then the limit.

    Water is beyond them by being over them or, if they are `is_lower`, under them.
    """

    values: tuple[float, ...] = ()
    is_lower: bool = False


@dataclass(frozen=True)
class Unit:
    """How values are shown: divide a held value, or one of the `limits`, by `size`."""

    substance: str
    label: str
    size: float
    limits: tuple[float, ...]
    is_lower: bool = False

    @property
    def is_nitrate(self) -> bool:
        return self.substance == NITRATE.name

    @property
    def beyond(self) -> str:
        """The word for the wrong side of a limit."""
        return "under" if self.is_lower else "over"


@dataclass(frozen=True)
class Determinand:
    """Its name and the unit that its values are held in. Only nitrate has limits of its own, the Directive's."""

    name: str
    unit: str

    @property
    def is_nitrate(self) -> bool:
        return self == NITRATE

    @property
    def limits(self) -> tuple[float, ...]:
        return (AT_RISK, LIMIT) if self.is_nitrate else ()

    def limits_or(self, limits: Limits | None) -> Limits:
        """A rule's limits if they are given, and otherwise its own."""
        return limits or Limits(self.limits)

    def shown_as(self, wanted: str = "NO3", limits: Limits | None = None) -> Unit:
        """Nitrate as "NO3" or "N". Anything else keeps its own unit."""
        check_choice("unit", wanted, tuple(TO_NO3))
        label, size = (UNIT_LABELS[wanted], TO_NO3[wanted]) if self.is_nitrate else (self.unit, 1.0)
        limits = self.limits_or(limits)
        return Unit(self.name, label, size, limits.values, limits.is_lower)

    def require_nitrate(self, what: str) -> None:
        if not self.is_nitrate:
            raise InputError(f"{what} for nitrate alone, and these data are {self.name}. Open nitrate data for that.")


NITRATE = Determinand("Nitrate", "mg/l NO3")
