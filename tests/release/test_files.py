"""A file in each format, as each release wrote or read it, opens whole."""

import hashlib
import json
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from PIL import Image

from cabot.cluster import load_placement
from configs import Settings
from launch.recording import Recording
from launch.session import Session
from tests.release.frozen import only
from world.layout import load_layout
from world.standard import standard_layout, varied_layout

ROOT = Path(__file__).parents[2]


def read(file):
    return tomllib.loads(Path(file).read_text())


def fingerprint(data):
    return hashlib.sha256(data).hexdigest()[:16]


def moves_and_outcomes(events):
    """Without their cycles, which may change."""
    keys = "action", "bump", "text", "status", "reply", "x", "y", "heading", "room"
    return [[e.get(key) for key in keys] for e in events if e["event"] in ("action", "outcome")]


@pytest.fixture
def toy(install):
    """The flags for a tiny agent, all of whose subsystems are a user's."""
    install("toy.py", "toy")
    return "--config", "toy.toml"


def test_a_world_reaches_the_log_whole(cabot3, toy):
    logged = cabot3(*toy, "--world", "world.toml", "--say", "left")["start"]["world"]["layout"]
    written = read("world.toml")
    assert written["agent"].items() <= logged["agent"].items()
    for table in ("room", "corridor", "object"):
        for old, new in zip(written[table], logged[table], strict=True):
            if "picture" in old:
                assert new.pop("picture").startswith("data:image/png;base64,")
                del old["picture"]
            assert old.items() <= new.items()
    assert written.get("look", {}).items() <= logged["look"].items()


@only("1.0.0")
def test_a_config_takes_effect():
    with Session(load_layout("world.toml"), settings=Settings(["config.toml"])) as agent:
        assert "cognitive_map.room1/5" in agent.net.labels
        assert "cognitive_map.room1/6" not in agent.net.labels
        outcome = agent.say("find the stalactite")
    assert outcome.status == "done"
    assert np.hypot(outcome.pose.x - 26.3, outcome.pose.y - 0.4) < 4


@only("1.1.0")
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::configs.InputWarning")
def test_a_users_words_grammar_and_plans_override_the_shipped_ones():
    with Session(settings=Settings(["overrides.toml"])) as agent:

        def moves(line, reply=""):
            first, outcome = len(agent.events), agent.say(line)
            assert outcome.status == "done", outcome
            assert reply in outcome.reply.lower()
            events = agent.events[first:]
            return [f"{e['action']}.{e['size']}" for e in events if e["event"] == "action"]

        assert moves("face the ball", "pyramid")
        assert moves("face the west", "pyramid") == []
        assert moves("wander", "wandered") == ["right.small", "left.small"]
        assert moves("explore", "i stay here") == []
        for line, turned in (("turn left", 10), ("bring right 20 degrees", -20), ("ne", 10)):
            heading = agent.pose.heading
            moves(line)
            assert agent.pose.heading - heading == pytest.approx(turned)
        agent.place(0, -4, 0)
        moves("go east")
        assert (agent.pose.x, agent.pose.y) == pytest.approx((2, -4))


def test_a_script_does_what_it_did(cabot3, toy):
    cabot3(*toy, "--script", "script.txt")
    now, then = (Path(log).read_text().splitlines() for log in ("run.jsonl", "toy.jsonl"))
    assert moves_and_outcomes(map(json.loads, now)) == moves_and_outcomes(map(json.loads, then))


@only("1.0.0")
def test_a_placement_is_read():
    assert load_placement("placement.toml", ["planning", "vision", "parser"]) == {
        "vision": {"room": "lab", "rack": "2"},
        "planning": {"room": "office"},
    }


@pytest.mark.usefixtures("toy")
@pytest.mark.parametrize("log", ["agent.jsonl", "toy.jsonl"])
@pytest.mark.slow
def test_a_log_replays_unless_a_move_is_changed(log, launch):
    launch("replay", log)
    text = Path(log).read_text()
    Path(log).write_text(text.replace('"action": "left"', '"action": "backward"', 1))
    launch("replay", log, status=1)


@only("1.0.0")
def test_a_saved_brain_carries_on_with_the_same_spikes(cabot3):
    """It has a lesion, a mirror and a turn of its own size, and needs no `toy.py`."""
    last = cabot3("--load", "toy.brain", "--say", "left", "--say", "walk")
    assert last["start"]["lesions"] == ["control"]
    outcome = last["outcome"]
    assert (outcome["reply"], outcome["room"], outcome["heading"]) == ("wall", "south-east", 327)
    assert (outcome["x"], outcome["y"]) == pytest.approx((26.093353, -8.65))
    assert last["end"]["digest"] == "7ddcf38601e2a2579a6b15748e030346"


