"""How far each value that a preset marks as ours can move, alone, before its target is missed."""

import json
import re
import tomllib
from collections.abc import Iterator
from typing import Any, NamedTuple

from benchmarks.models.measuring import Refused, measure
from benchmarks.models.results import FIRST_SEED, PAGES, RMSE
from cabot_models.base import presets

FACTORS = (2, 1.4, 1.15, 1.05)  # tried in this order, up and down, until one holds
# These lengthen a watch, or belong to a part of the experiment that has no target.
UNSCORED = re.compile(r"assemblies\.(contest\..*|watch)|doors\.recall")
OTHER_READINGS = {
    "sheet.long_axon": ["patch", "synapse"],
    "sheet.equations": ["printed"],
    "rooms_at_once": [True],
    "fixed": [[]],
    "order": [["food", "hungry", "not_hungry", "salivate", "lie_down"]],
}


class Target(NamedTuple):
    flags: str
    measure: str
    least: float
    most: float


TARGETS = {
    "rules": [
        Target(f"--runs 2 --stimuli {count}", "right in the last 20", 0.7, 1) for count in (4, 2)
    ],
    "matching": [Target("--runs 2 --set matching.probabilities=[0.1,0.9]", RMSE, 0, 0.089)],
    "pong": [Target("--rallies 130", "hits in the last 100", 0.8, 1)],
    "novelty": [
        Target("--runs 2", "cycles that blend", 0.5, 1),
        Target("--runs 2 --overlap 0", "cycles that blend", 0, 0.1),
    ],
    "context": [Target("--runs 20", "networks that act rightly in both contexts", 0.8, 1)],
    "doors": [Target("--runs 1", "networks that reach the target", 0.9, 1)],
    "assemblies": [Target("--runs 2", "cycles of reverberation", 100, 400)],
}


def marked(model: str) -> Iterator[tuple[str, Any, str]]:
    """Each key of a model's published preset, with its value and the comment on its line."""
    table = ""
    for line in presets(model)["published"].read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            table = line
        elif not line.startswith("#") and "=" in line:
            for key, value in flattened(tomllib.loads(f"{table}\n{line}")):
                yield key, value, line.partition("# ")[2]


def flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def rows(model: str, jobs: int) -> Iterator[list[str]]:
    """A row for the preset as it is, and one for each of our values."""
    flags = " and ".join(f"`{target.flags}`" for target in TARGETS[model])
    link = f"[`{model}`]({PAGES.get(model, f'{model}.md')})"
    yield [f"{link} {flags}", "holds" if holds(model, jobs) else "**fails**", "", ""]
    for key, value, mark in marked(model):
        if not mark.startswith("ours") or UNSCORED.fullmatch(key):
            continue
        short = key.partition(".")[2]
        if short in OTHER_READINGS:
            (other,) = (each for each in OTHER_READINGS[short] if each != value)
            verdict = "holds" if holds(model, jobs, _setting(key, other)) else "fails"
            cells = [f"`{json.dumps(value)}`", f"{verdict} with `{json.dumps(other)}`", ""]
        else:
            cells = [f"{value:g}", *(_limit(model, jobs, key, value, power) for power in (-1, 1))]
        yield [f"`{short}`", *cells]


def holds(model: str, jobs: int, *settings: str) -> bool:
    """Whether the preset meets its targets with these changes."""
    shared = ["--preset", "published", "--seed", str(FIRST_SEED), "--jobs", str(jobs)]
    for target in TARGETS[model]:
        figure = measure(model, *shared, *target.flags.split(), *settings)[target.measure]
        if not target.least <= round(figure.mean, 9) <= target.most:
            return False
    return True


def _limit(model: str, jobs: int, key: str, value: float, power: int) -> str:
    """The furthest value in one direction that holds, and the next one out if that fails."""
    failed = ""
    for factor in FACTORS:
        tried = float(f"{value * factor**power:.3g}")
        if isinstance(value, int) and (value >= 10 or tried.is_integer() or key.endswith("radius")):
            tried = round(tried)
        if tried == value:
            break
        try:
            if holds(model, jobs, _setting(key, tried)):
                return f"{tried:g}{failed}"
            failed = f" (fails at {tried:g})"
        except Refused:
            continue
    return f"{value:g}{failed or ' (the limit)'}"


def _setting(key: str, value: object) -> str:
    return f"--set={key}={json.dumps(value)}"
