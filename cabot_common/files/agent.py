"""What an agent is made of: a body, subsystems and packs, less those that are left out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from pydantic import Field

from cabot_common.files.changes import PACKS, SHIPPED, Pack, shipped_pack, shipped_table
from cabot_common.files.errors import InputError, suggest
from cabot_common.files.merging import Layer, merge
from cabot_common.files.reader import Strict, validate
from cabot_common.files.spelling import respell

BODY = "body"


class AgentConfig(Strict):
    """The section `agent`; configs/agent.toml explains the keys."""

    assembly_size: int = Field(ge=8, le=512)
    body: str
    actor: str
    packs: tuple[str, ...]
    without: tuple[str, ...]
    subsystems: dict[str, str]
    needs: dict[str, tuple[str, ...]]


@dataclass(frozen=True)
class Agent:
    """The parts that are to be built.

    Attributes:
        config: The section `agent`, which also names what is left out.
        subsystems: For each, the function that describes it, as `module:function`.
        packs: Each by its name, after the file that it is in.
        shipped: The changes of those packs that are ours.
        notes: Says what is left out because something else is, if anything.
    """

    config: AgentConfig
    subsystems: dict[str, str]
    packs: dict[str, tuple[str, Pack]]
    shipped: list[Layer]
    notes: list[str]


def choose_parts(changes: Sequence[Layer], locate: Callable[..., str]) -> Agent:
    """Follow the needs of the parts. `locate(*key)` gives the file and key to blame."""
    ours = shipped_table(SHIPPED / "agent.toml")
    layers = [(source, change["agent"]) for source, change in changes if "agent" in change]
    sources = ", ".join(source for source, _ in layers) or "configs"
    config = validate(merge("agent", [("", ours)], layers), AgentConfig, sources, ("agent",))
    known = sorted(path.stem for path in PACKS.glob("*.toml"))
    listed = [respell(name, known) for name in config.packs]
    for name in listed:
        if name not in known:
            hint = suggest(name, known) or f"; ours are {', '.join(known)}; yours ends in .toml"
            raise InputError(f"{locate('agent', 'packs')}: there is no pack {name!r}{hint}")
    order = dict.fromkeys([*ours["packs"], *listed])  # CABot3's own come first, in its order
    shipped = [layer for name in order if name in listed for layer in shipped_pack(name)]
    packs: dict[str, tuple[str, Pack]] = {}
    for source, change in (*shipped, *changes):
        if "pack" in change and not source.lower().endswith(".plan"):
            pack = validate(change["pack"], Pack, source, ("pack",))
            packs[pack.name] = source, pack
    subsystems = {name: function for name, function in config.subsystems.items() if function}

    needs = {name: (f"{source}: pack.needs", pack.needs) for name, (source, pack) in packs.items()}
    for name, wanted in config.needs.items():
        if subsystems.get(name) == ours["subsystems"].get(name):
            needs[name] = locate("agent", "subsystems", name), wanted
    present = [*subsystems, *packs]
    for name, (where, wanted) in needs.items():
        for need in _parts(wanted) if name in present else ():
            if need not in present:
                key = "packs" if need in known else "subsystems" * (need in ours["subsystems"])
                if key:
                    where, cure = locate("agent", key), f"; add it, or take out {name}"
                else:
                    cure = suggest(need, [*present, *known]) or "; add it to the agent's file"
                raise InputError(f"{where}: {name} needs {need!r}, which the agent lacks{cure}")

    named = _named_without(layers, present, [*known, *ours["subsystems"]])
    gone = list(named)
    for lost in gone:  # which grows, so that what needs these goes too
        needing = [name for name, (_, wanted) in needs.items() if lost in _parts(wanted)]
        gone += [name for name in needing if name in present and name not in gone]
    others = ", ".join(name for name in present if name in gone and name not in named)
    notes = [f"without {', '.join(named)}, these are left out too: {others}"] if others else []
    return Agent(
        config,
        {name: function for name, function in subsystems.items() if name not in gone},
        {name: pack for name, pack in packs.items() if name not in gone},
        [(source, change) for source, change in shipped if change["pack"]["name"] not in gone],
        notes,
    )


def _parts(needs: Iterable[str]) -> list[str]:
    """The packs and subsystems among some needs. A port stands for its subsystem."""
    return [part for need in needs if (part := need.partition(".")[0]) != BODY]


def _named_without(layers: Sequence[Layer], present: list[str], ours: list[str]) -> list[str]:
    names = []
    for source, table in layers:
        for given in table.get(respell("without", table), ()):
            if (name := respell(given, [*present, *ours])) not in (*present, *ours):
                hint = suggest(name, present) or f"; choose from {', '.join(present)}"
                raise InputError(f"{source}: there is no subsystem or pack {name!r}{hint}")
            names.append(name)
    return list(dict.fromkeys(names))
