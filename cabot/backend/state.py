"""Everything that changes in a run, as plain arrays under names that any placement shares."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabot import checks
from cabot.backend.built_network import BuiltNetwork
from cabot.backend.pathway import Pathway
from cabot.learning import ShortTerm

State = dict[str, NDArray[Any]]
"""The states of a network's parts merge, with `|`, into the state of the whole."""


def combine_hashes(hashes: Mapping[str, int]) -> str:
    """The digest of a network, from the `Simulator.hashes` of all its parts."""
    text = "".join(f"{name}>{hashes[name]:016x}>" for name in sorted(hashes))
    return hashlib.blake2b(text.encode(errors="backslashreplace"), digest_size=16).hexdigest()


def capture(machine: BuiltNetwork) -> State:
    """Copy the state out, with a note of the lesions and of whether learning is on."""
    state = {key: array.copy() for key, array in _arrays(machine).items()}
    state |= {key: pathway.read() for key, pathway in _learners(machine).items()}
    state["learning"] = np.array([machine.clock["learning"]])
    for name, population in machine.own.items():
        state[f"lesioned/{name}"] = np.array([not population.running])
        state[f"fired/{name}"] = np.flatnonzero(population.flags).astype(np.int32)
    return state


def restore(machine: BuiltNetwork, state: Mapping[str, NDArray[Any]]) -> None:
    """Copy a state in, or refuse it and change nothing. Other parts' keys are ignored."""
    arrays, learners = _arrays(machine), _learners(machine)
    for key, array in arrays.items():
        _check(key, state, array)
    for key, pathway in learners.items():
        _check(key, state, pathway.weights)
    _check_clock(state)
    spikes = {name: _spikes(machine, state, name) for name in machine.populations}

    for key, array in arrays.items():
        array[...] = state[key]
    for key, pathway in learners.items():
        pathway.write(np.asarray(state[key]))
    for name, population in machine.populations.items():
        lesioned = population.here and not population.running
        fired = spikes[name][:0] if lesioned else spikes[name]
        machine.accept(population, fired)
        if population.here:
            population.set_spikes(fired, machine.tiles[population.index])
            population.apply_input(slice(None))
    machine.subnets["stale"] = machine.subnets["running"]


def conditions(state: State) -> tuple[list[str], bool]:
    """The lesioned subnets, and whether learning was on, when a state was taken."""
    noted = (key for key in state if key.startswith("lesioned/") and state[key].any())
    return [key.removeprefix("lesioned/") for key in noted], bool(np.any(state.get("learning", 1)))


def _arrays(machine: BuiltNetwork) -> State:
    """Views of the running arrays, but for the weights."""
    arrays = {key: machine.clock.base[key] for key in ("cycle", "lessons", "owed")}
    for name, population in machine.own.items():
        record = machine.subnets[population.index : population.index + 1]
        arrays[f"activation/{name}"] = population.activation
        arrays[f"fatigue/{name}"] = population.fatigue
        arrays[f"drive/{name}"] = population.drive
        arrays[f"clamp/{name}"] = population.clamp
        arrays[f"spikes/{name}"] = record["total"]
        arrays[f"hash/{name}"] = record["history"]
    for pathway in machine.pathways:
        if isinstance(pathway.rule, ShortTerm):
            arrays[f"faded/{pathway.name}"] = pathway.faded
    return arrays


def _learners(machine: BuiltNetwork) -> dict[str, Pathway]:
    return {f"weights/{pathway.name}": pathway for pathway in machine.pathways if pathway.rule}


def _check(key: str, state: Mapping[str, NDArray[Any]], like: NDArray[Any]) -> None:
    if key not in state:
        raise ValueError(f"the state has no {key!r}: it is of another network")
    array = np.asarray(state[key])
    if (array.shape, array.dtype) != (like.shape, like.dtype):
        raise ValueError(
            f"the state's {key!r} is {array.dtype}{list(array.shape)}, "
            f"not {like.dtype}{list(like.shape)}: it is of another network"
        )
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise ValueError(f"the state's {key!r} is not finite")


def _check_clock(state: Mapping[str, NDArray[Any]]) -> None:
    if not state["owed"][0] <= state["lessons"][0] <= state["cycle"][0]:
        raise ValueError("the state's counts of cycles contradict each other")


def _spikes(machine: BuiltNetwork, state: Mapping[str, NDArray[Any]], name: str) -> NDArray[Any]:
    key, population = f"fired/{name}", machine.populations[name]
    if population.here and key not in state:
        raise ValueError(f"the state has no {key!r}: it is of another network")
    return np.unique(checks.indices(f"the state's {key!r}", state.get(key, ()), population.size))
