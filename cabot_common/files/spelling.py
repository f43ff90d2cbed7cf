"""Respell a file's keys and choices as its model has them, so that letter case never matters."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, RootModel

from cabot_common.files.errors import FieldError, FieldPath, quote
from cabot_common.files.text import straighten

_BRITISH = {"center": "centre", "color": "colour", "meter": "metre"}


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """What all the spellings of a name have in common."""
    words = re.split(r"[\s_-]+", straighten(name).casefold().strip())
    return "_".join(_BRITISH.get(word, word) for word in words)


def respell(name: str, known: Collection[str]) -> str:
    """The known name that this one is a spelling of, or else the name itself."""
    if name in known:
        return name
    folded = fold(name)
    return next((other for other in known if fold(other) == folded), name.strip())


def respell_keys(table: Mapping[str, Any], known: Collection[str], at: FieldPath) -> dict[str, Any]:
    """A table with its keys respelt. One key in two spellings is an error."""
    respelt: dict[str, Any] = {}
    for written, value in table.items():
        key = respell(str(written), known)
        if key in respelt:
            raise FieldError((*at, key), f"is also written {quote(written)}; keep to one spelling")
        respelt[key] = value
    return respelt


class Respeller:
    """Walks data beside the type that it should have. What does not fit is left for pydantic."""

    def __init__(self) -> None:
        self.choices: dict[FieldPath, list[str]] = {}
        """The keys or values allowed at each place, from which an error takes its suggestion."""

    def walk(self, data: Any, kind: Any, at: FieldPath = ()) -> Any:
        """Return `data`, which lies at `at` in the file, as `kind` spells it."""
        origin, parts = get_origin(kind), get_args(kind)
        if origin is Annotated:
            return self.walk(data, parts[0], at)
        if origin in (Union, UnionType):
            return self._either(data, parts, at)
        if _is_a(kind, RootModel):
            return self.walk(data, kind.model_fields["root"].annotation, at)
        if isinstance(data, bool) and kind in (int, float):
            raise FieldError(at, f"must be a number, not {quote(data)}")
        if isinstance(data, str):
            return respell(data, self._offer(parts, at)) if origin is Literal else data.strip()
        if isinstance(data, Mapping):
            return self._table(data, kind, at)
        if isinstance(data, list) and parts:
            fixed = origin is tuple and parts[-1] is not Ellipsis and len(parts) == len(data)
            kinds = parts if fixed else parts[:1] * len(data)
            return [self.walk(item, kinds[i], (*at, i)) for i, item in enumerate(data)]
        return data

    def _table(self, data: Mapping[str, Any], kind: Any, at: FieldPath) -> Any:
        if _is_a(kind, BaseModel):
            fields = kind.model_fields
            kinds = {field.alias or name: field.annotation for name, field in fields.items()}
            table = respell_keys(data, self._offer(kinds, at), at)
            return {key: self.walk(item, kinds.get(key), (*at, key)) for key, item in table.items()}
        if get_origin(kind) in (dict, Mapping):
            keys, values = get_args(kind)
            table = respell_keys(data, self._offer(get_args(keys), at), at)
            return {key: self.walk(item, values, (*at, key)) for key, item in table.items()}
        return data

    def _either(self, data: Any, kinds: tuple[Any, ...], at: FieldPath) -> Any:
        if isinstance(data, bool) and bool in kinds:
            return data
        for kind in kinds:
            data = self.walk(data, kind, at)
        return data

    def _offer(self, names: Iterable[object], at: FieldPath) -> list[str]:
        offered = [name for name in names if isinstance(name, str)]
        self.choices.setdefault(at, []).extend(offered)
        return offered


def _is_a(kind: Any, base: type) -> bool:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, base)
