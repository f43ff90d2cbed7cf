"""The whole agent in this process, for tests, sweeps and notebooks."""

# ruff: noqa: E402 - a hidden package must be noticed before it is imported

import warnings
from collections.abc import Callable, Iterable
from copy import deepcopy
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any, Self, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from cabot_common.hiding import require

require("cabot", "subsystems", "world")

from cabot import Network, Simulator
from cabot.circuits import inputs
from cabot.interrupts import Uninterrupted
from cabot_common.body import Truth
from cabot_common.files import InputError, InputWarning, Settings
from cabot_common.files.changes import is_agent_file
from launch.runtime.bodies import Where, check_look, layout_of, make_body
from launch.runtime.conversation import MAX_CYCLES
from launch.runtime.damage import Doses, add_noise, by_subnet, kill_neurons, read_doses
from launch.runtime.log import Event
from launch.runtime.loop import Loop, Snapshot
from launch.runtime.savefile import load_run, save_run
from launch.runtime.script import ScriptPlayer, check_names, parse_script
from subsystems.agent import build_agent
from world.base import Observation
from world.body import Walker
from world.local import LocalWorld
from world.space.movement import Pose

__all__ = ["Outcome", "Session"]


Method = TypeVar("Method", bound=Callable[..., Any])


def _whole(method: Method) -> Method:
    """The same method, but Ctrl-C waits until it has returned."""

    @wraps(method)
    def uninterrupted(*arguments: Any, **keywords: Any) -> Any:
        with Uninterrupted():
            return method(*arguments, **keywords)

    return cast(Method, uninterrupted)


@dataclass(frozen=True)
class Outcome:
    """How a command ended, how many cycles that took, and where the agent then was.

    Attributes:
        text: The line as it was typed.
        status: "done", "refused", "failed", "stopped" or "timeout".
        reply: What the agent said.
        cycles: From the typing of the line to its outcome.
        pose: The true `x` and `y` in metres, and `heading` in degrees anticlockwise from east.
        room: The name of the room, or None in a corridor.
        truth: All that the body says is so. With a body of your own, `pose` and `room` are None.
    """

    text: str
    status: str
    reply: str
    cycles: int
    pose: Pose
    room: str | None
    truth: Truth = field(default_factory=Truth, repr=False, compare=False)


