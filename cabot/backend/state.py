"""Everything that changes in a run, as plain arrays under names that any placement shares."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabot import checks
from cabot.backend.built_network import BuiltNetwork
from cabot.backend.population import Population
from cabot.backend.replayed_pathway import ReplayedPathway

State = dict[str, NDArray[Any]]
"""The states of a network's parts merge, with `|`, into the state of the whole."""


def combine_hashes(hashes: Mapping[str, int]) -> str:
    """The digest of a network, from the `Simulator.hashes` of all its parts."""
    text = "".join(f"{name}>{hashes[name]:016x}>" for name in sorted(hashes))
    return hashlib.blake2b(text.encode(errors="backslashreplace"), digest_size=16).hexdigest()


def capture(built: BuiltNetwork) -> State:
    """Copy the state out, with a note of the named lesions and of whether learning is on."""
    for population in built.own.values():
        built.resume(population)
        built.catch_up(population)
    cycle = int(built.clock["cycle"])
    state = {key: array.copy() for key, array in _arrays(built, cycle).items()}
    state["learning"] = np.array([built.clock["learning"]])
    for pathway, modulation in zip(built.pathways, built.table["modulation"], strict=True):
        if isinstance(pathway, ReplayedPathway):
            state |= pathway.traces(modulation if built.clock["owed"] else 0)
        if pathway.frozen is not None:
            state[f"frozen/{pathway.name}"] = pathway.frozen_flags()
        if pathway.altered:
            state[f"weights/{pathway.name}"] = pathway.read()
        if pathway.delay > 1:
            state[f"delayed/{pathway.name}"] = pathway.delayed(cycle).ravel()
    state |= _shares(built)
    for name, population in built.own.items():
        state[f"lesioned/{name}"] = np.array([not population.running])
        state[f"fired/{name}"] = built.fired(population)
        if population.lesioned.any():
            state[f"dead/{name}"] = population.lesioned.copy()
    return state


def restore(built: BuiltNetwork, state: Mapping[str, NDArray[Any]]) -> None:
    """Copy a state in, or refuse it and change nothing. Other parts' keys are ignored."""
    for key, array in _arrays(built, 0).items():
        _check(key, state, array)
    for pathway in built.pathways:
        if pathway.rule or f"weights/{pathway.name}" in state:
            _check(f"weights/{pathway.name}", state, pathway.weights[: len(pathway.targets)])
        if f"frozen/{pathway.name}" in state:
            _check(f"frozen/{pathway.name}", state, pathway.frozen_flags())
        for key, array in pathway.traces().items() if isinstance(pathway, ReplayedPathway) else ():
            _check(key, state, array)
        if pathway.delay > 1:
            _check(f"delayed/{pathway.name}", state, pathway.delayed(0).ravel())
    for name, population in built.own.items():
        if f"dead/{name}" in state:
            _check(f"dead/{name}", state, population.lesioned)
    if not state["owed"][0] <= state["lessons"][0] <= state["cycle"][0]:
        raise ValueError("the state's counts of cycles contradict each other")
    spikes = {name: _spikes(built, state, name) for name in built.populations}
    shares: defaultdict[str, dict[int, NDArray[Any]]] = defaultdict(dict)
    for key in (key for key in state if key.startswith("shares/")):
        name, _, number = key.removeprefix("shares/").rpartition(">")
        shares[name][int(number)] = checks.numbers(key, state[key]).astype(np.float32).ravel()

    cycle = int(state["cycle"][0])
    for key, array in _arrays(built, cycle).items():
        array[...] = state[key]
    for pathway, record in zip(built.pathways, built.table, strict=True):
        if isinstance(pathway, ReplayedPathway):
            pathway.restore(state, record)
        if pathway.rule:
            pathway.freeze(np.asarray(state.get(f"frozen/{pathway.name}", False)))
        if f"weights/{pathway.name}" in state:
            pathway.write(np.asarray(state[f"weights/{pathway.name}"]))
        else:
            pathway.revert()
        pathway.shares = shares[pathway.name]
    for population, rows in _delayed(built, state).items():
        for sent, row in enumerate(rows, cycle - 1 - len(rows)):
            flags = np.unpackbits(row.view(np.uint8), count=population.size, bitorder="little")
            built.accept(population, flags.nonzero()[0], sent)
    for name, population in built.populations.items():
        built.accept(population, spikes[name], cycle - 1)
        if population.here:
            population.drop_deferred()
            population.lesioned[:] = state.get(f"dead/{name}", False)
            built.input_changed(population)
    built.weights_changed()


