"""How bad input is reported."""

from collections.abc import Iterable
from difflib import get_close_matches

FieldPath = tuple[str | int, ...]


class InputError(ValueError):
    """Something that the user gave is wrong. The message says where, why and what to do."""


class InputWarning(UserWarning):
    """Something that the user gave is allowed, but is probably a mistake."""


class FieldError(ValueError):
    """Raised by a model's validator to blame one field within it, like `("room", 2, "size")`."""

    def __init__(self, field: FieldPath, rule: str) -> None:
        super().__init__(rule)
        self.field = field


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of an error message that offers the nearest known name, or nothing."""
    spellings = {word.casefold(): word for word in known}
    close = get_close_matches(name.casefold()[:100], spellings, n=1)
    return f"; did you mean {spellings[close[0]]!r}?" if close else ""


def quote(value: object) -> str:
    """A user's value as an error shows it: on one short line, with nothing unprintable."""
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
