"""The one rule by which the shipped files, the packs and the user's files are merged.

Tables merge key by key. A text that begins with `+` or `|` is added to the text that is there,
whichever file gave that. Any other value replaces the earlier one.
"""

from collections.abc import Iterable
from typing import Any

from cabot_common.files.errors import FieldError, FieldPath
from cabot_common.files.reader import blame
from cabot_common.files.spelling import respell_keys

Table = dict[str, Any]
Layer = tuple[str, Table]
"""A table, after the file or flag that gave it."""


def merge(section: str, shipped: Iterable[Layer], users: Iterable[Layer] = ()) -> Table:
    """The layers of a section as one table. Letter case does not matter in the users' keys."""
    merged: Table = {}
    additions: list[tuple[FieldPath, str]] = []

    def over(base: Any, change: Any, at: FieldPath, users: bool) -> Any:
        if is_addition(change) and isinstance(change, str):
            additions.append((at, change))
            return "" if base is None else base
        if not isinstance(change, dict):
            return change
        base = base if isinstance(base, dict) else {}
        change = respell_keys(change, base, (section, *at)) if users and base else change
        table = dict(base)
        for key, value in change.items():
            entry = over(base.get(key), value, (*at, key), users)
            # One of our packs may add to an entry of another, which this agent need not have.
            if users or key in base or len(at) != 1 or not _amends(value):
                table[key] = entry
        return table

    for users_own, layers in ((False, shipped), (True, users)):
        for source, table in layers:
            try:
                merged = over(merged, table, (), users_own)
            except FieldError as error:
                raise blame(source, error) from None
    for at, text in additions:
        _add(merged, at, text)
    return merged


def is_addition(value: Any) -> bool:
    """Whether a value, or every value of a table, only adds to another."""
    return _amends(value) or (isinstance(value, str) and value.startswith(("+", "|")))


def _amends(value: Any) -> bool:
    return isinstance(value, dict) and bool(value) and all(map(is_addition, value.values()))


def _add(table: Any, at: FieldPath, text: str) -> None:
    for key in at[:-1]:
        table = table.get(key) if isinstance(table, dict) else None
    if isinstance(table, dict) and isinstance(old := table.get(at[-1], ""), str | list):
        old = old if isinstance(old, str) else " ".join(map(str, old))
        table[at[-1]] = f"{old} {text.removeprefix('+').strip()}".lstrip(" |")
