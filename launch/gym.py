"""A brain for any Gymnasium task that has discrete actions."""

# ruff: noqa: E402 - a hidden package must be noticed before it is imported

import warnings
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self, SupportsFloat

from cabot_common.hiding import require

require("cabot", "subsystems", "world")

from cabot import Network, Simulator
from cabot.base import BaseSimulator
from cabot.interrupts import Uninterrupted
from cabot_common.files import InputError, InputWarning, Settings, suggest
from cabot_common.files.changes import SHIPPED
from launch.runtime.damage import Doses, by_subnet, kill_neurons, read_doses
from launch.runtime.log import Event
from launch.runtime.loop import Loop
from launch.runtime.names import named_subnets
from launch.runtime.savefile import load_run, save_run
from subsystems.agent import build_agent
from subsystems.declared import body_class
from world.gym_body import GymBody
from world.gym_task import Range, describe_task

__all__ = ["GymAgent"]

BRAINS = {path.stem: path for path in sorted((SHIPPED / "agents").glob("*.toml"))}


class GymAgent:
    """An agent that is given a task's two spaces, and never the environment itself.

    A text in the observation is typed to the agent, as each episode begins and when it changes.

    Args:
        observation_space: A `Discrete`, `MultiDiscrete`, `MultiBinary`, `Box` or `Text`, or a
            `Tuple` or `Dict` of those.
        action_space: A `Discrete`.
        brain: "learner", "babyai", or the path of an agent's file.
        seed: One seed gives one result.
        lesions: Names of subsystems or subnets that never fire.
        kill: The fraction of the neurons that are dead, as for a `Session`.
        bounds: A (low, high) pair for each dimension of a `Box`, or None to keep its own. With
            several boxes, the dimensions of one follow those of another.
        values: The (low, high) range of the discounted return; by default (-100, 100).
        settings: Changes to the parameters.
        local: False runs each subsystem as a Ray actor, with the same spikes.

    Attributes:
        net: The network.
        sim: What runs it.
        loop: The run loop, whose `listeners` are given the events of a log.
        outcome: The event in which the latest text had its outcome, or None until then.
    """

    sim: BaseSimulator
    outcome: Event | None
    _reads: bool

    def __init__(
        self,
        observation_space: Any,
        action_space: Any,
        brain: str | Path = "learner",
        seed: int = 0,
        lesions: Iterable[str] = (),
        kill: Doses | None = None,
        bounds: Sequence[Range | None] | None = None,
        values: Range | None = None,
        *,
        settings: Settings | None = None,
        local: bool = True,
    ) -> None:
        task = describe_task(observation_space, action_space, bounds, values)
        changes = (settings or Settings()).within(_file_of(brain), ()).changes
        settings = Settings.from_changes([*changes, ("the task", {"body": task.model_dump()})])
        doses, body = read_doses(() if kill is None else kill, "kill"), _body(settings)
        net = build_agent(seed, settings)
        fractions = by_subnet(net, doses, "kill")
        self._start(net, body, settings, lesions, local)
        kill_neurons(self.sim, fractions)

    @classmethod
    def load(cls, path: str | Path, brain: str | Path | None = None, *, local: bool = True) -> Self:
        """Carry on from a file that `save` or `--save` wrote, or raise `InputError`.

        Args:
            path: The saved brain.
            brain: The agent's file, if its body is yours and has not been imported.
            local: False runs it on Ray.
        """
        for ours in BRAINS.values():
            body_class(Settings(agent=ours))
        saved = load_run(Path(path), Settings(agent=brain and _file_of(brain)))
        agent = cls.__new__(cls)
        agent._start(saved.net, _body(saved.settings), saved.settings, saved.lesions, local)
        with ExitStack() as stack:
            saved.restore(stack.enter_context(agent).loop)
            stack.pop_all()
        return agent

    def save(self, path: str | Path) -> None:
        """Write the brain, whole or not at all.

        Args:
            path: The file.
        """
        save_run(Path(path), self.net, self.loop.snapshot(), self.sim.lesions, self.loop.settings)

    def act(self, observation: Any, reward: SupportsFloat = 0.0) -> int:
        """Run the neurons until they choose an action, and return that.

        If they choose none in time, or have finished with their text, it is the body's `idle` one.

        Args:
            observation: What the environment gave.
            reward: For the action before.
        """
        loop, body = self.loop, self.body
        with Uninterrupted() as ctrl_c:
            last_text, deadline = body.text, loop.cycle + body.patience
            body.present(observation, reward)
            if self._reads and body.text not in (None, last_text):
                self.outcome = None
                loop.type(str(body.text))
            self._sense()
            while body.chosen is None and loop.cycle < deadline and not self._finished:
                loop.step()
                ctrl_c.check()
        if body.chosen is not None:
            return body.chosen
        if not self._finished:
            note = f"the neurons chose no action in {body.patience} cycles"
            warnings.warn(note, RuntimeWarning, stacklevel=2)
        return body.task.actions[0] if body.idle is None else body.idle

    def end(self, observation: Any, reward: SupportsFloat, terminated: bool) -> None:
        """Let the agent sense that the episode is over.

        Args:
            observation: The last one.
            reward: For the last action.
            terminated: False if the episode was only cut short.
        """
        with Uninterrupted():
            self.body.present(observation, reward, bool(terminated))
            self._sense()
            self.loop.idle(self.body.rest)
            if self.loop.busy:
                self.loop.interrupt()
                self.loop.wait()

    def close(self) -> None:
        """Release the simulator."""
        self.sim.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(
        self, net: Network, body: GymBody, settings: Settings, lesions: Iterable[str], local: bool
    ) -> None:
        lesions = [lesions] if isinstance(lesions, str) else list(lesions)
        named_subnets(net, lesions, "lesions")
        self.net, self.body = net, body
        if local:
            self.sim = Simulator(net, lesions)
        else:
            from cabot.cluster import Cluster

            self.sim = Cluster(net, lesions)
        self.loop = Loop(net, self.sim, body, settings)
        self._ports = self.sim.watch(self.loop.nerves.ports.groups)  # Ray sends these every cycle
        self.outcome = None
        self.loop.listeners.append(self._note)
        self._reads = body.task.text is not None and "parser" in net.parts
        if body.task.text is not None and not self._reads:
            note = "this brain has no parser, so it ignores the text in each observation"
            warnings.warn(note, InputWarning, stacklevel=3)

    @property
    def _finished(self) -> bool:
        return self._reads and not self.loop.busy

    def _sense(self) -> None:
        """Run the one cycle in which an observation is fresh."""
        self.loop.nerves.sense()
        self.loop.step()
        self.body.age()
        self.loop.nerves.sense("fresh")

    def _note(self, event: Event) -> None:
        if event["event"] == "outcome":
            self.outcome = event


def _file_of(brain: str | Path) -> Path:
    if brain not in BRAINS and not Path(brain).exists():
        cure = suggest(str(brain), BRAINS) or f"; give {', '.join(BRAINS)} or an agent's file"
        raise InputError(f"there is no brain {str(brain)!r}{cure}")
    return BRAINS.get(str(brain), Path(brain))


def _body(settings: Settings) -> GymBody:
    if not issubclass(kind := body_class(settings), GymBody):
        cure = 'a Gymnasium agent has body = "world.gym_body:GymBody", or a subclass'
        raise InputError(f"{settings.locate('agent', 'body')}: is {kind.__name__}; {cure}")
    return kind(settings)
