"""Logs and recordings of an agent whose design has since changed."""

import json
import shutil
from pathlib import Path

import pytest

from cabot import FLIF, AllToAll, Explicit, Network
from launch.cli import main
from launch.runtime.design import fingerprints

RELEASED = Path(__file__).parents[2] / "release" / "1.0.0" / "files"


def network(size=3, threshold=4, weight=1, delay=1, target=0, noise=0):
    net = Network()
    cells = net.subnet("a.cells", 3)
    other = net.subnet("b.cells", size, FLIF(threshold=threshold, noise=noise))
    net.connect(cells, other, AllToAll(weight), delay=delay)
    net.connect(cells, other, Explicit([0], [target], 1))
    return fingerprints(net)


@pytest.mark.parametrize("change", ["size", "threshold", "weight", "delay", "target"])
def test_any_change_but_noise_shows_in_its_own_subsystem(change):
    before, after = network(), network(**{change: 2})
    assert (after["a"] == before["a"], after["b"] == before["b"]) == (True, False)
    assert network(noise=0.1) == before


def test_a_log_of_another_design_is_reenacted(cabot3, tmp_path, capsys):
    lines = ["@place 1 -1 0", "left", "@mirror on", "left", "walk"]
    _, log = cabot3(*(f"--say={line}" for line in lines))
    log[0]["design"]["parser"] = "another"
    text, path = "\n".join(map(json.dumps, log)), tmp_path / "old.jsonl"

    def replay(text):
        path.write_text(text)
        return main(["replay", str(path)]), "".join(capsys.readouterr())

    status, said = replay(text)
    assert (status, "(in parser)" in said, "poses agree" in said) == (0, True, True)
    assert replay(text.replace('"size": "large", ', ""))[0] == 0
    for right, wrong in (
        ('"large"', '"small"'),
        ('"on": true', '"on": false'),
        ('"x": 1.0', '"x": 2'),
    ):
        assert replay(text.replace(right, wrong, 1))[0] == 1


def test_playback_says_why_it_cannot_compare_a_recording_of_the_release(tmp_path, capsys):
    recording = shutil.copy(RELEASED / "agent.spikes", tmp_path)
    assert main(["playback", recording, "planning"]) == 2
    assert "design has changed since this run (it had 167,629 neurons" in capsys.readouterr().err
