"""Run a random script in a wild world, and keep a small case of each way in which it goes wrong."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from cabot_common.files import InputError
from launch.evaluation.sweep import Sweep, Verdict
from launch.session import Session
from world.wild.referee import Referee, Ruling
from world.wild.scripts import steps
from world.wild.shrinking import Case, shrink


@dataclass(frozen=True, kw_only=True)
class WildSweep(Sweep):
    """A sweep whose lines a referee judges. Shrinking a failure may take `shrink_cycles`."""

    shrink_cycles: int = 0

    def steps(self, referee: Referee, seed: int) -> Iterable[list[str]]:
        """What is typed in the world of a seed, a few lines at a time."""
        return steps(referee, seed, self.tasks)

    def judge(self, session: Session, seed: int) -> Iterator[Verdict]:
        layout, script = self.layout(seed), list[str]()
        referee, rulings = Referee(layout), list[tuple[Ruling, list[str]]]()
        for lines in self.steps(referee, seed):
            first = len(session.events)
            session.play("\n".join(lines))
            events = session.events[first:]
            commands = [event["id"] for event in events if event["event"] == "command"]
            ends = [n + 1 for n, line in enumerate(lines) if not line.startswith("@")]
            outcomes = (event["id"] for event in events if event["event"] == "outcome")
            for command, ruling in zip(outcomes, referee.follow(events), strict=True):
                rulings.append((ruling, script + lines[: ends[commands.index(command)]]))
            script += lines

        kept = set()
        for number, (ruling, lines) in enumerate(rulings, start=1):
            task, text, attempt, fault, false, counted, cycles = ruling
            verdict = Verdict(
                seed, task, text, fault, cycles, status=attempt.status, false=false, counted=counted
            )
            if (kind := _kind(ruling)) and kind not in kept:
                kept.add(kind)
                case, shown = self._shrunk(session, Case(layout, lines), ruling)
                stem = f"seed-{seed}-{task}-{number}"
                verdict = self.keep(stem, verdict, *case, shown.attempt.walk.path, [])
            yield verdict

    def _shrunk(self, session: Session, case: Case, ruling: Ruling) -> tuple[Case, Ruling]:
        """The smallest case that the cycles allow, and how its last line went."""
        left, shown = self.shrink_cycles * (ruling.attempt.status != "timeout"), ruling

        def fails(smaller: Case) -> bool:
            nonlocal left, shown
            if left <= 0:
                return False
            session.reset(smaller.layout)
            session.max_cycles = min(left, self.max_cycles)
            try:
                outcomes = session.play("\n".join(smaller.script))
            except InputError:  # a place that the smaller world lacks
                return False
            left -= session.cycle
            last = Referee(smaller.layout).follow(session.events)[-1]
            if _kind(last) != _kind(ruling) or any(each.status == "timeout" for each in outcomes):
                return False
            shown = last
            return True

        return shrink(case, ruling.attempt.start, fails), shown


def _kind(ruling: Ruling) -> tuple[str, bool, str] | None:
    """What two failures of one kind share, or None if there is nothing to look into."""
    if not ruling.fault or not (ruling.false or ruling.counted):
        return None
    return ruling.text, ruling.false, re.sub(r"[\d.]+", "", ruling.fault)
