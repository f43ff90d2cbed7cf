"""The language of plans: what the files in configs/plans/ may say."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Literal

from pydantic import BaseModel, Field, PositiveInt, RootModel

from cabot_common.files import InputError, Settings, Strict, suggest

Tables = Mapping[str, Sequence[Mapping[str, str]]]


class PlanningConfig(Strict):
    clauses: int = Field(ge=1, le=16)
    look_cycles: int = Field(ge=1, le=1000)
    settle_cycles: int = Field(ge=0, le=1000)
    feel_cycles: int = Field(ge=1, le=1000)
    hears: list[str]
    unrepeated: str
    slots: dict[str, list[str]]
    tables: dict[str, list[dict[str, str]]]


class Rule(Strict):
    """One module of the Maes net. Lists of names are written with commas between them."""

    when: str = Field("", alias="if")  # facts that must be on, or after `not`, off
    set: str = ""  # facts to ignite
    clear: str = ""  # facts to extinguish, `*` for any ending, and counters to reset
    count: str = ""  # counters to advance
    do: str = ""  # an action, after which the planner waits to see the result
    times: int = Field(1, ge=1, le=12)  # make the move so often, in quick succession
    blind: bool = False  # wait only for the bump sense
    say: str = ""
    call: str = ""  # a plan to run; this one goes on when it ends
    then: str = ""  # this plan's next step, or `end`
    report: Literal["done", "failed", "refused", "stopped"] | None = None  # ends the whole command


class Plan(Strict):
    """Steps, each a list of rules of which the first that applies is taken."""

    command: bool = False  # whether the parser's act of this name starts it
    steps: dict[str, list[Rule]] = Field(min_length=1)


class PlanFile(Strict):
    signs: dict[str, list[str]] = Field(default_factory=dict)  # facts that follow from others
    counters: dict[str, PositiveInt] = Field(default_factory=dict)
    reflexes: list[Rule] = Field(default_factory=list)  # rules that come before every plan's
    facts: list[str] = Field(default_factory=list)  # those that exist though no rule sets them
    watched: list[str] = Field(default_factory=list)  # facts and signs that only a person reads
    plan: dict[str, Plan] = Field(default_factory=dict)


class PlanFiles(RootModel[dict[str, PlanFile]]):
    def merged(self) -> PlanFile:
        """All the files as one. They share their names, so a name may be defined only once."""
        whole = PlanFile()
        for file_name, file in self.root.items():
            whole.reflexes.extend(file.reflexes)
            whole.facts.extend(file.facts)
            whole.watched.extend(file.watched)
            for table in ("signs", "counters", "plan"):
                for name in getattr(file, table).keys() & getattr(whole, table).keys():
                    raise InputError(f"plans.{file_name}.{table}.{name}: another file defines it")
                getattr(whole, table).update(getattr(file, table))
        return whole


def names(text: str) -> list[str]:
    """The names in a list that is written with commas."""
    return [" ".join(name.split()) for name in text.split(",") if name.strip()]


def terms(condition: str) -> tuple[list[str], list[str]]:
    """The facts that a condition wants on, and those that it wants off."""
    listed = names(condition)
    return (
        [name for name in listed if not name.startswith("not ")],
        [name.removeprefix("not ") for name in listed if name.startswith("not ")],
    )


_COLUMN = re.compile(r"\{(\w+)\}")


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


def expand_rules(rules: Sequence[Rule], tables: Tables) -> list[Rule]:
    """The rules with their {columns} filled, and without repeats."""
    fields = ("when", "set", "clear", "count", "do", "say", "call", "then")
    return [
        rule.model_copy(update=dict(zip(fields, texts, strict=True)))
        for rule in rules
        for texts in dict.fromkeys(expand([getattr(rule, field) for field in fields], tables))
    ]


class _Capacity(BaseModel):
    """All that planning needs of the map's settings."""

    rooms: int = Field(ge=2, le=64)


def all_tables(
    config: PlanningConfig, plans: PlanFile, settings: Settings
) -> dict[str, list[dict[str, str]]]:
    """The tables of the settings, and those that `{command}`, `{clause}` and `{rooms}` run over."""
    capacity = settings.get("cognitive_map", _Capacity).rooms
    return config.tables | {
        "counts": [{"rooms": str(rooms)} for rooms in range(2, capacity + 1)],
        "commands": [{"command": name} for name, plan in plans.plan.items() if plan.command],
        "clauses": [{"clause": str(clause)} for clause in range(1, config.clauses + 1)],
    }
