"""Play the spikes that one subsystem received in a recorded run into that subsystem alone."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cabot import Group, Network, Simulator
from cabot.circuits import VETO, inputs
from cabot.circuits.ports import BODY
from cabot_common.files import InputError, Settings, suggest
from launch.recording import Recording
from launch.runtime.damage import add_noise, by_subnet, kill_neurons, read_doses
from launch.runtime.design import design_change
from subsystems.agent import build_agent


@dataclass(frozen=True)
class Comparison:
    """The subsystem's spikes when alone, and when each subnet first left the recording."""

    cycles: int
    spikes: int
    differences: dict[str, int]


def play_back(recording: Recording, part: str, changes: Settings | None = None) -> Comparison:
    """Run one part of the recorded agent alone, with any changes to its settings."""
    if recording.cycles.start != 1:
        raise InputError(
            f"{recording.path}: began with a loaded brain; record a run from its start"
        )
    run = recording.run
    net = build_agent(run["seed"], Settings.from_changes(run["settings"]))
    if part not in net.parts:
        raise InputError(f"there is no subsystem {part!r}{suggest(part, net.parts)}")
    if change := design_change(net, run, but=part):
        raise InputError(
            f"{recording.path}: {change}, so its spikes cannot be compared; record the run again"
        )
    if changes and changes.changes:
        net = build_agent(run["seed"], Settings.from_changes([*run["settings"], *changes.changes]))
    add_noise(net, read_doses(run.get("noise", ()), "noise"))
    kills = deque([(0, read_doses(run.get("kill", ()), "kill")), *recording.kills])
    senders = [sender for sender, receiver in net.crossings() if receiver == part]
    own = [name for name, subnet in net.subnets.items() if subnet.part == part]
    _check(recording, net, [*senders, *own])
    senses = _senses(net, part)

    streams = {name: _each_cycle(recording, name) for name in (*senders, *own)}
    differences: dict[str, int] = {}
    with Simulator(net, lesions=run["lesions"], part=part) as sim:
        for cells in senses:  # receptors would otherwise fire, as they do in the dark
            sim.drive(cells, VETO)
        for cycle in recording.cycles:
            fired = {name: next(stream) for name, stream in streams.items()}
            while kills and kills[0][0] < cycle:
                fractions = by_subnet(net, kills.popleft()[1], f"{recording.path}: kill")
                kill_neurons(sim, {name: fractions.get(name, 0) for name in own})
            for cells in senses:  # which fire only as the body makes them
                sim.clamp(cells, np.isin(cells.indices, fired[cells.subnet.name]))
            sim.step()
            for name in own:
                if not np.array_equal(sim.fired(net.subnets[name]), fired[name]):
                    differences.setdefault(name, cycle)
            for name in senders:
                sim.receive(net.subnets[name], fired[name])
        return Comparison(len(recording.cycles), sim.spikes, differences)


def _check(recording: Recording, net: Network, needed: list[str]) -> None:
    if missing := [name for name in needed if name not in recording.subnets]:
        raise InputError(
            f"{recording.path}: {missing[0]} was not recorded; record with --record-only all"
        )
    for name in needed:
        if recording.subnets[name] != len(net.subnets[name]):
            raise InputError(
                f"{recording.path}: {name} had {recording.subnets[name]} neurons, and now has "
                f"{len(net.subnets[name])}, so its spikes cannot be compared; record the run again"
            )


def _senses(net: Network, part: str) -> list[Group]:
    """A part's input ports from the body, in one group a subnet."""
    ports = [
        cells
        for name, listeners in inputs(net).items()
        for cells in listeners
        if name.startswith(f"{BODY}.") and cells.subnet.part == part
    ]
    return [
        subnet[np.concatenate([cells.indices for cells in ports if cells.subnet is subnet])]
        for subnet in dict.fromkeys(cells.subnet for cells in ports)
    ]


def _each_cycle(recording: Recording, subnet: str) -> Iterator[np.ndarray]:
    """The neurons of a subnet that fired in each cycle in turn, and then none for ever."""
    cycle, none = recording.cycles.start, np.zeros(0, np.int64)
    for when, who in recording.chunks(subnet):
        if len(when):
            yield from np.split(who, np.searchsorted(when, np.arange(cycle, when[-1]) + 1))
            cycle = when[-1] + 1
    while True:
        yield none
