"""Everything that changes in a run, as plain arrays under names that any placement shares."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabot import checks
from cabot.backend.built_network import BuiltNetwork
from cabot.learning import ShortTerm

State = dict[str, NDArray[Any]]
"""The states of a network's parts merge, with `|`, into the state of the whole."""


def combine_hashes(hashes: Mapping[str, int]) -> str:
    """The digest of a network, from the `Simulator.hashes` of all its parts."""
    text = "".join(f"{name}>{hashes[name]:016x}>" for name in sorted(hashes))
    return hashlib.blake2b(text.encode(errors="backslashreplace"), digest_size=16).hexdigest()


def capture(built: BuiltNetwork) -> State:
    """Copy the state out, with a note of the named lesions and of whether learning is on."""
    state = {key: array.copy() for key, array in _arrays(built).items()}
    state["learning"] = np.array([built.clock["learning"]])
    for pathway in built.pathways:
        if pathway.altered:
            state[f"weights/{pathway.name}"] = pathway.read()
        if pathway.delay > 1:
            state[f"delayed/{pathway.name}"] = pathway.queued(int(built.clock["cycle"]))
    for name, population in built.own.items():
        state[f"lesioned/{name}"] = np.array([not population.running])
        state[f"fired/{name}"] = np.flatnonzero(population.flags).astype(np.int32)
        if population.lesioned.any():
            state[f"dead/{name}"] = population.lesioned.copy()
    return state


def restore(built: BuiltNetwork, state: Mapping[str, NDArray[Any]]) -> None:
    """Copy a state in, or refuse it and change nothing. Other parts' keys are ignored."""
    arrays = _arrays(built)
    for key, array in arrays.items():
        _check(key, state, array)
    for pathway in built.pathways:
        if pathway.rule or f"weights/{pathway.name}" in state:
            _check(f"weights/{pathway.name}", state, pathway.weights)
        if pathway.delay > 1:
            _check(f"delayed/{pathway.name}", state, pathway.queued(0))
    for name, population in built.own.items():
        if f"dead/{name}" in state:
            _check(f"dead/{name}", state, population.lesioned)
    _check_clock(state)
    spikes = {name: _spikes(built, state, name) for name in built.populations}

    for key, array in arrays.items():
        array[...] = state[key]
    for pathway in built.pathways:
        if f"weights/{pathway.name}" in state:
            pathway.write(np.asarray(state[f"weights/{pathway.name}"]))
        else:
            pathway.revert()
        if pathway.delay > 1:
            pathway.set_queued(int(state["cycle"][0]), np.asarray(state[f"delayed/{pathway.name}"]))
    for name, population in built.populations.items():
        built.accept(population, spikes[name])
        if population.here:
            population.set_spikes(spikes[name], built.tiles[population.index])
            population.lesioned[:] = state.get(f"dead/{name}", False)
            built.input_changed(population)
    built.weights_changed()


def blank(built: BuiltNetwork, keep_weights: bool) -> State:
    """The state of cycle 0, with the weights as they were built or as they now are."""
    state = {key: np.zeros_like(array) for key, array in _arrays(built).items()}
    state |= {f"fired/{name}": np.empty(0, np.int32) for name in built.own}
    if keep_weights:
        built.finish_learning()
    for pathway in built.pathways:
        if keep_weights and pathway.altered:
            state[f"weights/{pathway.name}"] = pathway.snapshot(int(built.clock["lessons"])).data
        elif pathway.rule:
            state[f"weights/{pathway.name}"] = pathway.initial
        if pathway.delay > 1:
            state[f"delayed/{pathway.name}"] = np.zeros_like(pathway.queued(0))
    return state


def part_of(key: str) -> str | None:
    """The part that holds a key of a state; None if every part does."""
    _, slash, name = key.partition("/")
    subnet = name.split(">")[1] if ">" in name else name  # a pathway lives with its target
    return subnet.partition(".")[0] if slash else None


def conditions(state: State) -> tuple[list[str], bool]:
    """The lesioned subnets, and whether learning was on, when a state was taken."""
    noted = (key for key in state if key.startswith("lesioned/") and state[key].any())
    return [key.removeprefix("lesioned/") for key in noted], bool(np.any(state.get("learning", 1)))


def _arrays(built: BuiltNetwork) -> State:
    """Views of the running arrays, but for the weights."""
    arrays = {key: built.clocks[key] for key in ("cycle", "lessons", "owed")}
    for name, population in built.own.items():
        record = built.subnets[population.index : population.index + 1]
        arrays[f"activation/{name}"] = population.activation
        arrays[f"fatigue/{name}"] = population.fatigue
        arrays[f"drive/{name}"] = population.drive
        arrays[f"clamp/{name}"] = population.clamp
        arrays[f"spikes/{name}"] = record["total"]
        arrays[f"hash/{name}"] = record["history"]
    for pathway in built.pathways:
        if isinstance(pathway.rule, ShortTerm):
            arrays[f"faded/{pathway.name}"] = pathway.faded
    return arrays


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


def _spikes(built: BuiltNetwork, state: Mapping[str, NDArray[Any]], name: str) -> NDArray[Any]:
    key, population = f"fired/{name}", built.populations[name]
    if population.here and key not in state:
        raise ValueError(f"the state has no {key!r}: it is of another network")
    spikes = np.unique(checks.indices(f"the state's {key!r}", state.get(key, ()), population.size))
    newly_lesioned = not population.running and not np.any(state.get(f"lesioned/{name}", False))
    return spikes[:0] if population.here and newly_lesioned else spikes
