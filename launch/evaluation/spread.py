"""Spread the seeds of a sweep, or a model's runs, over a Ray cluster."""

import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from cabot.cluster import Runtime
from cabot_common.files import InputError, Settings
from cabot_models.base import Result, Setup
from launch.console.terminal import notify

PACKAGES = ("cabot", "cabot_common", "cabot_models", "configs", "launch", "subsystems", "world")
REPORTS = 10  # lines of progress, where no terminal shows a bar


def spread_seeds(
    run: Callable[[Setup], Result],
    setup: Setup,
    runs: int,
    jobs: int | None,
    address: str,
    modules: Sequence[str] = (),
    finished: Callable[[Result], object] = lambda result: None,
) -> list[Result]:
    """As `run_seeds`, but on the cluster at `address`, with the files that the options name.

    `modules` are the user's own, which the nodes are sent. `finished` is given each result at once.
    """
    seeds = {f"seed {seed}": seed for seed in range(setup.seed, setup.seed + runs)}
    files, given = _read_files(setup.options), vars(setup.options)
    folders = {key: v.absolute() for key, v in given.items() if isinstance(v, Path) and v.is_dir()}
    setup = replace(setup, show_progress=False, options=Namespace(**given | folders))
    task = partial(_run_seed, run, setup, files)
    results = {}
    with Runtime.shared(address, 0) as runtime:
        from cabot.cluster.tasks import run_tasks  # Runtime has explained it, if there is no Ray

        runtime.connect()
        cpus = [int(node["Resources"].get("CPU", 0)) for node in runtime.nodes()]
        notify(f"Runs: {runs}. Nodes: {len(cpus)}. CPUs: {sum(cpus)}.")
        with (
            _progress(runs) as (count, say),
            closing(run_tasks(runtime, task, seeds, [*PACKAGES, *modules], jobs, say)) as tasks,
        ):
            for name, results[name] in tasks:
                finished(results[name])
                count(len(results))
    return [results[name] for name in seeds]


def users_modules(settings: Settings) -> list[str]:
    """The top-level modules that hold the user's own subsystems, unless they are installed."""
    references = [*settings.subsystems.values(), settings.agent.config.body]
    names = {reference.replace(":", ".").partition(".")[0] for reference in references}
    return [
        name
        for name in sorted(names - set(PACKAGES))
        if "site-packages" not in Path(getattr(sys.modules.get(name), "__file__", "") or "").parts
    ]


def _read_files(options: Namespace) -> dict[str, bytes]:
    """By option, the content of each file that one names."""
    files = {}
    for option, path in vars(options).items():
        if isinstance(path, Path) and not path.is_dir():
            try:
                files[option] = path.read_bytes()
            except OSError as error:
                raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    return files


def _run_seed(
    run: Callable[[Setup], Result], setup: Setup, files: dict[str, bytes], seed: int
) -> Result:
    """What a node does: put the files where the options can name them, and run."""
    with tempfile.TemporaryDirectory(prefix="cabot-", ignore_cleanup_errors=True) as folder:
        given = vars(setup.options)
        copies = {option: Path(folder, option, given[option].name) for option in files}
        for option, path in copies.items():
            path.parent.mkdir()
            path.write_bytes(files[option])
        try:
            return run(replace(setup, seed=seed, options=Namespace(**given | copies)))
        except InputError as error:
            message = str(error)
            for option, path in copies.items():
                message = message.replace(str(path), str(given[option]))
            raise InputError(message) from None


@contextmanager
def _progress(total: int) -> Iterator[tuple[Callable[[int], object], Callable[[str], object]]]:
    """Yield what to tell of how many are done, and what to say things by meanwhile."""
    if sys.stderr and sys.stderr.isatty():
        from tqdm import tqdm

        with tqdm(total=total, unit="run", leave=False) as bar:
            yield lambda done: bar.update(), partial(bar.write, file=sys.stderr)
        return

    def count(done: int) -> None:
        if done * REPORTS // total > (done - 1) * REPORTS // total:
            notify(f"{done} of {total} done")

    yield count, notify
