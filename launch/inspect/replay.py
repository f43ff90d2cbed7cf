"""Repeat a logged run in this process, doing the same things at the same cycles."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from cabot import Network
from cabot_common.files import InputError, Settings, validate
from launch.console.terminal import Transcript
from launch.inspect.reenact import arguments_of, first_misfit, plain
from launch.runtime.bodies import body_for, layout_of
from launch.runtime.damage import Dose, add_noise, by_subnet, kill_neurons, read_doses
from launch.runtime.design import design_change
from launch.runtime.log import Event, read_log
from launch.runtime.names import named_subnets
from launch.runtime.savefile import SavedRun, load_run
from launch.session import Session
from subsystems.agent import build_agent

AGENTS_OWN = ("action", "outcome")


class Diverged(RuntimeError):
    """The repeat is not the run that was logged."""


class EventKeys(BaseModel):
    """The keys of an event that a replay needs. Later versions may add others."""

    model_config = ConfigDict(extra="ignore", allow_inf_nan=False)


class LoadedKeys(EventKeys):
    file: Path
    digest: str
    new_world: bool = False


class StartKeys(EventKeys):
    seed: int = Field(ge=0)
    neurons: int
    synapses: int
    design: dict[str, str] | None = None
    lesions: list[str]
    kill: list[Dose] = []
    noise: list[Dose] = []
    max_cycles: int = Field(ge=1)
    settings: list[tuple[str, dict[str, Any]]]
    world: dict[str, Any]
    loaded: LoadedKeys | None = None


class CommandKeys(EventKeys):
    text: str
    resumed: bool = False


class ActionKeys(EventKeys):
    action: str


class KillKeys(EventKeys):
    kill: list[Dose]


class EndKeys(EventKeys):
    digest: str


NEEDED: dict[str, type[EventKeys]] = {
    "command": CommandKeys,
    "action": ActionKeys,
    "kill": KillKeys,
    "end": EndKeys,
}


def replay(path: Path, extra: Settings, brain: Path | None = None) -> str:
    """Repeat a run and say what agreed, or raise `Diverged`. `extra` goes over its settings.

    If the agent that made the log can no longer be built, only its moves are repeated.
    """
    events = _checked(path)
    start = validate(events[0], StartKeys, f"{path}: start")
    logged = Settings.from_changes(start.settings)
    settings = Settings.from_changes([*start.settings, *extra.changes])
    if start.loaded:
        saved = load_run(brain or start.loaded.file, settings)
        return _compare(path, events, _session(start, settings, saved.net, saved))
    if brain:
        raise InputError(f"--load {brain}: the logged run began with a blank brain; drop --load")
    net = build_agent(start.seed, logged)
    if change := design_change(net, dict(start)):
        return _reenact(path, events, logged, f"{change}, so its spikes cannot be compared")
    if extra.changes:
        net = build_agent(start.seed, settings)
    return _compare(path, events, _session(start, settings, net))


def _reenact(path: Path, events: list[Event], settings: Settings, why: str) -> str:
    with body_for(settings, events[0]["world"], "the log's world") as body, _blaming(path):
        body.restore(events[0]["world"])
        misfit = first_misfit(body, body.declare(settings).actions, events[1:])
    if misfit:
        raise Diverged(f"{path}: {why}\nand its moves do not lead to {_brief(misfit)}")
    moves = sum(event["event"] == "action" for event in events)
    return f"{why}\nits {moves} moves were re-enacted without the agent, and the poses agree"


def _compare(path: Path, events: list[Event], session: Session) -> str:
    expected = deque(event for event in events if event["event"] in AGENTS_OWN)
    compared, end = len(expected), events[-1]
    ended = end["event"] == "end"

    def compare(event: Event) -> None:
        if event["event"] not in AGENTS_OWN or not (expected or ended):
            return
        logged = expected.popleft() if expected else end
        logged = {"size": event.get("size")} | logged  # which an older log may leave open
        if any(logged.get(key) != plain(value) for key, value in event.items()):
            raise Diverged(f"{path}: the log has {_brief(logged)}\nbut the replay, {_brief(event)}")

    with session:
        session.listeners += [compare, Transcript().show]
        session.begin_log()
        for event in events[1:]:
            if event["event"] != "failure":
                session.idle(event["cycle"] - session.cycle)
                with _blaming(path):
                    _repeat(event, session)
        session.nerves.settle()
        digest = session.sim.digest()
    if expected:
        raise Diverged(f"{path}: the log has {_brief(expected[0])}, which did not happen again")
    if not ended:
        return f"the log has no end, and so no digest; its {compared} moves and outcomes agree"
    if digest != end["digest"]:
        raise Diverged(f"{path}: the digest was {end['digest']}, but the replay's is {digest}")
    return f"the same: {compared} moves and outcomes, and the digest {digest}"


def _checked(path: Path) -> list[Event]:
    events = read_log(path)
    for number, event in enumerate(events, start=1):
        if model := NEEDED.get(event["event"]):
            event.update(validate(event, model, f"{path}: event {number}"))
    return events


def _session(
    start: StartKeys, settings: Settings, net: Network, saved: SavedRun | None = None
) -> Session:
    layout = layout_of(body_for(settings, start.world, "the log's world"))
    named_subnets(net, start.lesions, "the log's lesions")
    add_noise(net, read_doses(start.noise, "noise"), "the log's noise")
    session = Session(layout, start.seed, start.lesions, settings, start.max_cycles, net)
    if saved and start.loaded:
        (saved.moved_to(layout) if start.loaded.new_world else saved).restore(session)
        if session.sim.digest() != start.loaded.digest:
            raise InputError(
                f"{saved.path} is not the brain that the logged run began from; give that as --load"
            )
    kill_neurons(session.sim, by_subnet(net, read_doses(start.kill, "kill"), "the log's kill"))
    return session


def _repeat(event: Event, session: Session) -> None:
    match event["event"]:
        case "command" if not event["resumed"]:
            session.type(event["text"])
        case name if name in session.body.directives:
            session.direct(name, **arguments_of(event))
        case "kill":
            session.kill(event["kill"])
        case "interrupt":
            session.interrupt()


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Only the body knows what its directives take."""
    try:
        yield
    except TypeError as error:
        raise InputError(f"{path}: an event is not one that this body logs: {error}") from error


def _brief(event: Event) -> str:
    return ", ".join(f"{key} {value!r}" for key, value in event.items())
