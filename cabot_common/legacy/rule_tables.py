"""Rule tables, in which plans were written until release 1.1.0, and what was shipped."""

import json
import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, PositiveInt, RootModel

from cabot_common.files import InputError, Strict, suggest
from cabot_common.files.changes import shipped_table

Tables = Mapping[str, Sequence[Mapping[str, str]]]
_COLUMN = re.compile(r"\{(\w+)\}")


class Rule(Strict):
    """Lists of names are written with commas between them. docs/formats.md has the keys."""

    when: str = Field("", alias="if")
    set: str = ""
    clear: str = ""
    count: str = ""
    do: str = ""
    times: int = Field(1, ge=1, le=12)
    blind: bool = False
    say: str = ""
    call: str = ""
    then: str = ""
    report: Literal["done", "failed", "refused", "stopped"] | None = None

    @property
    def written(self) -> dict[str, Any]:
        return self.model_dump(by_alias=True, exclude_defaults=True)

    def copies(self, tables: Tables) -> list["Rule"]:
        """The rule with its {columns} filled, once for each way to do so."""
        keys = "when", "set", "clear", "count", "do", "say", "call", "then"
        filled = dict.fromkeys(expand([getattr(self, key) for key in keys], tables))
        return [self.model_copy(update=dict(zip(keys, texts, strict=True))) for texts in filled]


class Plan(Strict):
    command: bool = False
    steps: dict[str, list[Rule]] = Field(default_factory=dict)


class PlanFile(Strict):
    signs: dict[str, list[str]] = Field(default_factory=dict)  # derived facts
    counters: dict[str, PositiveInt] = Field(default_factory=dict)
    reflexes: list[Rule] = Field(default_factory=list)
    facts: list[str] = Field(default_factory=list)
    watched: list[str] = Field(default_factory=list)
    plan: dict[str, Plan] = Field(default_factory=dict)


class PlanFiles(RootModel[dict[str, PlanFile]]):
    pass


@cache
def released() -> dict[str, Any]:
    """rule_tables.toml, with its lists and tables spelt out."""
    data = shipped_table(Path(__file__).with_suffix(".toml"))
    rows = {name: [row.split(",") for row in text.split()] for name, text in data["tables"].items()}
    return data | {
        "digests": {*data["digests"].split()},
        "counters": {n: int(limit) for n, limit in re.findall(r"(\S+)=(\d+)", data["counters"])},
        "files": {file: text.split() for file, text in data["files"].items()},
        "tables": {
            name: [dict(zip(columns, row, strict=True)) for row in rest]
            for name, (columns, *rest) in rows.items()
        },
    }


def digest(file: str, name: str, value: object) -> str:
    """What stands for one entry of a file, however its keys are ordered."""
    return f"{zlib.crc32(json.dumps([file, name, value], sort_keys=True).encode()):08x}"


def names(text: str) -> list[str]:
    """The names in a list that is written with commas."""
    return [" ".join(name.split()) for name in text.split(",") if name.strip()]


def terms(condition: str) -> list[tuple[str, bool]]:
    """Each name of a condition, with whether it is wanted on."""
    return [(name.removeprefix("not "), not name.startswith("not ")) for name in names(condition)]


def expand(texts: Sequence[str], tables: Tables) -> Iterator[tuple[str, ...]]:
    """The texts, once for each way to fill their {columns} from the rows of the tables."""
    owners = {column: name for name, rows in tables.items() for row in rows for column in row}
    used = dict.fromkeys(column for text in texts for column in _COLUMN.findall(text))
    for column in used.keys() - owners.keys():
        raise InputError(f"no table has the column {{{column}}}{suggest(column, owners)}")
    for rows in product(*(tables[name] for name in dict.fromkeys(map(owners.__getitem__, used)))):
        values = {column: value for row in rows for column, value in row.items()}
        yield tuple(_fill(text, values) for text in texts)


def _fill(text: str, values: Mapping[str, str]) -> str:
    return _COLUMN.sub(lambda column: values.get(column[1], column[0]), text)
