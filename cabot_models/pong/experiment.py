"""Learn to play Pong from its picture (Nadh and Huyck 2010; Nadh 2011, section 5.3)."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence

import numpy as np

from cabot_common.files import InputError
from cabot_models.base import Figure, Result, Row, Setup
from cabot_models.pong.match import Match
from cabot_models.pong.player import COLUMNS, Mode
from world.pong import SIDE

RALLIES = 500
LAST = 100  # the paper's moving window, in rallies


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--rallies", type=_count, default=RALLIES, metavar="N", help="that it plays (500)")
    add("--teacher", action="store_true", help="first watch a scripted player")
    add("--mirror", action="store_true", help="that teacher plays the mirror position")
    add(
        "--leave-out",
        type=_rows,
        default=range(0),
        metavar="ROWS",
        help="that teacher is never seen with the ball in these rows, such as 45-54",
    )
    add("--window", action="store_true", help="teach it with the arrow keys, then watch it play")


def run(setup: Setup) -> Result:
    options = setup.options
    _check(options)
    match = Match(setup)
    if options.window:
        from cabot_models.pong import live  # Panda3D is slow to load

        live.play(match, options)
    else:
        for _ in range(match.config.teaching if options.teacher else 0):
            match.watch_script(options.mirror, options.leave_out)
        match.set(Mode.TESTED if options.teacher else Mode.PRACTISING)
        for _ in setup.progress(range(options.rallies), "rally"):
            match.play_rally()

    player, rallies = match.player, match.played
    weights = player.sim.matrix(player.ball, player.paddle).toarray()
    result: Result = {
        "hits": [rally.hit for rally in rallies],
        "ball": [round(rally.ball, 2) for rally in rallies],
        "paddle": [round(rally.paddle, 2) for rally in rallies],
        "_taught": options.teacher or options.window,
        "_weights": weights.reshape(SIDE, COLUMNS, SIDE, COLUMNS).sum(axis=(1, 3)),
    }
    if options.mirror:
        result["mirrored"] = [match.game.covers(each.paddle, SIDE - each.ball) for each in rallies]
    if options.leave_out:
        result["left_out"] = [each.hit for each in rallies if int(each.ball) in options.leave_out]
    return result


def compare(results: Sequence[Result]) -> list[Row]:
    first, count = results[0], len(results[0]["hits"])
    overall, at_the_end = ("86%", "90%") if count == RALLIES else ("", "")
    if first["_taught"]:
        overall, at_the_end = "" if "mirrored" in first else "more than misses", ""

    def share(measure: str, key: str, published: str = "", start: int = 0) -> list[Row]:
        shares = [np.mean(result[key][start:]) for result in results if result.get(key)]
        return [Row.mean(measure, shares, published)] if shares else []

    return [
        *share(f"hits in {count} rallies", "hits", overall),
        *(share(f"hits in the last {LAST}", "hits", at_the_end, -LAST) if count > LAST else []),
        *share("paddle at the mirror position", "mirrored"),
        *share("hits in the rows left out", "left_out"),
    ]


def plot(results: Sequence[Result], figure: Figure) -> None:
    figure.set_size_inches(8, 7)
    axes = figure.subplot_mosaic([["curve", "curve"], ["play", "weights"]])
    curve, play, memory = axes["curve"], axes["play"], axes["weights"]

    hits = 100 * np.mean([result["hits"] for result in results], axis=0)
    rallies, total = np.arange(len(hits) + 1), np.cumsum([0, *hits])
    for span, label in (len(hits), "of all so far"), (LAST, f"of the last {LAST}"):
        end = rallies[1:]
        start = np.maximum(end - span, 0)
        curve.plot(end, (total[end] - total[start]) / (end - start), label=label)
    curve.set(xlabel="rally", ylabel="hits (%)", ylim=(0, 102))
    curve.legend()

    first = results[0]
    for hit, label, colour in (True, "hit", "tab:green"), (False, "miss", "tab:red"):
        chosen = np.equal(first["hits"], hit)
        at = (np.compress(chosen, first[key]) for key in ("ball", "paddle"))
        play.plot(*at, ".", color=colour, markersize=4, label=label)
    play.set(title="the first network's rallies", xlabel="ball's row", ylabel="paddle's row")
    play.set(xlim=(0, SIDE), ylim=(SIDE, 0), aspect=1)
    play.legend()

    most = max(abs(first["_weights"]).max(), 1)
    image = memory.imshow(first["_weights"].T, cmap="RdBu_r", vmin=-most, vmax=most)
    memory.set(title="its weights at the end", xlabel="from ball's row", ylabel="to paddle's row")
    figure.colorbar(image, shrink=0.8)


def _check(options: Namespace) -> None:
    for flag, given in ("--mirror", options.mirror), ("--leave-out", options.leave_out):
        if given and not options.teacher:
            raise InputError(f"{flag}: describes the scripted teacher; add --teacher")
    if options.window and options.runs > 1:
        raise InputError("--window: shows one network; leave out --runs")


def _count(text: str) -> int:
    if not (re.fullmatch(r"\d{1,9}", text) and int(text)):
        raise ArgumentTypeError(f"{text}: must be a whole number from 1 to 999999999")
    return int(text)


def _rows(text: str) -> range:
    found = re.fullmatch(r"(\d\d?)-(\d\d?)", text)
    if not found or int(found[1]) > int(found[2]):
        raise ArgumentTypeError(f"{text}: write the first and last row, from 0 to 99, as in 45-54")
    return range(int(found[1]), int(found[2]) + 1)
