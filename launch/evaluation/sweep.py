"""Run the trials of one world, and keep what is needed to look into each failure."""

import io
import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from uuid import UUID, uuid4

from cabot import Network
from cabot_common.files import Settings
from launch.runtime.damage import Dose, add_noise
from launch.session import Session
from subsystems.agent import build_agent
from world.kinds import KINDS, LAYOUTS
from world.layout import Layout
from world.space.geometry import Point
from world.tasks import Explore, Trial, Walk

_SHARED: dict[UUID, Session] = {}  # the agent that the last sweep keeps between its worlds


def write_file(path: Path, content: bytes) -> None:
    """Keep one of a failure's files on this machine."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


@dataclass(frozen=True)
class Verdict:
    """How one trial went. `repeat` is the command that shows a failure again.

    It passed `corridors` where `fewest` would do; for Explore, that is all that there are. It is
    `false` if the agent said what is not so, and `counted` if it ought to have succeeded.
    """

    seed: int
    task: str
    text: str
    fault: str | None
    cycles: int = 0
    walked: float = 0
    shortest: float = 0
    repeat: str | None = None
    plan: str | None = None
    status: str | None = None
    corridors: int = 0
    fewest: int = 0
    false: bool = False
    counted: bool = True


@dataclass(frozen=True)
class Sweep:
    """What is the same for every world. `flags` would make `cabot3` build the same agent."""

    tasks: Sequence[str]
    settings: Settings
    lesions: Sequence[str]
    max_cycles: int
    folder: Path
    write: Callable[[Path, bytes], object] = field(default=write_file, kw_only=True)
    flags: Sequence[str] = ()
    kill: Sequence[Dose] = ()
    noise: Sequence[Dose] = ()
    kind: str = "standard"
    agent_seed: int | None = None
    """If it is given, this seed's agent serves in every world, and a process builds it once."""
    name: UUID = field(default_factory=uuid4, kw_only=True)

    def layout(self, seed: int) -> Layout:
        """The world of a seed."""
        return LAYOUTS[self.kind](seed)

    def run(self, seed: int, net: Network | None = None) -> list[Verdict]:
        """Judge an agent in the world of a seed. `net` saves building it."""
        if self.agent_seed is None:
            with self._session(seed, net) as session:
                session.reset(self.layout(seed))
                return list(self.judge(session, seed))
        if self.name not in _SHARED:
            while _SHARED:
                _SHARED.popitem()[1].close()
            _SHARED[self.name] = self._session(self.agent_seed, net)
        session = _SHARED[self.name]
        session.reset(self.layout(seed))
        session.max_cycles = self.max_cycles
        return list(self.judge(session, seed))

    def judge(self, session: Session, seed: int) -> Iterator[Verdict]:
        """Judge a blank brain that stands in the world of a seed."""
        layout = self.layout(seed)
        for episode in KINDS[self.kind].episodes(layout, seed, self.tasks):
            verdicts = self._episode(session, layout, seed, episode)
            yield from (verdict for verdict in verdicts if verdict.task in self.tasks)
            session.reset()

    def _session(self, seed: int, net: Network | None) -> Session:
        net = build_agent(seed, self.settings) if net is None else net
        add_noise(net, self.noise)
        return Session(
            None, seed, self.lesions, self.settings, self.max_cycles, net, kill=self.kill
        )

    def _episode(
        self, session: Session, layout: Layout, seed: int, trials: list[Trial]
    ) -> Iterator[Verdict]:
        script: list[str] = []
        for number, trial in enumerate(trials, start=1):
            script += trial.lines
            verdict, walk, bumps = attempt(session, layout, seed, trial)
            if verdict.fault is None:
                yield verdict
                continue
            stem = f"seed-{seed}-{trial.task}-{number}"
            verdict = self.keep(stem, verdict, layout, script, walk.path, bumps)
            yield verdict
            if isinstance(trial, Explore):
                for rest in trials[number:]:
                    fault = "not tried, since Explore had failed"
                    yield Verdict(seed, rest.task, rest.text, fault, repeat=verdict.repeat)
                return

    def keep(
        self,
        stem: str,
        verdict: Verdict,
        layout: Layout,
        script: list[str],
        path: list[Point],
        bumps: list[Point],
    ) -> Verdict:
        """Write the world, a script that ends in the failure, and a plan of its path."""
        from matplotlib.figure import Figure  # slow to import, and most sweeps never fail

        from world.render.plan_view import draw_plan_view

        world, lines, plan = (
            self.folder / f"{stem}{suffix}" for suffix in (".toml", ".txt", ".png")
        )
        seed = verdict.seed if self.agent_seed is None else self.agent_seed
        flags = ["--seed", str(seed), "--world", str(world), "--script", str(lines)]
        repeat = shlex.join(["python", "-m", "launch", "cabot3", "--local", *flags, *self.flags])
        self.write(world, layout.as_toml().encode())
        notes = [f"# The last line fails: {verdict.fault}", f"# {repeat}"]
        self.write(lines, "\n".join([*notes, *script, ""]).encode())

        figure = Figure(figsize=(8, 8), layout="constrained")
        figure.suptitle(f"seed {verdict.seed}: {verdict.text}\n{verdict.fault}", parse_math=False)
        draw_plan_view(figure.subplots(), layout, path, bumps)
        figure.savefig(picture := io.BytesIO(), format="png")
        self.write(plan, picture.getvalue())
        return replace(verdict, repeat=repeat, plan=str(plan))


def attempt(
    session: Session, layout: Layout, seed: int, trial: Trial
) -> tuple[Verdict, Walk, list[Point]]:
    """Type a trial's command. Return the verdict, the walk, and where the agent bumped."""
    *placing, text = trial.lines
    session.play("\n".join(placing))
    start, first = (session.pose.x, session.pose.y), len(session.events)
    outcome = session.say(text)

    # After a timeout the agent moves on until it is stopped, which is no part of the trial.
    before = takewhile(lambda event: event["event"] != "outcome", session.events[first:])
    moves = [event for event in before if event["event"] == "action"]
    path = [start, *((move["x"], move["y"]) for move in moves)]
    walk = Walk(layout.floor, path, outcome.pose.heading, outcome.reply)
    faults = [trial.fault(walk)]
    if outcome.status != "done":
        faults.insert(0, f"{outcome.status} ({outcome.reply})" if outcome.reply else outcome.status)
    room = layout.floor.room_at(*start)
    shortest = trial.shortest(layout.floor, start, room) if room else 0
    fault = "; ".join(filter(None, faults)) or None
    verdict = Verdict(seed, trial.task, text, fault, outcome.cycles, walk.length, shortest)
    fewest = trial.corridors(layout.floor, room or "")
    verdict = replace(verdict, status=outcome.status, corridors=walk.corridors, fewest=fewest)
    verdict = replace(verdict, false=bool(fault) and outcome.status == "done")
    return verdict, walk, [(move["x"], move["y"]) for move in moves if move["bump"]]
