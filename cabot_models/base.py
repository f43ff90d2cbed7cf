"""What an experiment is, and how it is run on many seeds.

An experiment is a module of this package with the three functions of `Experiment`, its parameters
in `configs/<name>.toml`, and any presets in `configs/presets/<name>/`. If it has flags of its own
it also defines `add_arguments(parser)`.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Callable, Collection, Iterable, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean, stdev
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar

from cabot.interrupts import Uninterrupted
from cabot_common.files import SHIPPED, Settings
from cabot_common.system import ctrl_c_blocked

if TYPE_CHECKING:
    import matplotlib.figure  # which is slow to import, and only a plot needs it

Figure: TypeAlias = "matplotlib.figure.Figure"
Item = TypeVar("Item")

# What one network did, as plain JSON values. A key that starts with "_" is for the plot alone.
Result = dict[str, Any]


@dataclass(frozen=True)
class Setup:
    """Everything that decides one run. `options` holds the experiment's own flags."""

    seed: int = 0
    learning: bool = True
    settings: Settings = field(default_factory=Settings)
    options: Namespace = field(default_factory=Namespace)
    show_progress: bool = False

    def progress(self, items: Collection[Item], unit: str) -> Iterable[Item]:
        """The items of a long loop, behind a progress bar if this is the only run."""
        return _bar(items, len(items), unit) if self.show_progress else items


@dataclass(frozen=True)
class Row:
    """One line of the table: our figure, and the published one in the publication's terms."""

    measure: str
    ours: float
    published: str = ""
    style: str = ".1%"
    deviation: float | None = None

    @classmethod
    def mean(
        cls, measure: str, values: Iterable[float], published: str = "", style: str = ".1%"
    ) -> Row:
        """The mean of one value for each run, with the standard deviation between runs."""
        sample = [float(value) for value in values]
        deviation = stdev(sample) if len(sample) > 1 else None
        return cls(measure, fmean(sample), published, style, deviation)


class Experiment(Protocol):
    """The functions of an experiment's module."""

    def run(self, setup: Setup) -> Result:
        """Build one network, and train and test it."""

    def compare(self, results: Sequence[Result]) -> list[Row]:
        """Our figures over these runs, beside the published ones."""

    def plot(self, results: Sequence[Result], figure: Figure) -> None:
        """Draw these runs on a blank figure."""


def presets(name: str) -> dict[str, Path]:
    """An experiment's presets: files of changed settings, such as `--config` takes."""
    folder = SHIPPED / "presets" / name
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def run_seeds(run: Callable[[Setup], Result], setup: Setup, runs: int, jobs: int) -> list[Result]:
    """The results for `runs` seeds from the setup's upward, computed in up to `jobs` processes."""
    if runs == 1:
        return [run(setup)]
    setups = [replace(setup, seed=setup.seed + n, show_progress=False) for n in range(runs)]
    if jobs == 1:
        return [run(each) for each in setup.progress(setups, "run")]

    bystanders = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(min(jobs, runs), context, _follow_parent) as pool:
        try:
            with Uninterrupted(), ctrl_c_blocked():  # until a worker has run `_follow_parent`
                futures = [pool.submit(run, each) for each in setups]
            finished = as_completed(futures)
            for future in _bar(finished, runs, "run") if setup.show_progress else finished:
                future.result()
        except BrokenExecutor as error:
            cure = "if memory ran out, give fewer --jobs"
            raise RuntimeError(f"the process of a run was killed; {cure}") from error
        except BaseException:
            # Leaving the pool would wait for every run that is under way.
            for worker in set(multiprocessing.active_children()) - bystanders:
                worker.terminate()
            raise
    return [future.result() for future in futures]


def table(rows: Iterable[Row]) -> str:
    """The rows as aligned text."""
    lines = [("", "ours", "published")]
    for row in rows:
        spread = "" if row.deviation is None else f" ± {row.deviation:{row.style}}"
        lines.append((row.measure, f"{row.ours:{row.style}}{spread}", row.published or "-"))
    left, middle = (max(len(line[column]) for line in lines) for column in (0, 1))
    return "\n".join(f"{name:{left}}   {ours:{middle}}   {theirs}" for name, ours, theirs in lines)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end this worker if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _bar(items: Iterable[Item], total: int, unit: str) -> Iterable[Item]:
    """The items, behind a progress bar if a person is watching standard error."""
    if not (sys.stderr and sys.stderr.isatty()):
        return items
    from tqdm import tqdm

    return tqdm(items, total=total, unit=unit, leave=False)
