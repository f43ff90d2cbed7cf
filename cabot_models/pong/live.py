"""A match in the window, at a pace that a person can follow."""

import math
import time
from argparse import Namespace
from contextlib import closing

import numpy as np

from cabot_common.files import InputError
from cabot_models.pong.match import Match
from cabot_models.pong.player import CELLS, COLUMNS, Mode
from world.window.pong import PongWindow, Scoreboard

FRAME = 1 / 50  # seconds, at best
LONGEST_FRAME = 0.2  # a slower machine slows the game, rather than let the ball jump
WORDS = {
    Mode.WATCHING: (
        "It is watching",
        "It learns where the paddle is when the ball is in each row, so keep them level.",
    ),
    Mode.TESTED: ("It is playing", "It sees only the ball, and recalls where the paddle goes."),
    Mode.PRACTISING: (
        "It is practising",
        "A ball that it misses shows it where it should have been.",
    ),
}


def play(match: Match, options: Namespace) -> None:
    """Teach and then play, until the network has had its rallies or the user quits."""
    window = PongWindow.open()
    if window is None:
        raise InputError("--window: no display would open a window; set DISPLAY, or use --teacher")
    rate, owed, then = match.config.window.cycles_per_second, 0.0, time.monotonic()
    with closing(window):
        while len(match.played) < options.rallies:
            for key in window.presses():
                if key == "escape":
                    return
                if key == "space":
                    match.set(Mode.TESTED if match.mode is Mode.WATCHING else Mode.WATCHING)
                elif key == "p":
                    match.set(Mode.PRACTISING)
            now = time.monotonic()
            owed, then = owed + min(now - then, LONGEST_FRAME) * rate, now
            while owed >= 1 and len(match.played) < options.rallies:
                _cycle(match, window.steering(), options)
                owed -= 1
            _show(match, window)
            time.sleep(max(0, now + FRAME - time.monotonic()))


def _cycle(match: Match, steering: int, options: Namespace) -> None:
    if match.mode is Mode.WATCHING and match.player.sim.cycle == match.config.teaching:
        match.set(Mode.TESTED)
    if match.mode is not Mode.WATCHING:
        match.play()
    elif options.teacher:
        match.watch_script(options.mirror, options.leave_out)
    else:
        match.watch(match.game.paddle + steering * match.config.window.key_speed)


def _show(match: Match, window: PongWindow) -> None:
    player, config = match.player, match.config
    subnets = {}
    for subnet in player.paddle, player.ball:
        fired = np.zeros(CELLS, np.bool_)
        fired[player.sim.fired(subnet)] = True
        subnets[f"{subnet.name} subnet"] = fired.reshape(-1, COLUMNS)
    heading, advice = WORDS[match.mode]
    left = math.ceil((config.teaching - player.sim.cycle) / config.window.cycles_per_second)
    if match.mode is Mode.WATCHING and left > 0:
        advice += f"\nIt takes over in {left} s."
    scores = (tuple(rally.hit for rally in each) for each in (match.watched, match.played))
    window.show(match.game.picture(), subnets, Scoreboard(heading, advice, *scores))
