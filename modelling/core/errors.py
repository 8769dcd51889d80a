"""The errors that users are meant to see."""

from collections.abc import Iterable, Mapping


class InputError(ValueError):
    """A mistake in the data or the settings. The message names the place and the fix."""


class Question(InputError):
    """Something that the files leave open. The answer is a value of `setting`, usually one of the `options`.

    `ask` is the question alone, and `how` says how to answer it on the command line.
    """

    def __init__(self, ask: str, how: str = "", setting: str = "", options: Mapping[str, str] | None = None) -> None:
        super().__init__(f"{ask} {how}".strip())
        self.ask, self.setting, self.options = ask, setting, dict(options or {})


def listed(items: Iterable[object], most: int = 5) -> str:
    """Join items for a message, cutting a long list short.

    >>> listed(range(7), most=3)
    '0, 1, 2 and 4 more'
    """
    texts = [str(item) for item in items]
    shown = ", ".join(texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A count with its noun.

    >>> counted(1, "basin"), counted(1200, "reach", "reaches")
    ('1 basin', '1,200 reaches')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def check_choice(kind: str, given: object, choices: tuple[str, ...]) -> None:
    if given not in choices:
        raise InputError(f"There is no {kind} {given!r}. Choose from {listed(choices, 20)}.")
