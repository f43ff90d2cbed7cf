"""The whole agent: its subsystems, joined port to port."""

import warnings
from collections.abc import Callable, Collection
from functools import cache
from math import prod

from cabot import Group, Network
from cabot.circuits import Circuit, inputs, join, outputs, port_lags
from cabot.circuits.ports import BODY, Lags
from cabot_common.body import Declaration, Sheet
from cabot_common.files import InputError, InputWarning, Settings, suggest
from cabot_common.garbage import uncollected
from cabot_common.legacy.config import is_old
from subsystems.declared import body_of, has_all_packs
from subsystems.mistakes import find_mistakes

__all__ = ["build_agent"]

PLANNING = "planning"


def build_agent(
    seed: int = 0, settings: Settings | None = None, parts: Collection[str] | None = None
) -> Network:
    """Describe the subsystems, and connect each input port to the output of the same name.

    Likely mistakes in the words and plans each give an `InputWarning`.

    Args:
        seed: One seed gives one network.
        settings: What the agent is made of, and its parameters.
        parts: Describe only these subsystems, and leave open their inputs from the others.
    """
    settings = settings or Settings()
    subsystems = settings.subsystems
    body = cache(lambda: body_of(settings))  # which a subsystem with no senses can do without
    chosen = list(subsystems if parts is None else parts)
    for name in chosen:
        if name not in subsystems:
            raise InputError(f"there is no subsystem {name!r}{suggest(name, subsystems)}")
    if PLANNING in chosen:
        _check_needs(settings, BODY, [*body().ports, *(f"{BODY}.{act}" for act in body().actions)])
    builders = {name: builder(settings, name) for name in chosen}
    net = Network(seed=seed)

    @cache
    def alone(name: str) -> Network:
        """A subsystem that is not in `net`, for what its ports are."""
        other = Network(seed=seed)
        builder(settings, name)(Circuit(other, name, _size(settings, name)), settings)
        return other

    def offered(name: str) -> Lags | None:
        if name == BODY:
            return dict.fromkeys(body().ports, 0)
        if name in chosen or name not in subsystems:
            return port_lags(net, name)
        # Only the plans count lags, and a bench without them should not wait for the others.
        return port_lags(alone(name), name) if PLANNING in chosen else None

    for name in sorted(chosen, key=lambda name: name == PLANNING):  # plans test the others' ports
        with uncollected():
            builders[name](Circuit(net, name, _size(settings, name), offered), settings)
        _check_needs(settings, name, outputs(net))
    if sensed := _sensed(net):
        _check_senses(sensed, settings, body())
    absent = {*settings.agent.config.subsystems} - {*chosen}
    join(net, outside=[BODY, *absent], silent=_silent(net, settings, chosen))

    heard_by = lambda name: inputs(net if name in chosen else alone(name))  # noqa: E731
    mistakes = list(find_mistakes(settings, net, subsystems, heard_by))
    for name in filter(settings.is_users, chosen):
        if name not in settings.asked_for and settings.users_layers(name):
            cure = f'read them with settings.get("{name}", Model)'
            mistakes.append(f"{settings.locate(name)}: the subsystem takes no settings; {cure}")
    for mistake in mistakes:
        warnings.warn(mistake, InputWarning, stacklevel=2)
    return net


def builder(settings: Settings, name: str) -> Callable[[Circuit, Settings], None]:
    """The function that describes one of the agent's subsystems."""
    return settings.find(settings.subsystems[name], "agent", "subsystems", name)


def is_shipped(settings: Settings) -> bool:
    """Whether the body and every subsystem are our own code."""
    ours = settings.agent.config.body == Settings().agent.config.body
    return ours and not any(map(settings.is_users, settings.subsystems))


def _size(settings: Settings, name: str) -> int | None:
    """A subsystem that a config file of format 1 names was written for minimal assemblies."""
    old = settings.is_users(name) and is_old(settings, "agent", "subsystems", name)
    return None if old else settings.agent.config.assembly_size


def _check_needs(settings: Settings, part: str, ports: Collection[str]) -> None:
    """Refuse a pack that needs a port which this part lacks. `a.b` is met by `a.b.c` too."""
    for file, pack in settings.agent.packs.values():
        for need in (need for need in pack.needs if need.startswith(f"{part}.")):
            if not any(f"{port}.".startswith(f"{need}.") for port in ports):
                cure = suggest(need, ports) or f"; leave the pack {pack.name} out"
                raise InputError(f"{file}: pack.needs: this agent has no {need!r}{cure}")


def _sensed(net: Network) -> dict[str, list[Group]]:
    """The input ports that are for the body's senses, and not for the words of the text channel."""
    return {
        port: listeners
        for port, listeners in inputs(net).items()
        if port.startswith(f"{BODY}.") and port.split(".")[1] not in ("word", "letter")
    }


def _check_senses(sensed: dict[str, list[Group]], settings: Settings, body: Declaration) -> None:
    """Refuse a subsystem that listens for a sense which the body lacks."""
    sheets = {f"{BODY}.{name}.": s for name, s in body.senses.items() if isinstance(s, Sheet)}
    ports = {*body.ports}
    for port, listeners in sensed.items():
        sheet = next((sheet for name, sheet in sheets.items() if f"{port}.".startswith(name)), None)
        for cells in listeners:
            if sheet and sheet.shape and len(cells) != prod(sheet.shape):
                fault = f"has {len(cells)} neurons for {port!r}, whose shape is {sheet.shape}"
            elif not sheet and port not in ports:
                cure = suggest(port, ports) or "; declare it among the body's senses"
                fault = f"listens to {port!r}, which the body does not sense{cure}"
            else:
                continue
            key = "agent", "subsystems", cells.subnet.part
            if not is_old(settings, *key):
                raise InputError(f"{settings.locate(*key)}: {fault}")
            warnings.warn(f"{settings.locate(*key)}: {fault}", InputWarning, stacklevel=3)


def _silent(net: Network, settings: Settings, chosen: list[str]) -> set[str]:
    """The inputs that nothing offers, for a reason that is no mistake."""
    unmet, ours = inputs(net).keys() - outputs(net).keys(), Settings()
    silent: set[str] = set()
    if not has_all_packs(settings):  # our subsystems listen for every pack's requests
        silent |= {
            port
            for port, listeners in inputs(net).items()
            if port in unmet
            and port.startswith(f"{PLANNING}.")
            and not any(settings.is_users(cells.subnet.part) for cells in listeners)
        }
    for part in chosen:  # a user's subsystem may be older than some ports of the one it replaces
        wanted = {port for port in unmet if port.startswith(f"{part}.")}
        if wanted and settings.is_users(part) and part in ours.subsystems:
            missing = sorted(wanted.intersection(outputs(build_agent(0, ours, [part]))))
            silent.update(missing)
            listed = ", ".join(missing[:5]) + f" and {len(missing) - 5} more" * (len(missing) > 5)
            note = f"agent.subsystems.{part}: offers no {listed}, so what needs those will fail"
            if missing:
                warnings.warn(note, InputWarning, stacklevel=3)
    return silent
