"""The commands that show or run one subsystem: describe, playback and those on the bench."""

import json
from pathlib import Path

import pytest
from PIL import Image

from cabot import Simulator
from cabot_common.files import Settings
from launch.cli import main
from launch.session import Session
from subsystems.agent import build_agent

PARTS = ["vision", "parser", "planning", "cognitive_map", "control", "reinforcement"]
INNATE = Path(__file__).parents[3] / "examples" / "innate.toml"


@pytest.fixture
def ask(capsys):
    def as_json(*words, status=0):
        capsys.readouterr()
        assert main([*map(str, words), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return as_json


def has_ink(picture):
    return Image.open(picture).convert("L").getextrema()[0] < 100


@pytest.mark.parametrize(
    ("part", "port"),
    [
        ("planning", "planning.outcome.done"),
        ("cognitive_map", "cognitive_map.holds.striped_pyramid"),
        ("control", "control.set_goal"),
        ("reinforcement", "reinforcement.reviewed"),
    ],
)
def test_each_demonstration_reaches_its_end(ask, part, port):
    assert port in ask(part)["outputs"]


def test_a_schedule_of_ones_own_is_followed_and_drawn(ask, tmp_path):
    cues = ["--ignite", "planning.map.recall_at@5-120", "--cycles", 150]
    result = ask("cognitive_map", *cues, "--plot", tmp_path / "map.png")
    assert result["inputs"] == {"planning.map.recall_at": [[5, 120]]}
    assert result["outputs"] == {
        f"cognitive_map.{port}": [[76, 124]] for port in ("done", "unknown")
    }
    assert has_ink(tmp_path / "map.png")


def test_a_lesion_reaches_the_bench(ask):
    assert (
        "cognitive_map.unknown"
        in ask("cognitive_map", "--lesion", "cognitive_map.sequence")["outputs"]
    )


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (["control", "--ignite", "parser.acepted"], "'parser.accepted'"),
        (["control", "--lesion", "control.stat"], "'control.state'"),
        (["control", "--ignite", "parser.accepted@999999999"], "at most"),
        (["describe", "planing"], "'planning'"),
    ],
)
def test_bad_input_is_named(capsys, words, cure):
    assert main(words) == 2
    assert cure in capsys.readouterr().err


def test_describe_tells_of_the_real_network(ask, tmp_path):
    described, net = ask("describe", "--plot", tmp_path / "agent.png"), build_agent()
    sizes = {subnet["name"]: subnet["neurons"] for subnet in described["subnets"]}
    assert sizes == {name: len(subnet) for name, subnet in net.subnets.items()}
    ports = {port["name"]: port["heard_by"] for port in described["ports"]}
    assert ports["cognitive_map.done"] == ["planning"]
    assert "body" in ports["planning.action.left.small"]
    assert has_ink(tmp_path / "agent.png")

    links = {(k["source"], k["target"], k["learning"]): k["synapses"] for k in described["links"]}
    assert links["cognitive_map.room1", "cognitive_map.sequence", "Correlational"] == 12 * 11 * 16
    with Simulator(net) as sim:
        assert sum(links.values()) == sim.synapses


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    file = tmp_path_factory.mktemp("playback") / "run.spikes"
    lines = ["--say", "centre the pyramid", "--say", "explore", "--max-cycles", "1200"]
    flags = ["--local", "--headless", "--seed", "3", "--record", str(file), "--record-only", "all"]
    assert main(["cabot3", *flags, *lines]) == 0
    return file


@pytest.mark.parametrize("part", PARTS)
def test_recorded_input_gives_a_subsystem_the_same_spikes_alone(ask, recording, part):
    result = ask("playback", recording, part)
    assert result["differences"] == {}
    assert result["spikes"] > 1000


def test_playback_shows_where_a_changed_subsystem_departs(ask, recording):
    change = ["--set", "reinforcement.strength.burst=3"]
    differences = ask("playback", recording, "reinforcement", *change, status=1)["differences"]
    assert "reinforcement.explore" in differences


def test_a_subsystem_of_ones_own_takes_the_place_of_ours():
    with Session(settings=Settings([INNATE])) as session:
        assert "reinforcement.turn" in session.net.subnets
        assert "reinforcement.value" not in session.net.subnets
        for offset in (20, -20):
            x, y = session.world.layout.objects[0].at
            session.place(x, y - 7, 90 + offset)
            first = len(session.events)
            assert (
                session.say(f"centre the {session.world.layout.objects[0].shape}").status == "done"
            )
            turns = {event["action"] for event in session.events[first:] if "action" in event}
            assert turns == {"right" if offset > 0 else "left"}
