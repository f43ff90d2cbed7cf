"""The shipped configuration, under the user's changes."""

import warnings
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from cabot_common.files.errors import (
    FieldError,
    FieldPath,
    InputError,
    InputWarning,
    quote,
    suggest,
)
from cabot_common.files.reader import Model, blame, parse_toml, read_toml, validate
from cabot_common.files.spelling import respell, respell_keys
from cabot_common.files.text import plain
from cabot_common.files.validation_errors import name_field

SHIPPED = Path(__file__).parents[2] / "configs"
NOT_SECTIONS = {"presets", "topics", "worlds"}
FORMAT = 1


class Settings:
    """Sections of configuration, each a TOML file in `configs/` or a folder of them.

    A user's file has a table for each section that it changes, and an assignment reads
    `section.key=value`. Tables merge key by key; any other value replaces the shipped one.

    Args:
        files: Config files, as for `--config`. They apply in order.
        assignments: Texts as for `--set`. They apply after the files.
    """

    def __init__(self, files: Iterable[str | Path] = (), assignments: Iterable[str] = ()) -> None:
        changes = [(str(file), read_toml(file)) for file in files]
        changes += [(f"--set {text}", _assignment(text)) for text in assignments]
        self.changes = [(source, _sections(source, change)) for source, change in changes]
        """The user's changes in order, as plain data: where each came from, and its tables."""

    @classmethod
    def from_changes(cls, changes: Iterable[tuple[str, dict[str, Any]]]) -> Self:
        """The settings that had these `changes`."""
        settings = cls()
        settings.changes = [(source, _sections(source, change)) for source, change in changes]
        return settings

    def get(self, section: str, model: type[Model]) -> Model:
        """One section, validated.

        A model may list in `RETIRED` the dotted keys that have lost their meaning, each with its
        successor. One that is given is left out, with a warning.
        """
        folder = SHIPPED / section
        if folder.is_dir():
            data = {path.stem: _shipped(path) for path in _files(folder)}
        else:
            data = _shipped(SHIPPED / f"{section}.toml")
        sources = []
        for source, change in self.changes:
            if section in change:
                given = change[section]
                for key, successor in getattr(model, "RETIRED", {}).items():
                    if (rest := _without(given, key.split("."))) != given:
                        note = f"{section}.{key}: has no effect now; see {section}.{successor}"
                        warnings.warn(f"{source}: {note}", InputWarning, stacklevel=2)
                    given = rest
                try:
                    data = _merged(data, given, (section,))
                except FieldError as error:
                    raise blame(source, error) from None
                sources.append(source)
        return validate(data, model, ", ".join(sources) or "configs", within=(section,))

    def source(self, *key: str | int) -> str:
        """The file or `--set` that last gave a key, which starts with its section."""
        for source, change in reversed(self.changes):
            if _holds(change, key):
                return source
        depth = 2 if (SHIPPED / str(key[0])).is_dir() else 1
        return "/".join(map(str, (SHIPPED.name, *key[:depth]))) + ".toml"

    def locate(self, *key: str | int) -> str:
        """A key's source and the key itself, as a message about it begins."""
        return f"{self.source(*key)}: {name_field(key)}"


def sections() -> list[str]:
    """The names of the shipped sections."""
    shipped = {path.relative_to(SHIPPED).with_suffix("").parts[0] for path in _files(SHIPPED)}
    return sorted(shipped - NOT_SECTIONS)


def _shipped(path: Path) -> dict[str, Any]:
    return _read_once(path, path.read_bytes())


@lru_cache(maxsize=128)
def _read_once(path: Path, _content: bytes) -> dict[str, Any]:
    """Several readers want each shipped file, so it is parsed again only once it has changed."""
    return read_toml(path)


def _files(folder: Path) -> list[Path]:
    return sorted(folder.rglob("*.toml"))


def _holds(table: Any, key: FieldPath) -> bool:
    if not key or not isinstance(table, dict):  # a list is given whole
        return True
    name = respell(str(key[0]), table)
    return name in table and _holds(table[name], key[1:])


def _without(table: Any, key: list[str]) -> Any:
    if not isinstance(table, dict) or (name := respell(key[0], table)) not in table:
        return table
    others = {other: value for other, value in table.items() if other != name}
    return table | {name: _without(table[name], key[1:])} if key[1:] else others


def _sections(source: str, change: dict[str, Any]) -> dict[str, Any]:
    """Check the top level of a change, and respell it."""
    known = sections()
    try:
        change = respell_keys(change, [*known, "format"], ())
        if (version := change.pop("format", FORMAT)) != FORMAT:
            raise FieldError(("format",), f"must be {FORMAT}, not {quote(version)}")
        for section in change:
            if section not in known:
                hint = suggest(section, known) or f"; the sections are {', '.join(known)}"
                raise FieldError((section,), f"is not a section{hint}")
    except FieldError as error:
        raise blame(source, error) from None
    return change


def _assignment(text: str) -> dict[str, Any]:
    key, equals, written = plain(text).partition("=")
    if not equals or "." not in key or "\n" in written:
        raise InputError(f"--set {quote(text)}: write section.key=value")
    try:
        value = parse_toml(f"value = {written}", "--set")["value"]
    except InputError:
        value = written.strip()  # text needs no quotes here
    for name in reversed(key.split(".")):
        value = {name: value}
    return value


def _merged(base: Any, change: Any, at: FieldPath) -> Any:
    if not (isinstance(base, dict) and isinstance(change, dict)):
        return change
    change = respell_keys(change, base, at)
    return base | {key: _merged(base.get(key), value, (*at, key)) for key, value in change.items()}
