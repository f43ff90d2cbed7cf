"""Run the trials of one world, and keep what is needed to look into each failure."""

import io
import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path

from cabot import Network
from cabot_common.files import Settings
from launch.runtime.damage import Dose, add_noise
from launch.session import Session
from subsystems.agent import build_agent
from world.kinds import KINDS
from world.layout import Layout
from world.space.geometry import Point
from world.tasks import Explore, Trial, Walk


def write_file(path: Path, content: bytes) -> None:
    """Keep one of a failure's files on this machine."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


@dataclass(frozen=True)
class Verdict:
    """How one trial went. `repeat` is the command that shows a failure again.

    It passed `corridors` where `fewest` would do; for Explore, that is all that there are.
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

    def run(self, seed: int, net: Network | None = None) -> list[Verdict]:
        """Judge the agent of a seed, which may be given as `net`, in that seed's world."""
        layout, verdicts = KINDS[self.kind].layout(seed), list[Verdict]()
        net = build_agent(seed, self.settings) if net is None else net
        add_noise(net, self.noise)
        with Session(
            layout, seed, self.lesions, self.settings, self.max_cycles, net, kill=self.kill
        ) as session:
            for episode in KINDS[self.kind].episodes(layout, seed, self.tasks):
                verdicts += self._episode(session, layout, seed, episode)
                session.reset()
        return [verdict for verdict in verdicts if verdict.task in self.tasks]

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
            stem = self.folder / f"seed-{seed}-{trial.task}-{number}"
            verdict = self._keep(stem, verdict, layout, script, walk.path, bumps)
            yield verdict
            if isinstance(trial, Explore):
                for rest in trials[number:]:
                    fault = "not tried, since Explore had failed"
                    yield Verdict(seed, rest.task, rest.text, fault, repeat=verdict.repeat)
                return

    def _keep(
        self,
        stem: Path,
        verdict: Verdict,
        layout: Layout,
        script: list[str],
        path: list[Point],
        bumps: list[Point],
    ) -> Verdict:
        """Write the world, a script that ends in the failure, and a plan of its path."""
        from matplotlib.figure import Figure  # slow to import, and most sweeps never fail

        from world.render.plan_view import draw_plan_view

        world, lines, plan = (stem.with_suffix(suffix) for suffix in (".toml", ".txt", ".png"))
        flags = ["--seed", str(verdict.seed), "--world", str(world), "--script", str(lines)]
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
    return verdict, walk, [(move["x"], move["y"]) for move in moves if move["bump"]]
