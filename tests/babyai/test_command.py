"""`python -m launch babyai`, and its window."""

import json
import subprocess
import sys

import pytest

pytest.importorskip("minigrid")

import pygame

from launch.cli import main
from launch.runtime.log import read_log
from world.babyai.level import level_id, levels
from world.babyai.window import Window


def test_a_level_may_be_named_in_short():
    assert level_id("unlock") == level_id("Unlock-v1") == "BabyAI-Unlock-v1"
    assert level_id("BabyAI-BossLevel-v0") == "BabyAI-BossLevel-v0"


@pytest.mark.parametrize(
    ("words", "error"),
    [
        (["BosLevel"], "did you mean 'BossLevel'"),
        (["--episodes", "2", "--say", "stop"], "a level's own missions"),
        (["--say", "@episode GoTo"], "a level and a seed"),
    ],
)
def test_bad_input_is_refused_at_once(words, error, capsys):
    assert main(["babyai", *words]) == 2
    assert error in capsys.readouterr().err


def test_without_minigrid_it_says_how_to_install_it(monkeypatch, capsys):
    levels.cache_clear()
    monkeypatch.setitem(sys.modules, "minigrid", None)
    assert main(["babyai"]) == 2
    assert 'pip install ".[babyai]"' in capsys.readouterr().err


@pytest.mark.slow
def test_episodes_are_the_same_on_ray_and_their_log_replays(tmp_path):
    def run(*words):
        command = [sys.executable, "-m", "launch", *map(str, words)]
        return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout

    logs = tmp_path / "local.jsonl", tmp_path / "ray.jsonl"
    flags = "babyai", "PutNextLocal", "--episodes", 2, "--json", "--kill", 0.1, "--log"
    local, ray = json.loads(run(*flags, logs[0], "--local")), json.loads(run(*flags, logs[1]))
    assert local["results"] == ray["results"]
    assert (local["passed"], [each["seed"] for each in local["results"]]) == (2, [0, 1])
    assert read_log(logs[0])[-1]["digest"] == read_log(logs[1])[-1]["digest"]
    assert run("replay", logs[1]).splitlines()[-1].startswith(b"the same")


def test_the_window_shows_the_map_and_takes_a_mission_of_ones_own(monkeypatch, capsys):
    def press(key, mod=0):
        pygame.event.post(pygame.event.Event(pygame.KEYDOWN, key=key, mod=mod))

    def draw_and_answer(window, known, wave, rows):
        draw(window, known, wave, rows)
        if outcomes[-1:] == ["I went to the green ball"]:
            ahead = tuple(window._body.env.front_pos)
            shown.append((known["ball"][ahead], known["green"][ahead]))
            pygame.event.post(pygame.event.Event(pygame.TEXTINPUT, text="pick it up"))
            press(pygame.K_RETURN)
            outcomes.clear()
        elif outcomes:
            press(pygame.K_q, pygame.KMOD_CTRL)

    def note_outcome(window, event):
        note(window, event)
        outcomes.extend([event["reply"]] if event["event"] == "outcome" else [])

    draw, note, outcomes, shown = Window.draw, Window.note, [], []
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setattr(Window, "draw", draw_and_answer)
    monkeypatch.setattr(Window, "note", note_outcome)
    assert main(["babyai", "GoToLocal", "--local", "--speed", "inf"]) == 0
    assert shown == [(True, True)]
    assert "done: I picked up the green ball" in capsys.readouterr().out
