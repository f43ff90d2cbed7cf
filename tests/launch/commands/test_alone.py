"""The commands that run one subsystem on the bench."""

from pathlib import Path

import pytest
from PIL import Image

from cabot_common.files import Settings
from launch.cli import main
from launch.session import Session

INNATE = Path(__file__).parents[3] / "examples" / "innate.toml"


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
    ((start, end),) = spells = result["outputs"]["cognitive_map.done"]
    assert result["outputs"]["cognitive_map.unknown"] == spells
    assert 5 < start < 120 < end < 130
    assert Image.open(tmp_path / "map.png").convert("L").getextrema()[0] < 100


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
