import tracemalloc

import numpy as np
import pytest
from hypothesis import given, strategies as st
from PIL import Image

from cabot import FLIF, Network, Simulator
from cabot_common.files import InputError
from launch import recording as module
from launch.cli import main
from launch.plots.rasters import count
from launch.recording import Recorder, Recording


def record(path, cycles, probe=True):
    """Record 200 neurons that fire at 10 Hz, and return the probe's raster of the same."""
    net = Network(seed=1)
    cells = net.subnet("part.cells", 200, FLIF(spontaneous=0.1))
    net.label("part.cells/few", cells[[3, 7]])
    with Simulator(net) as sim, Recorder(path, net, sim, [cells], {"seed": 1}) as recorder:
        probe = probe and sim.probe(cells)
        for _ in range(cycles):
            sim.step()
            recorder()
    return probe and probe.spikes


def test_spikes_come_back_as_they_were_fired(tmp_path):
    fired = record(tmp_path / "a.spikes", 2500)
    recording = Recording(tmp_path / "a.spikes")
    assert (recording.cycles, recording.run) == (range(1, 2501), {"seed": 1})
    pairs = [(cycle, n) for cycle, neurons in enumerate(fired, start=1) for n in neurons]
    assert list(zip(*recording.spikes("part.cells"), strict=True)) == pairs
    few = recording.spikes("part.cells/few", range(990, 1020))
    assert list(zip(*few, strict=True)) == [
        (cycle, n) for cycle, n in pairs if 990 <= cycle < 1020 and n in (3, 7)
    ]


def test_neo_is_told_the_sampling_rate(tmp_path):
    pytest.importorskip("neo")
    record(tmp_path / "a.spikes", 10)
    trains = Recording(tmp_path / "a.spikes").spike_trains("part.cells/few")
    assert [float(train.sampling_rate.rescale("Hz")) for train in trains] == [100, 100]


def test_elephant_finds_the_spontaneous_rate(tmp_path):
    statistics = pytest.importorskip("elephant.statistics")
    record(tmp_path / "a.spikes", 1000)
    trains = Recording(tmp_path / "a.spikes").spike_trains("part.cells")
    rates = [float(statistics.mean_firing_rate(train).rescale("Hz")) for train in trains]
    assert len(rates) == 200
    assert np.mean(rates) == pytest.approx(10, rel=0.03)


def test_memory_does_not_grow_with_the_run(tmp_path):
    def peak(cycles):
        tracemalloc.start()
        record(tmp_path / "a.spikes", cycles, probe=False)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    record(tmp_path / "a.spikes", 1)
    assert peak(10 * module.CHUNK_CYCLES) < 1.5 * peak(module.CHUNK_CYCLES)


def test_a_recording_that_was_cut_short_keeps_its_whole_chunks(tmp_path):
    path = tmp_path / "a.spikes"
    record(path, 2500)
    path.write_bytes(path.read_bytes()[:-10])
    assert Recording(path).cycles == range(1, 2001)


@given(at=st.integers(0, 400), byte=st.integers(0, 255))
def test_a_damaged_recording_is_read_or_refused(tmp_path, at, byte):
    path = tmp_path / "a.spikes"
    record(path, 20)
    data = bytearray(path.read_bytes())
    data[at] = byte
    path.write_bytes(data)
    try:
        recording = Recording(path)
        neurons = recording.spikes("part.cells").neurons
    except InputError as error:
        assert_names(path, error)
    else:
        assert neurons.max(initial=0) < recording.subnets["part.cells"]


def assert_names(path, error):
    assert str(path) in str(error)


def test_a_run_is_recorded_unchanged_and_plotted(cabot3, toy, tmp_path):
    path = tmp_path / "a.spikes"
    _, log = cabot3("--say", "walk", "--record", path, "--record-only", "planning")
    toy.say("walk")
    assert log[-1]["digest"] == toy.sim.digest()

    recording = Recording(path)
    moves = [event["cycle"] for event in log if event["event"] == "action"]
    assert np.unique(recording.spikes("planning.action").cycles).tolist() == moves
    each = count(recording, "planning.action", recording.cycles)
    assert (np.flatnonzero(each.assemblies["planning.action/forward"]) + 1).tolist() == moves

    assert main(["plot", str(path)]) == 0
    assert Image.open(tmp_path / "a.png").width > 1000
    assert main(["plot", str(path), "--only", "vision"]) == 2
    assert main(["plot", str(tmp_path / "log.jsonl")]) == 2
