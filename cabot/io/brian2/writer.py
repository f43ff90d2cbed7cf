"""Write a simulator out as a Brian2 model."""

import hashlib
import math
import tempfile
import zipfile
from dataclasses import asdict, fields
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from cabot.backend.state import State
from cabot.backend.wiring import Wiring, wire
from cabot.equations import shipped_kind
from cabot.groups import Subnet
from cabot.io.brian2.arrays import MOST, Arrays
from cabot.io.storage import Location
from cabot.learning import (
    LEAST_WEIGHT,
    SHIPPED,
    Compensatory,
    Correlational,
    Modulated,
    Rule,
    unmodulated,
)

FORMAT = 2
MODEL, ARRAYS = "model.py", "arrays.npz"
LONGEST_NAME = 65_000  # bytes; a zip file's member has a name of at most 65,535


def to_brian2(sim: Any, folder: Location) -> None:
    """Write `model.py` and `arrays.npz`, with which Brian2 runs on from the simulator's state.

    Args:
        sim: A `Simulator` or a `Cluster`, at any cycle.
        folder: An earlier export there is replaced, unless its `model.py` has been edited.

    Raises:
        ValueError: If something cannot be exported. Nothing is written then.
    """
    if not hasattr(sim, "check_whole"):
        raise TypeError(f"expected a Simulator or a Cluster, not {sim!r}")
    folder, net = Path(folder), sim.net
    sim.check_whole("exported")
    if not 0 < net.neurons <= MOST:
        raise ValueError(f"cannot export {net.neurons:,} neurons: Brian2 needs 1 to {MOST:,}")
    for name in net.subnets:
        _check_name(name)
    for rule in (unmodulated(each.learning) for each in net.projections):
        if rule and not shipped_kind(rule):
            raise ValueError(f"cannot export {type(rule).__name__}, which is a rule of your own")
    _check_folder(folder)
    state = sim.state()
    wirings = [each for each in wire(net) if each.matrix.nnz]
    arrays = Arrays(net, wirings, state)
    subnets = "".join(map(_subnet_row, net.subnets.values()))
    pathways = "".join(map(_pathway_row, wirings))
    program = _program(
        {
            "SEED = 0": net.seed % 2**32,
            "FIRST_CYCLE = 0": int(state["cycle"][0]),
            "LEARNING = True": sim.learning,
            "OWED = False": bool(state["owed"][0]),
            "PLAYS = 0": arrays.plays,
            "SUBNETS: dict[str, Subnet] = {}": f"{{\n{subnets}}}",
            "PATHWAYS: list[Pathway] = []": f"[\n{pathways}]",
        }
    )
    stamps = {"format": np.array(FORMAT), "model_sha256": np.array(_checksum(program))}
    _write(folder, program, arrays.joined() | stamps)


def _check_name(name: str) -> None:
    encoded = name.encode(errors="ignore")
    if "\0" in name or encoded.decode() != name or len(encoded) > LONGEST_NAME:
        raise ValueError(f"cannot export the subnet {name[:80]!r}: spikes.npz cannot hold its name")


def _check_folder(folder: Path) -> None:
    """A user's own work is never replaced."""
    if not any((folder / name).exists() for name in (MODEL, ARRAYS)):
        return
    try:
        with np.load(folder / ARRAYS) as earlier:
            written = str(earlier["model_sha256"])
        if not (folder / MODEL).exists() or written == _checksum((folder / MODEL).read_bytes()):
            return
    except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile):
        pass
    raise ValueError(
        f"cannot export to {folder}: its {MODEL} or {ARRAYS} has been edited, or is not an export; "
        "choose another folder, or remove them"
    )


def _checksum(program: bytes) -> str:
    return hashlib.sha256(program).hexdigest()


def _subnet_row(subnet: Subnet) -> str:
    parameters = asdict(subnet.neuron) | dict.fromkeys(subnet.neuron.arrays)
    if (refractory := parameters.pop("refractory")) != 0:
        parameters["refractory_cycles"] = refractory
    return f"    {str(subnet.name)!r}: Subnet({subnet.size}, {_keywords(parameters)}),\n"


def _pathway_row(wiring: Wiring) -> str:
    words = f"{str(wiring.source)!r}, {str(wiring.target)!r}, delay={wiring.delay}"
    if wiring.rule:
        kind = shipped_kind(unmodulated(wiring.rule))
        name = next(name for name in SHIPPED if SHIPPED[name] is kind).replace("-", "_")
        words += f", rule={name!r}, {_keywords(_rule_parameters(wiring.rule))}"
    return f"    Pathway({words}),{'  # pooled' if wiring.pools else ''}\n"


def _rule_parameters(rule: Rule) -> dict[str, Any]:
    """The numbers of the model's `Pathway`."""
    match rule:
        case Modulated():
            own = _rule_parameters(rule.rule)
            return own | {"most": min(own["most"], own["ceiling"]), "tau": rule.tau}
        case Correlational():
            least, most = LEAST_WEIGHT, math.inf
        case Compensatory(margin=margin):
            least, most = max(margin, LEAST_WEIGHT), max(rule.ceiling - margin, LEAST_WEIGHT)
        case _:
            least, most = getattr(rule, "floor", 0), rule.ceiling
    names = {field.name for field in fields(shipped_kind(rule) or rule)} - {"margin", "floor"}
    return {k: v for k, v in asdict(rule).items() if k in names} | {"least": least, "most": most}


def _keywords(numbers: dict[str, Any]) -> str:
    texts = {name: repr(None if each is None else float(each)) for name, each in numbers.items()}
    return ", ".join(
        f"{name}={text.removesuffix('.0').replace('inf', 'np.inf')}" for name, text in texts.items()
    )


def _program(values: dict[str, object]) -> bytes:
    """The model's text, in which each of these assignments is given its value."""
    lines = files("cabot.io.brian2").joinpath(MODEL).read_text(encoding="utf-8").splitlines()
    for number, line in enumerate(lines):
        statement, mark, comment = line.partition("  # ")
        if statement in values:
            lines[number] = f"{statement.partition(' = ')[0]} = {values[statement]}{mark}{comment}"
    return "\n".join([*lines, ""]).encode()


def _write(folder: Path, program: bytes, arrays: State) -> None:
    """Write both files whole before either takes the place of an older one."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".cabot-", dir=folder) as drafts:
            Path(drafts, MODEL).write_bytes(program)
            np.savez_compressed(Path(drafts, ARRAYS), **arrays)  # type: ignore[arg-type]
            for name in (ARRAYS, MODEL):
                Path(drafts, name).replace(folder / name)
    except OSError as error:
        raise ValueError(f"cannot export to {folder}: {error.strerror or error}") from error
