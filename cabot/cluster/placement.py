"""Which machine runs which part."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from pydantic import ConfigDict

from cabot.cluster.ray_node.addresses import NodeInfo
from cabot_common.files import InputError, Strict, fold, load, suggest

Placement = Mapping[str, Mapping[str, str]]
"""For some of the parts, the labels that the part's machine must have."""


class PlacementFile(Strict):
    """A table of labels for each part that is named."""

    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True)
    __pydantic_extra__: dict[str, dict[str, str]]

    format: Literal[1] = 1


def load_placement(path: str | Path, parts: Iterable[str] | None = None) -> Placement:
    """Read a placement file, for `Cluster`'s `placement`.

    Args:
        path: A TOML file with a table of labels for each part that is placed.
        parts: The network's parts, against which to check the names in it.
    """
    placement = load(path, PlacementFile).__pydantic_extra__
    return placement if parts is None else check_placement(placement, parts, str(path))


def check_placement(
    placement: Placement, parts: Iterable[str], source: str = "placement"
) -> Placement:
    """Return the placement with the parts spelt as the network spells them."""
    spelling = {fold(part): part for part in parts}
    checked: dict[str, Mapping[str, str]] = {}
    for name, labels in placement.items():
        part = spelling.get(fold(name))
        if part is None:
            hint = suggest(name, spelling.values()) or f"; it has {', '.join(spelling.values())}"
            raise InputError(f"{source}: the network has no part {name!r}{hint}")
        if part in checked:
            raise InputError(f"{source}: {part} is placed twice")
        checked[part] = labels
    return checked


def place(
    neurons: Mapping[str, int], machines: Sequence[NodeInfo], placement: Placement
) -> dict[str, NodeInfo]:
    """Put each part, largest first, on the emptiest machine that has the labels asked for."""
    machines = sorted(machines, key=lambda machine: (machine.host, machine.id))
    allowed = {part: _suitable(part, placement.get(part, {}), machines) for part in neurons}
    held = {machine.id: 0 for machine in machines}
    placed = {}
    for part in sorted(neurons, key=lambda part: (len(allowed[part]), -neurons[part], part)):
        placed[part] = min(allowed[part], key=lambda machine: held[machine.id])
        held[placed[part].id] += neurons[part]
    return placed


def _suitable(part: str, labels: Mapping[str, str], machines: Sequence[NodeInfo]) -> list[NodeInfo]:
    wanted = _pairs(labels)
    if found := [machine for machine in machines if wanted <= _pairs(machine.labels)]:
        return found
    offers = "; ".join(
        f"{machine.host} has {_show(machine.labels) or 'no labels'}" for machine in machines
    )
    asked = ", ".join(f"{key}={value}" for key, value in labels.items()) or "any labels"
    raise InputError(f"placement: {part} needs a node with {asked}, and there is none ({offers})")


def _show(labels: Mapping[str, str]) -> str:
    own = sorted(key for key in labels if not key.startswith("ray.io/"))
    return ", ".join(f"{key}={labels[key]}" for key in own)


def _pairs(labels: Mapping[str, str]) -> set[tuple[str, str]]:
    return {(fold(key), fold(value)) for key, value in labels.items()}