@only("1.1.0")
def test_a_damaged_brain_carries_on_among_its_signs_with_the_same_spikes(cabot3):
    """It has dead and noisy neurons, and was saved in the middle of a walk."""
    Path("triangle.png").unlink()
    last = cabot3("--load", "toy.brain", "--say", "left", "--say", "walk")
    then = {e["event"]: e for e in map(json.loads, Path("loaded.jsonl").read_text().splitlines())}
    for key in ("lesions", "dead", "noise"):
        assert last["start"][key] == then["start"][key]
    assert then["outcome"].items() <= last["outcome"].items()
    assert last["end"]["digest"] == then["end"]["digest"]


@only("1.1.0")
def test_a_recording_holds_its_spikes_and_its_damage():
    recording = Recording("agent.spikes")
    assert (recording.run["seed"], recording.run["version"]) == (3, "1.1.0")
    assert [cycle for cycle, _ in recording.kills] == [281]
    spikes = np.hstack([recording.spikes(subnet) for subnet in sorted(recording.subnets)])
    assert fingerprint(spikes.astype("<i8").tobytes()) == "efc406a703d31c43"


@only("1.0.0")
def test_a_recording_holds_its_spikes():
    recording = Recording("agent.spikes")
    assert (recording.run["seed"], recording.run["version"]) == (3, "1.0.0")
    assert (recording.cycles, len(recording.labels)) == (range(1, 928), 28)
    spikes = np.hstack([recording.spikes(subnet) for subnet in sorted(recording.subnets)])
    assert fingerprint(spikes.astype("<i8").tobytes()) == "1f6864eec725acfd"
    trains = recording.spike_trains("planning.action/left.small")
    assert [len(train) for train in trains] == [18] * 4


def test_a_recording_plots(launch):
    launch("plot", "agent.spikes", "--out", "spikes.png")
    with Image.open("spikes.png") as picture:
        assert picture.convert("L").getextrema()[0] < 128


def frames_of_a_session(layout):
    with Session(layout, settings=Settings(["toy.toml"])) as agent:
        first = agent.eye
        agent.say("left")
        agent.place(*layout.agent.at, layout.agent.heading + 170)
        return [first, agent.eye]


def frames_of_gymnasium(name, **options):
    with gymnasium.make(f"world.gym:{name}", **options) as env:
        frames = [env.reset(seed=7)[0]["eye"]]
        return frames + [env.step(action)[0]["eye"] for action in range(8)]


FRAMES = {
    "signs": lambda: frames_of_a_session(load_layout("world.toml")),
    "standard": lambda: frames_of_a_session(standard_layout(3)),
    "varied": lambda: frames_of_a_session(varied_layout(3)),
    "gymnasium 0": lambda: frames_of_gymnasium("CABot3-v0"),
    "gymnasium 1": lambda: frames_of_gymnasium("CABot3-v1", task="door", kind="varied"),
    "building": lambda: frames_of_gymnasium("CABot3-v1", task="explore", kind="building"),
}


@only("1.1.0")
@pytest.mark.usefixtures("toy")
@pytest.mark.filterwarnings("ignore:.*CABot3-v0 is out of date")
@pytest.mark.parametrize("case", FRAMES)
def test_the_eye_sees_what_it_saw(case):
    seen = fingerprint(np.stack(FRAMES[case]()).tobytes())
    assert seen == json.loads(Path("frames.json").read_text())[case]


@only("1.0.0")
def test_a_ticket_admits_the_launcher(cabot3, toy):
    """A ticket lasts for one run, so the frozen one is given a live world's address and keys."""
    live = Path("live.ticket").resolve()
    world = subprocess.Popen([sys.executable, "-m", "world", "--ticket", live], cwd=ROOT)
    try:
        deadline = time.monotonic() + 60
        while not (live.exists() and live.read_text()):
            assert world.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.02)
        text = Path("world.ticket").read_text()
        for key in ("address", "world_key", "launcher_secret"):
            text = text.replace(read("world.ticket")[key], read(live)[key])
        Path("world.ticket").write_text(text)
        last = cabot3(*toy, "--world-ticket", "world.ticket", "--say", "left")
    finally:
        world.kill()
        world.wait()
    assert last["start"]["processes"]["world"]["pid"] == world.pid
    assert last["outcome"]["status"] == "done"
