"""What the browser asks for, checked before it reaches a model."""

from dataclasses import dataclass, field, replace
from typing import Any

from modelling import InputError, KrigingSettings, ModelSettings
from modelling.errors import check_choice
from modelling.methods import ADDITIVE, KRIGING, METHODS


@dataclass(frozen=True)
class Choice:
    """A data set (by its fingerprint), a method, its settings, and the sliders that were set by hand."""

    dataset: str
    settings: ModelSettings
    method: str = ADDITIVE
    df: tuple[tuple[str, float], ...] = ()
    kriging: KrigingSettings = field(default_factory=KrigingSettings)

    @classmethod
    def parse(cls, request: Any, base: ModelSettings) -> "Choice":
        """The page sets scale, criterion and terms; the other settings are those that the server started with."""
        try:
            settings = replace(base, **{name: request[name] for name in ("scale", "criterion", "without")})
            df = tuple(sorted((str(term), float(value)) for term, value in request.get("df", {}).items()))
            kriging = KrigingSettings(**request.get("kriging", {}))
            choice = cls(str(request["dataset"]), settings, request["method"], df, kriging)
        except InputError:
            raise
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError("The page sent settings that cannot be read. Reload it.") from error
        check_choice("method", choice.method, tuple(METHODS))
        return choice

    @property
    def automatic(self) -> "Choice":
        return replace(self, df=())

    def by(self, method: str) -> "Choice":
        """The automatic fit of any method with these settings."""
        return Choice(
            self.dataset, self.settings, method, kriging=self.kriging if method == KRIGING else KrigingSettings()
        )

    @property
    def additive(self) -> "Choice":
        return self.by(ADDITIVE)

    @property
    def kriged(self) -> "Choice":
        return self.by(KRIGING)
