import pytest

from launch.cli import main

pytestmark = pytest.mark.slow

PARTS = ["vision", "parser", "planning", "cognitive_map", "control", "reinforcement"]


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
