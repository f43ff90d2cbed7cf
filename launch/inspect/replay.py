"""Repeat a logged run in this process, doing the same things at the same cycles."""

from collections import deque
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from cabot_common.files import InputError, Settings, validate
from launch.console.terminal import Transcript
from launch.runtime.damage import Dose, add_noise, by_subnet, kill_neurons, read_doses
from launch.runtime.log import Event, read_log
from launch.runtime.names import named_subnets
from launch.runtime.savefile import load_run
from launch.session import Session
from subsystems.agent import build_agent
from world.local import WorldState

AGENTS_OWN = ("action", "outcome")


class Diverged(RuntimeError):
    """The repeat is not the run that was logged."""


class EventKeys(BaseModel):
    """The keys of an event that a replay needs. Later versions may add others."""

    model_config = ConfigDict(extra="ignore", allow_inf_nan=False)


class LoadedKeys(EventKeys):
    file: Path
    digest: str


class StartKeys(EventKeys):
    seed: int = Field(ge=0)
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


class PlaceKeys(EventKeys):
    x: float
    y: float
    heading: float


class MirrorKeys(EventKeys):
    on: bool


class KillKeys(EventKeys):
    kill: list[Dose]


class EndKeys(EventKeys):
    digest: str


NEEDED: dict[str, type[EventKeys]] = {
    "command": CommandKeys,
    "place": PlaceKeys,
    "mirror": MirrorKeys,
    "kill": KillKeys,
    "end": EndKeys,
}


def replay(path: Path, extra: Settings, brain: Path | None = None) -> str:
    """Repeat a run and say what agreed, or raise `Diverged`. `extra` goes over its settings."""
    events = _checked(path)
    expected = deque(event for event in events if event["event"] in AGENTS_OWN)
    compared, end = len(expected), events[-1]
    ended = end["event"] == "end"

    def compare(event: Event) -> None:
        if event["event"] not in AGENTS_OWN or not (expected or ended):
            return
        logged = expected.popleft() if expected else end
        if any(logged.get(key) != value for key, value in event.items()):
            raise Diverged(f"{path}: the log has {_brief(logged)}\nbut the replay, {_brief(event)}")

    with _session(validate(events[0], StartKeys, f"{path}: start"), extra, brain) as session:
        session.listeners += [compare, Transcript().show]
        session.begin_log()
        for event in events[1:]:
            if event["event"] != "failure":
                session.idle(event["cycle"] - session.cycle)
                _repeat(event, session)
        session.body.observe()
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


def _session(start: StartKeys, extra: Settings, brain: Path | None) -> Session:
    settings = Settings.from_changes([*start.settings, *extra.changes])
    layout = validate(start.world, WorldState, "the log's world").layout
    if brain and not start.loaded:
        raise InputError(f"--load {brain}: the logged run began with a blank brain; drop --load")
    saved = load_run(brain or start.loaded.file) if start.loaded else None
    net = saved.net if saved else build_agent(start.seed, settings)
    named_subnets(net, start.lesions, "the log's lesions")
    add_noise(net, read_doses(start.noise, "noise"), "the log's noise")
    session = Session(layout, start.seed, start.lesions, settings, start.max_cycles, net)
    if saved and start.loaded:
        saved.restore(session)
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
        case "place":
            session.place(event["x"], event["y"], event["heading"])
        case "mirror":
            session.mirror(event["on"])
        case "kill":
            session.kill(event["kill"])
        case "interrupt":
            session.interrupt()


def _brief(event: Event) -> str:
    return ", ".join(f"{key} {value!r}" for key, value in event.items())