def blank(built: BuiltNetwork, keep_weights: bool) -> State:
    """The state of cycle 0, with the weights as they were built or as they now are."""
    state = {key: np.zeros_like(array) for key, array in _arrays(built, 0).items()}
    state |= {f"fired/{name}": np.empty(0, np.int32) for name in built.own}
    if keep_weights:
        built.finish_learning()
        for population in built.own.values():
            built.catch_up(population)
        state |= _shares(built)
    for pathway in built.pathways:
        if isinstance(pathway, ReplayedPathway):
            state |= {key: np.zeros_like(array) for key, array in pathway.traces().items()}
        if keep_weights and pathway.altered:
            state[f"weights/{pathway.name}"] = pathway.snapshot(int(built.clock["lessons"])).data
        elif pathway.rule:
            state[f"weights/{pathway.name}"] = pathway.initial
        if pathway.delay > 1:
            state[f"delayed/{pathway.name}"] = np.zeros_like(pathway.delayed(0).ravel())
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


def _shares(built: BuiltNetwork) -> State:
    return {
        f"shares/{pathway.name}>{number}": weights.copy()
        for pathway in built.pathways
        for number, weights in pathway.shares.items()
    }


def _delayed(
    built: BuiltNetwork, state: Mapping[str, NDArray[Any]]
) -> dict[Population, NDArray[Any]]:
    """Each source's spikes in the cycles before the last, from all its pathways' shares."""
    found: dict[Population, NDArray[Any]] = {}
    for pathway in sorted(built.pathways, key=lambda each: -each.delay):
        if cycles := pathway.delay - 1:
            own = np.reshape(state[f"delayed/{pathway.name}"], (cycles, pathway.source.blocks))
            found.setdefault(pathway.source, np.zeros(own.shape, np.uint64))[-cycles:] |= own
    return found


def _arrays(built: BuiltNetwork, cycle: int) -> State:
    """Views of the running arrays as this cycle begins, but for the weights."""
    arrays = {key: built.clocks[key] for key in ("cycle", "lessons", "owed")}
    for name, population in built.own.items():
        record = built.subnets[population.index : population.index + 1]
        arrays[f"activation/{name}"] = population.activation(cycle)
        arrays[f"fatigue/{name}"] = population.fatigue(cycle)
        if np.any(population.neuron.refractory):
            arrays[f"resting/{name}"] = population.resting(cycle)
        arrays[f"drive/{name}"] = population.drive
        arrays[f"clamp/{name}"] = population.clamp
        arrays[f"spikes/{name}"] = record["total"]
        arrays[f"hash/{name}"] = record["history"]
    for pathway in built.pathways:
        if pathway.short_term:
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


def _spikes(built: BuiltNetwork, state: Mapping[str, NDArray[Any]], name: str) -> NDArray[Any]:
    key, population = f"fired/{name}", built.populations[name]
    if population.here and key not in state:
        raise ValueError(f"the state has no {key!r}: it is of another network")
    spikes = np.unique(checks.indices(f"the state's {key!r}", state.get(key, ()), population.size))
    newly_lesioned = not population.running and not np.any(state.get(f"lesioned/{name}", False))
    return spikes[:0] if population.here and newly_lesioned else spikes
