"""The whole agent: its subsystems, joined port to port."""

import warnings
from collections.abc import Callable, Collection
from pkgutil import resolve_name

from pydantic import Field

from cabot import Network
from cabot.circuits import Circuit, inputs, join, outputs
from cabot.circuits.populations import SMALLEST
from cabot_common.files import InputError, InputWarning, Settings, Strict, suggest
from cabot_common.garbage import uncollected
from subsystems.mistakes import find_mistakes

__all__ = ["build_agent"]

BODY = "body"
"""Input ports whose names start so are set from outside the network."""
SHIPPED = "subsystems."
"""The shipped subsystems' circuits have a size. A user's own are given a minimal one."""


class AgentConfig(Strict):
    assembly_size: int = Field(ge=SMALLEST, le=512)
    subsystems: dict[str, str]


def build_agent(
    seed: int = 0, settings: Settings | None = None, parts: Collection[str] | None = None
) -> Network:
    """Describe the subsystems, and connect each input port to the output of the same name.

    Given `parts`, only those are described, and their inputs from the others are left open.
    Likely mistakes in the words and plans each give an `InputWarning`.
    """
    settings = settings or Settings()
    config = settings.get("agent", AgentConfig)
    subsystems = config.subsystems
    chosen = list(subsystems if parts is None else parts)
    net = Network(seed=seed)
    for name in chosen:
        if name not in subsystems:
            raise InputError(f"there is no subsystem {name!r}{suggest(name, subsystems)}")
        build = _builder(name, subsystems[name])
        shipped = getattr(build, "__module__", "").startswith(SHIPPED)
        with uncollected():
            build(Circuit(net, name, config.assembly_size if shipped else None), settings)
    for name in (it for it in chosen if not subsystems[it].startswith(SHIPPED)):
        _stand_in_for_missing_ports(net, name, settings)
    join(net, outside=[BODY, *(subsystems.keys() - chosen)])

    def ports_heard_by(name: str) -> Collection[str]:
        if name in chosen:
            return inputs(net)
        alone = Network(seed=seed)
        _builder(name, subsystems[name])(Circuit(alone, name), settings)
        return inputs(alone)

    for mistake in find_mistakes(settings, net, subsystems, ports_heard_by):
        warnings.warn(mistake, InputWarning, stacklevel=2)
    return net


def is_shipped(settings: Settings) -> bool:
    """Whether every subsystem is described by our own code."""
    references = settings.get("agent", AgentConfig).subsystems.values()
    return all(reference.startswith(SHIPPED) for reference in references)


def _stand_in_for_missing_ports(net: Network, part: str, settings: Settings) -> None:
    """A user's subsystem may be older than some ports of the one that it replaces."""
    wanted = {name for name in inputs(net) if name.startswith(f"{part}.")} - outputs(net).keys()
    reference = Settings().get("agent", AgentConfig).subsystems.get(part)
    if not wanted or reference is None:
        return
    shipped = Network()
    _builder(part, reference)(Circuit(shipped, part), settings)
    if missing := sorted(wanted.intersection(outputs(shipped))):
        circuit = Circuit(net, part)
        silence = circuit.gate("missing_ports")
        for name in missing:
            circuit.output(name.removeprefix(f"{part}."), silence)
        listed = ", ".join(missing[:5]) + f" and {len(missing) - 5} more" * (len(missing) > 5)
        note = f"agent.subsystems.{part}: offers no {listed}, so what needs those will fail"
        warnings.warn(note, InputWarning, stacklevel=3)


def _builder(name: str, reference: str) -> Callable[[Circuit, Settings], None]:
    try:
        return resolve_name(reference)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(
            f"agent.subsystems.{name}: cannot find {reference!r} ({error}); "
            "write package.module:function"
        ) from error
