"""The table of results: each command with its preset, by default, and with no learning."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from benchmarks.models.measuring import Figure, measure

FIRST_SEED = 1000  # every parameter was chosen on seeds below 100
COLUMNS = {"published": "--preset published", "default": "", "frozen": "--no-learning"}
PAGES = {"rules": "reward.md#rules", "matching": "reward.md#probability-matching"}


class Line(NamedTuple):
    """A row of the table. `measure` is as the command prints it."""

    measure: str
    published: str = ""
    chance: str = ""
    style: str = ".0%"


@dataclass(frozen=True)
class Command:
    flags: str
    runs: int
    lines: list[Line]
    picture: str = ""
    columns: tuple[str, ...] = tuple(COLUMNS)
    seed: int = FIRST_SEED

    def __str__(self) -> str:
        return f"{self.flags} --runs {self.runs} --seed {self.seed}".strip()


RIGHT = [Line("right in the last 20", "70 to 90%", "50%")]
RMSE = "RMSE from the human line"
LEFT_OUT = "[0.05,0.15,0.25,0.35,0.65,0.75,0.85,0.95]"
PADDLE = "19%"  # for a paddle that is put anywhere
TAUGHT = ("published", "default")
TABLE = {
    "rules": [Command("", 20, RIGHT, "rules"), Command("--stimuli 4", 20, RIGHT)],
    "matching": [
        Command(
            "",
            10,
            [
                Line(RMSE, "0.089, from the data", "0.187", ".3f"),
                Line("response 1 at p = 0.1", "20% in people", "50%"),
                Line("response 1 at p = 0.9", "77% in people", "50%"),
            ],
            "matching",
        ),
        Command(
            f"--set matching.probabilities={LEFT_OUT}",
            10,
            [Line("RMSE at probabilities left out of the fit", "", "0.232", ".3f")],
            columns=("default",),
        ),
        Command(
            "--set matching.ceiling=0.2", 5, [Line(RMSE, "", "0.187", ".3f")], columns=("default",)
        ),
    ],
    "pong": [
        Command(
            "",
            10,
            [
                Line("hits in 500 rallies", "86%", PADDLE, ".1%"),
                Line("hits in the last 100", "90%", PADDLE, ".1%"),
            ],
            "pong",
        ),
        Command(
            "--teacher --rallies 100",
            5,
            [Line("hits in 100 rallies", "over half", PADDLE)],
            columns=TAUGHT,
        ),
        Command(
            "--teacher --mirror --rallies 100",
            3,
            [Line("paddle at the mirror position", "", PADDLE)],
            columns=TAUGHT,
        ),
        Command(
            "--teacher --leave-out 45-54 --rallies 200",
            3,
            [Line("hits in the rows left out", "", "20%")],
            columns=TAUGHT,
        ),
    ],
    "novelty": [
        Command(
            "",
            20,
            [
                Line("cycles that blend", "seen"),
                Line("cycles with UP and LEFT", "seen"),
                Line("cued assembly firing"),
                Line("the other two firing"),
            ],
            "novelty",
        ),
        Command("--overlap 0", 20, [Line("cycles that blend", "none")], "novelty-disjoint"),
    ],
    "context": [
        Command(
            "",
            40,
            [
                Line("networks that act rightly in both contexts", "one is shown", "under 25%"),
                Line("and with a tenth of the action firing", "one is shown"),
                Line("food and hungry: salivate", "fully active"),
                Line("food and hungry: lie down", "suppressed"),
                Line("food and not hungry: salivate", "suppressed"),
                Line("food and not hungry: lie down", "fully active"),
                Line("food: salivate", "competes"),
                Line("food: lie down", "competes"),
            ],
            "context",
            seed=2000,
        )
    ],
    "doors": [
        Command(
            "",
            20,
            [
                Line("networks that reach the target", "30 of 30", "33%"),
                Line("episodes recalled whole and alone", "one is shown"),
            ],
            "doors",
            seed=2000,
        )
    ],
    "assemblies": [
        Command(
            "",
            20,
            [
                Line("cycles of reverberation", "about 200", style=".0f"),
                Line("died out", "yes"),
                Line("cycles, with no rest and no cue", "about 200", style=".0f"),
                Line("cycles of reverberation of the two", "about 100", style=".0f"),
                Line("uncued part that fires"),
            ],
            "assemblies",
        )
    ],
}


def rows(model: str, jobs: int, images: Path) -> Iterator[list[str]]:
    """A model's rows, as cells. Its pictures are drawn on the way."""
    for number, command in enumerate(TABLE[model]):
        found = {column: _run(model, command, column, jobs, images) for column in command.columns}
        link = f"[`{model}`](models/{PAGES.get(model, f'{model}.md')})"
        title = f"with `{command}`" if number else f"{link} `{command}`"
        for line in command.lines:
            ours = [
                _cell(found[column][line.measure], line.style) if column in found else ""
                for column in COLUMNS
            ]
            yield [title, line.measure, line.published, *ours, line.chance]
            title = ""


def _run(model: str, command: Command, column: str, jobs: int, images: Path) -> dict[str, Figure]:
    words = f"{command.flags} {COLUMNS[column]} --runs {command.runs} --seed {command.seed}".split()
    if command.picture and column != "frozen":
        suffix = "-published" if column == "published" else ""
        words += ["--plot", str(images / f"{command.picture}{suffix}.png")]
    return measure(model, *words, "--jobs", str(jobs))


def _cell(figure: Figure, style: str) -> str:
    spread = f"{figure.deviation or 0:{style}}".rstrip("%")
    return f"{figure.mean:{style}}" + (f" ± {spread}" if float(spread) else "")
