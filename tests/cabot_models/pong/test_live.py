import json
import os
import shutil
import subprocess
import sys
import time
from argparse import Namespace
from pathlib import Path

import numpy as np
import pytest
from PIL import ImageColor, ImageGrab

from cabot_common.files import Settings
from cabot_models.base import Setup
from cabot_models.pong import live as pong_live
from cabot_models.pong.match import Match
from world.window.pen import AMBER, BLUE, INK

COMMAND = sys.executable, "-m", "launch", "pong", "--window", "--json"
ROOT = Path(__file__).parents[3]


class Person:
    """Stands in for the window: looks at each frame, and holds an arrow key until the next."""

    def __init__(self, presses=()):
        self.way, self.headings, self._presses = 0, [], iter(presses)

    def presses(self):
        return next(self._presses, [])

    def steering(self):
        return self.way

    def show(self, court, subnets, notes):
        if notes.heading not in self.headings[-1:]:
            self.headings.append(notes.heading)
        paddle, ball = (np.nonzero(part)[0].mean() for part in (court[:, 2], court[:, 5:]))
        self.way = int(np.sign(ball - paddle)) * (abs(ball - paddle) > 3)

    def close(self):
        pass


def live(monkeypatch, person, rallies):
    """Play on a clock that makes each frame last four cycles, and never wait."""
    ticks = iter(range(10**6))
    clock = Namespace(monotonic=lambda: next(ticks) / 25, sleep=lambda seconds: None)
    monkeypatch.setattr(pong_live, "time", clock)
    monkeypatch.setattr(pong_live.PongWindow, "open", lambda: person)
    match = Match(Setup(settings=Settings(assignments=["pong.teaching=3000"])))
    pong_live.play(match, Namespace(rallies=rallies, teacher=False))
    return [rally.hit for rally in match.played]


def test_it_learns_from_the_arrow_keys_and_takes_over(monkeypatch):
    person = Person()
    hits = live(monkeypatch, person, rallies=20)
    assert len(hits) == 20
    assert np.mean(hits) >= 0.9
    assert person.headings == ["It is watching", "It is playing"]


def test_keys_choose_who_plays(monkeypatch):
    person = Person([[], ["space"], ["p"], ["space"], ["escape"]])
    assert live(monkeypatch, person, rallies=20) == []
    doing = [heading.split()[-1] for heading in person.headings]
    assert doing == ["watching", "playing", "practising", "watching"]


def test_with_no_display_it_says_so():
    env = os.environ | {"DISPLAY": "", "WAYLAND_DISPLAY": ""}
    run = subprocess.run(COMMAND, cwd=ROOT, env=env, capture_output=True, text=True, timeout=120)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.startswith("error: --window: no display")


@pytest.fixture
def display():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset"]
    command += ["-screen", "0", "1280x720x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


def test_the_window_obeys_real_keys_and_shows_both_subnets(display):
    env = os.environ | {"DISPLAY": display}

    def xdotool(words):
        subprocess.run(["xdotool", *words.split()], env=env, check=True, timeout=30)

    def wait_until(seen):
        """`seen` gets the rows of the paddle, and of the spikes in each subnet."""
        deadline = time.monotonic() + 90
        while run.poll() is None and time.monotonic() < deadline:
            rows = np.asarray(ImageGrab.grab(xdisplay=display).convert("RGB"))[73:670:6]
            lit = [
                np.flatnonzero((rows[:, columns] == ImageColor.getrgb(colour)).all(2).any(1))
                for columns, colour in (
                    ([33], INK),
                    (slice(640, 780), AMBER),
                    (slice(780, 930), BLUE),
                )
            ]
            if seen(*map(set, lit)):
                return
            time.sleep(0.2)
        pytest.fail("the window never showed it")

    flags = "--rallies", "1", "--set", "pong.teaching=100000"
    with subprocess.Popen([*COMMAND, *flags], cwd=ROOT, env=env, stdout=subprocess.PIPE) as run:
        try:
            wait_until(lambda paddle, spikes, ball: 50 in paddle & spikes and ball)
            xdotool("mousemove 300 300 keydown Up")
            wait_until(lambda paddle, spikes, ball: paddle == set(range(12)) and 0 in spikes)
            xdotool("keyup Up keydown Down")
            wait_until(lambda paddle, spikes, ball: paddle == set(range(88, 100)) and 99 in spikes)
            xdotool("keyup Down key space")
            output, _ = run.communicate(timeout=90)
        finally:
            run.kill()
    assert run.returncode == 0
    assert len(json.loads(output)["hits"]) == 1
