"""The shipped configuration, under the agent's packs and the user's changes."""

import sys
import warnings
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Self

from cabot_common.files.agent import Agent, choose_parts
from cabot_common.files.changes import (
    AGENT_KEYS,
    FORMAT,
    SHIPPED,
    checked,
    read_agent,
    read_assignment,
    read_config,
    shipped_table,
)
from cabot_common.files.errors import FieldPath, InputError, InputWarning
from cabot_common.files.merging import Layer, is_addition, merge
from cabot_common.files.reader import Model, validate
from cabot_common.files.spelling import respell
from cabot_common.files.validation_errors import name_field


class Settings:
    """Sections of configuration, each from a TOML file in `configs/` or from the agent's packs.

    A user's file has a table for each section that it changes, and an assignment reads
    `section.key=value`. Tables merge key by key, a text that begins with `+` or `|` adds to the
    one that is there, and any other value replaces it.

    Args:
        files: Config files, as for `--config`. They apply in order.
        assignments: Texts as for `--set`. They apply after the files.
        agent: An agent's file, as for `--agent`. It applies first.
        without: Subsystems and packs to leave out, with all that needs them.
    """

    def __init__(
        self,
        files: Iterable[str | Path] = (),
        assignments: Iterable[str] = (),
        *,
        agent: str | Path | None = None,
        without: Iterable[str] = (),
    ) -> None:
        changes = read_agent(agent) if agent else []
        changes += [change for file in files for change in read_config(file)]
        changes += map(read_assignment, assignments)
        self.changes = checked([*changes, *_without_parts(without)])
        """The user's changes in order, as plain data: where each came from, and its tables."""
        self.asked_for: set[str] = set()
        """The sections that have been read."""
        if any({"agent", "pack"} & change.keys() for _, change in self.changes):
            _ = self.agent  # so that a mistake is found at once

    @classmethod
    def from_changes(cls, changes: Iterable[Layer]) -> Self:
        """The settings that had these `changes`."""
        settings = cls()
        settings.changes = checked(changes)
        return settings

    def within(self, agent: str | Path | None, without: Iterable[str]) -> Self:
        """The same changes, made to the agent of the file `agent`, and `without` these parts."""
        first = read_agent(agent) if agent else []
        return self.from_changes([*first, *self.changes, *_without_parts(without)])

    @cached_property
    def agent(self) -> Agent:
        """What the agent is made of."""
        return choose_parts(self.changes, self.locate)

    @property
    def packs(self) -> list[str]:
        """The names of the agent's packs."""
        return list(self.agent.packs)

    @property
    def subsystems(self) -> dict[str, str]:
        """The agent's subsystems, each with the function that describes it."""
        return self.agent.subsystems

    def layers(self, section: str) -> list[Layer]:
        """What each file says of a `section`, in the order of merging."""
        return [*self.shipped_layers(section), *self.users_layers(section)]

    def shipped_layers(self, section: str) -> list[Layer]:
        """What our files say of a `section`."""
        file = SHIPPED / f"{section}.toml"
        layers = [(f"configs/{file.name}", shipped_table(file))] if file.is_file() else []
        packs = self.agent.shipped if section != "agent" else ()
        return layers + [(source, pack[section]) for source, pack in packs if section in pack]

    def users_layers(self, section: str) -> list[Layer]:
        """What the user's files and assignments say of a `section`."""
        return [
            (source, change[section])
            for source, change in self.changes
            if section in change
            and (section == "agent" or "pack" not in change or change["pack"]["name"] in self.packs)
        ]

    def get(self, section: str, model: type[Model]) -> Model:
        """One section, validated.

        Args:
            section: Its name. A subsystem of your own has the section of its name.
            model: A subclass of `Strict`. It may list in `RETIRED` the dotted keys that have lost
                their meaning, each with its successor. Those are left out, with a warning.
        """
        self.asked_for.add(section)
        shipped, users = self.shipped_layers(section), self.users_layers(section)
        if self.is_users(section):  # in place of ours, whose keys it need not take
            keys = model.model_fields
            shipped = [(at, {k: table[k] for k in keys if k in table}) for at, table in shipped]
        for key, successor in getattr(model, "RETIRED", {}).items():
            for number, (source, given) in enumerate(users):
                if (rest := _without(given, key.split("."))) != given:
                    note = f"{section}.{key}: has no effect now; see {section}.{successor}"
                    warnings.warn(f"{source}: {note}", InputWarning, stacklevel=2)
                    users[number] = source, rest
        sources = ", ".join(source for source, _ in users) or "configs"
        return validate(merge(section, shipped, users), model, sources, within=(section,))

    def is_users(self, subsystem: str) -> bool:
        """Whether the agent has this `subsystem`, and the user's own code describes it."""
        return not self.subsystems.get(subsystem, "subsystems.").startswith("subsystems.")

    def source(self, *key: str | int) -> str:
        """The file or `--set` that last gave a `key`, which starts with its section."""
        section = str(key[0])
        for layers in (self.users_layers, self.shipped_layers):
            for source, table in reversed(layers(section)):
                value = _at(table, key[1:])
                if value is not None and (layers == self.users_layers or not is_addition(value)):
                    return source
        return f"configs/{section}.toml"

    def locate(self, *key: str | int) -> str:
        """The source of a `key` and the key itself, as a message about it begins."""
        source = self.source(*key)
        change = dict(self.changes).get(source, {})
        if key[0] == "agent" and key[1] in AGENT_KEYS and change.get("format") == FORMAT:
            key = key[1:]  # as an agent's file has it
        return f"{source}: {name_field(key)}"

    def find(self, reference: str, *key: str) -> Any:
        """Import the `reference`, as module:name, that a `key` gives. It may lie by its file."""
        source = self.source(*key)
        is_file = source in dict(self.changes) and not source.startswith("--")
        folders = {str(Path(source).parent.resolve())} - {*sys.path} if is_file else set()
        sys.path += folders
        try:
            return resolve_name(reference)
        except (ImportError, AttributeError, ValueError) as error:
            raise InputError(
                f"{self.locate(*key)}: cannot find {reference!r} ({error}); "
                "write package.module:name"
            ) from error
        finally:
            sys.path[:] = [folder for folder in sys.path if folder not in folders]


def _without_parts(names: Iterable[str]) -> list[Layer]:
    names = [names] if isinstance(names, str) else names
    return [(f"--without {name}", {"agent": {"without": [name]}}) for name in names]


def _at(table: Any, key: FieldPath) -> Any:
    if not key or not isinstance(table, dict):  # a list is given whole
        return table
    name = respell(str(key[0]), table)
    return _at(table[name], key[1:]) if name in table else None


def _without(table: Any, key: list[str]) -> Any:
    if not isinstance(table, dict) or (name := respell(key[0], table)) not in table:
        return table
    others = {other: value for other, value in table.items() if other != name}
    return table | {name: _without(table[name], key[1:])} if key[1:] else others