class Session(Loop):
    """The agent in a world, with no Ray, no window and no second process.

    It runs the same loop as the command line, and gives the same spikes. `events` is the log and
    `outcomes` has each command's outcome by its id. `net` stands in for the agent that `seed` and
    `settings` would build, so that several sessions can share one.

    `kill` and `noise` damage it as the flags do: `kill=0.1`, `kill={"parser": 0.2}` or
    `kill=[0.1, "vision=0"]`. With `noise`, the session has its own copy of `net`.

    Ctrl-C stops it between two cycles, and `wait` carries on. `copy.deepcopy` and `pickle` give an
    independent twin, without the watchers.

    Args:
        layout: The world, or the path of a world file; by default the paper's four rooms. The path
            of an agent's file will do here too.
        seed: One seed gives one result.
        lesions: Names of subsystems or subnets that never fire.
        settings: Changes to the parameters, words and plans.
        max_cycles: A command that has taken so many ends as "timeout".
        net: A network to run, in place of building one.
        kill: The fraction of the neurons that are dead.
        noise: The standard deviation of their noise, in thresholds.
        agent: The path of an agent's file; by default the agent is CABot3.
        without: Subsystems and packs to leave out. What needs them goes too, with a warning.
    """

    sim: Simulator

    # Whatever changes a run is done whole, or not at all.
    step = _whole(Loop.step)
    type = _whole(Loop.type)
    direct = _whole(Loop.direct)
    kill = _whole(Loop.kill)
    interrupt = _whole(Loop.interrupt)
    snapshot = _whole(Loop.snapshot)
    restore = _whole(Loop.restore)

    def __init__(
        self,
        layout: Where = None,
        seed: int = 0,
        lesions: Iterable[str] = (),
        settings: Settings | None = None,
        max_cycles: int = MAX_CYCLES,
        net: Network | None = None,
        *,
        kill: Doses = (),
        noise: Doses = (),
        agent: str | Path | None = None,
        without: Iterable[str] = (),
    ) -> None:
        settings = settings or Settings()
        if agent is None and isinstance(layout, str | Path) and is_agent_file(layout):
            agent, layout = layout, None
        if agent or without:
            settings = settings.within(agent, without)
            for note in settings.agent.notes:
                warnings.warn(note, InputWarning, stacklevel=2)
        body = make_body(settings, layout)
        kill, noise = read_doses(kill, "kill"), read_doses(noise, "noise")
        if net is None:
            net = build_agent(seed, settings)
        elif noise:
            net = deepcopy(net)  # since other sessions may share it
        fractions = by_subnet(net, kill, "kill")
        add_noise(net, noise)
        check_look(body, inputs(net))
        super().__init__(net, Simulator(net, lesions=tuple(lesions)), body, settings, max_cycles)
        kill_neurons(self.sim, fractions)
        self.events: list[Event] = []
        self.outcomes: dict[int, Outcome] = {}
        self._typed_at: dict[int, int] = {}
        self._noise, self._origin = noise, body.truth()
        self._blank = self.snapshot()

    @classmethod
    def load(
        cls,
        path: str | Path,
        new_world: Where = None,
        max_cycles: int = MAX_CYCLES,
        *,
        agent: str | Path | None = None,
    ) -> Self:
        """Carry on from a file that `save` or `--save` wrote, or raise `InputError`.

        Args:
            path: The saved brain.
            new_world: A layout or a world file. The agent is put at its starting pose, untold.
            max_cycles: A command that has taken so many ends as "timeout".
            agent: The agent's file, if its body is yours and has not been imported.
        """
        saved = load_run(Path(path), Settings(agent=agent))
        if new_world is not None:
            saved = saved.moved_to(new_world)
        net, layout = saved.net, layout_of(saved.body())
        session = cls(layout, net.seed, saved.lesions, saved.settings, max_cycles, net)
        try:
            saved.restore(session)
        except BaseException:
            session.close()
            raise
        session._noise, session._origin = saved.noise, session.body.truth()
        session.begin_log()
        return session

    def save(self, path: str | Path) -> None:
        """Write the brain and its world to `path` as `--save` does, whole or not at all."""
        lesions = self.sim.lesions
        save_run(Path(path), self.net, self.snapshot(), lesions, self.settings, self._noise)

    @property
    def world(self) -> LocalWorld:
        """The 3D world."""
        return cast(LocalWorld, self._walker().world)

    @property
    def pose(self) -> Pose:
        """Where the agent truly is."""
        return self._observe().pose

    @property
    def room(self) -> str | None:
        """The name of the room that the agent is in, or None in a corridor."""
        return self._observe().room

    @property
    def eye(self) -> NDArray[np.uint8]:
        """The frame that the agent last saw: 50×50 light levels, in rows from the top."""
        return self._observe().frame.copy()

    def place(self, x: float, y: float, heading: float) -> None:
        """Put the agent somewhere else, without telling it.

        Args:
            x: Metres east.
            y: Metres north.
            heading: Degrees anticlockwise from east.
        """
        self.direct("place", x=x, y=y, heading=heading)

    def mirror(self, on: bool) -> None:
        """Swap the agent's left and right turns if `on`, or else put them back, untold."""
        self.direct("mirror", on=on)

    def say(self, text: str) -> Outcome:
        """Type the `text` of a command, and run until it has its outcome.

        Raises:
            InputError: For `help`, which is no command.
        """
        command = self.type(text)
        if command is None:
            raise InputError(f"{text!r} is not a command to the agent")
        self.wait(command)
        return self.outcomes[command]

    def play(self, script: str) -> list[Outcome]:
        """Run the text of a `script`, and return its commands' outcomes in the order typed."""
        lines = parse_script(script, self.body)
        check_names(lines, self.net)
        first = len(self.events)
        ScriptPlayer(self).play(lines)
        return [self.outcomes[e["id"]] for e in self.events[first:] if e["event"] == "command"]

    @_whole
    def reset(self, layout: Where = None) -> None:
        """Start again with a blank brain, in this world or in `layout`, without building it anew.

        It has the damage that the session was made with, and none that was done since.
        """
        rest = self._blank.rest
        if layout or isinstance(self.body, Walker):
            with make_body(self.settings, layout or self.world.layout) as body:
                rest = rest | {"body": body.state()}
        self.restore(Snapshot(self._blank.brain, rest))
        self.nerves.sense()
        self.events, self.outcomes, self._typed_at = [], {}, {}
        self._origin = self.body.truth()

    def close(self) -> None:
        """Release the simulator and the world."""
        self.sim.close()
        self.body.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def publish(self, event: Event) -> None:
        self.events.append(event)
        if event["event"] == "command":
            self._typed_at[event["id"]] = event["cycle"]
        elif event["event"] == "outcome":
            walks = isinstance(self.body, Walker)
            self.outcomes[event["id"]] = Outcome(
                event["text"],
                event["status"],
                event["reply"],
                event["cycle"] - self._typed_at.get(event["id"], 0),
                Pose(event["x"], event["y"], event["heading"]) if walks else cast(Pose, None),
                event["room"] if walks else None,
                self.body.truth(),
            )
        super().publish(event)

    @_whole
    def _observe(self) -> Observation:
        self.nerves.settle()
        return self._walker().observe()

    def _walker(self) -> Walker:
        if not isinstance(self.body, Walker):
            raise AttributeError("this agent is not in the 3D world; see session.body.truth()")
        return self.body

    def __getstate__(self) -> dict[str, Any]:
        """A copy has none of the caller's functions, since those would act on the original."""
        return self.__dict__ | {"watchers": [], "listeners": [], "user": None}

    def _repr_png_(self) -> bytes | None:
        """What a notebook shows."""
        from world.render.plan_view import plan_view_and_eye

        if not isinstance(self.body, Walker):
            return None
        seen, path = self._observe(), [(self._origin["x"], self._origin["y"])]
        for event in self.events:
            if event["event"] == "place":
                path.clear()
            if event["event"] in ("place", "action"):
                path.append((event["x"], event["y"]))
        title = f"Cycle {self.cycle:,}, in {seen.room or 'a corridor'}"
        return plan_view_and_eye(self.world.layout, path, seen, title)
