"""The errors that users are meant to see."""

from collections.abc import Iterable, Mapping, Sequence


class InputError(ValueError):
    """A mistake in the data or the settings. The message names the place and the fix."""


class Question(InputError):
    """Something that the files leave open. The answer is a value of `setting`, usually one of the `options`.

    `ask` is the question alone, and `how` says how to answer it on the command line. The likeliest option is first.
    """

    def __init__(self, ask: str, how: str = "", setting: str = "", options: Mapping[str, str] | None = None) -> None:
        super().__init__(f"{ask} {how}".strip())
        self.ask, self.how, self.setting, self.options = ask, how, setting, dict(options or {})
        self._others: tuple[Question, ...] = ()

    @property
    def all(self) -> tuple["Question", ...]:
        """This question and the others that are open with it."""
        return (self, *self._others)

    def together_with(self, others: Sequence["Question"]) -> "Question":
        """A question that stands for this one, and whose message lists the others too."""
        if not others:
            return self
        joint = Question(self.ask, self.how, self.setting, self.options)
        lines = [f"{number}. {question}" for number, question in enumerate((self, *others), 1)]
        joint.args, joint._others = (
            ("\n".join([f"The files leave {len(lines)} questions open.", *lines]),),
            tuple(others),
        )
        return joint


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
