"""Read a config file, a pack, an agent's file or a `--set` as changes to the settings.

A change is plain data, with the text of any plans in it, so a log or a saved brain holds it whole.
"""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

from cabot_common.files.errors import FieldError, InputError, quote, suggest
from cabot_common.files.merging import Layer, Table
from cabot_common.files.reader import (
    MAX_TOML_BYTES,
    Strict,
    blame,
    parse_toml,
    read_toml,
    validate,
)
from cabot_common.files.spelling import fold, respell_keys
from cabot_common.files.text import decode_file, plain

SHIPPED = Path(__file__).parents[2] / "configs"
PACKS = SHIPPED / "packs"
NOT_SECTIONS = {"packs", "presets", "worlds"}
FORMAT = 2
"""A change that has no key `format` is of format 1."""
AGENT_KEYS = ("body", "actor", "packs", "subsystems", "assembly_size")


class Pack(Strict):
    """The table `[pack]`, which makes a file a pack."""

    name: str
    title: str = ""
    help: str = ""
    needs: tuple[str, ...] = ()


class _AgentFile(Strict):
    body: str = ""
    actor: str = ""
    packs: list[str] = []
    subsystems: dict[str, str] = {}
    assembly_size: int = 0


def read_config(path: str | Path) -> list[Layer]:
    """The changes of a TOML file, of the plan file beside it, or of a plan file alone."""
    path = Path(path)
    if path.suffix.lower() == ".plan":
        return _plans(path, {})
    return _with_plans(path, read_toml(path))


def read_agent(path: str | Path) -> list[Layer]:
    """The changes of the user's packs that an agent's file lists, and then of the file itself."""
    path = Path(path)
    table = _respelt(str(path), read_toml(path), ["format", *AGENT_KEYS])
    keys = {key: table.pop(key) for key in AGENT_KEYS if key in table}
    own_sections = [*sections(), *_parts({"agent": keys}), "format"]
    for key in table:
        if fold(key) not in map(fold, own_sections) and (hint := suggest(key, AGENT_KEYS)):
            raise blame(str(path), FieldError((key,), f"is not a known key{hint}"))
    agent = validate(keys, _AgentFile, str(path)).model_dump(exclude_unset=True)
    own = [name for name in agent.get("packs", ()) if name.lower().endswith(".toml")]
    if "packs" in agent:
        agent["packs"] = [name for name in agent["packs"] if name not in own]
    if "subsystems" in agent:  # those that it does not list are absent
        ours = shipped_table(SHIPPED / "agent.toml")["subsystems"]
        agent["subsystems"] = dict.fromkeys(ours, "") | _respelt(
            str(path), agent["subsystems"], ours
        )
    changes = []
    for file in (path.parent / name for name in own):
        try:
            pack = _respelt(str(file), read_toml(file), ["pack"])
        except InputError as error:
            raise InputError(f"{path}: packs: {error}") from error
        changes += _with_plans(file, {"pack": {}} | pack)
    if "agent" in map(fold, table):
        rule = f"give {', '.join(AGENT_KEYS)} at the top of an agent's file, in no table"
        raise blame(str(path), FieldError(("agent",), rule))
    return [*changes, *_with_plans(path, {"format": FORMAT} | table | {"agent": agent})]


def is_agent_file(path: str | Path) -> bool:
    """Whether a TOML file describes an agent, rather than a world."""
    try:
        return any(fold(key) in AGENT_KEYS for key in read_toml(path))
    except InputError:  # which the reader of worlds, who takes larger files, will report
        return False


def read_assignment(text: str) -> Layer:
    """The change of `section.key=value`."""
    key, equals, written = plain(text).partition("=")
    if not equals or "." not in key or "\n" in written:
        raise InputError(f"--set {quote(text)}: write section.key=value")
    try:
        value = parse_toml(f"value = {written}", "--set")["value"]
    except InputError:
        value = written.strip()  # text needs no quotes here
    for name in reversed(key.split(".")):
        value = {name: value}
    return f"--set {text}", value


def shipped_pack(name: str) -> list[Layer]:
    """The changes of one of our packs, named as they are within the project."""
    changes = _with_plans(PACKS / f"{name}.toml", shipped_table(PACKS / f"{name}.toml"))
    return [(f"configs/packs/{Path(file).name}", change) for file, change in changes]


def checked(changes: Iterable[Layer]) -> list[Layer]:
    """Check the top level of each change, and respell it. Each subsystem has a section."""
    ours = [*sections(), "format", "pack"]
    changes = [(source, _respelt(source, change, ours)) for source, change in changes]
    known = sorted({*sections(), *(name for _, change in changes for name in _parts(change))})
    for source, change in changes:
        if (version := change.get("format", FORMAT)) not in (1, FORMAT):
            rule = f"must be 1 or {FORMAT}, not {quote(version)}"
            raise blame(source, FieldError(("format",), rule))
        if version == 1:
            del change["format"]
        for section in change:
            if section not in (*known, *ours):
                hint = suggest(section, known) or f"; the sections are {', '.join(known)}"
                if fold(section) in AGENT_KEYS:
                    hint = "; give an agent's file with --agent"
                raise blame(source, FieldError((section,), f"is not a section{hint}"))
    return changes


def sections() -> list[str]:
    """The names of the shipped sections."""
    files = {path.stem for path in SHIPPED.iterdir() if path.suffix == ".toml"}
    return sorted(files | {"grammar", "lexicon", "plans"})


def shipped_table(path: Path) -> Table:
    """Several readers want each shipped file, so it is parsed again only once it has changed."""
    return _read_once(path, path.read_bytes())


@lru_cache(maxsize=128)
def _read_once(path: Path, _content: bytes) -> Table:
    return read_toml(path)


def _with_plans(path: Path, table: Table) -> list[Layer]:
    table, tag = _respelt(str(path), table, ["format", "pack"]), {}
    if isinstance(given := table.get("pack"), dict):
        table = {"format": FORMAT} | table | {"pack": {"name": path.stem} | given}
        tag = {"pack": {"name": validate(table["pack"], Pack, str(path), ("pack",)).name}}
    elif given is not None:
        raise blame(str(path), FieldError(("pack",), "must be a table"))
    beside = path.with_suffix(".plan")
    return [(str(path), table), *(_plans(beside, tag) if beside.is_file() else ())]


def _plans(path: Path, tag: Table) -> list[Layer]:
    plans = {path.stem: decode_file(path, MAX_TOML_BYTES)}
    return [(str(path), {"format": FORMAT, **tag, "plans": plans})]


def _parts(change: Table) -> list[str]:
    """The sections that a change brings: its subsystems', and its body's."""
    agent: Any = change.get("agent")
    keys = {fold(key): value for key, value in agent.items()} if isinstance(agent, dict) else {}
    parts = keys.get("subsystems")
    return [*(parts if isinstance(parts, dict) else ()), *["body"] * ("body" in keys)]


def _respelt(source: str, table: Table, known: Iterable[str]) -> Table:
    try:
        return respell_keys(table, list(known), ())
    except FieldError as error:
        raise blame(source, error) from None
