import errno
import math
import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st

import cabot
from cabot import FLIF, Network, Random, SaveError, Simulator
from cabot.io import archive

FIXTURE = Path(__file__).with_name("format-1.brain")


def running(**options):
    """A little of everything that a file must hold."""
    net = Network(7)
    eye = net.subnet("in.eye", 20, FLIF(decay=math.inf, spontaneous=0.2))
    cells = net.subnet("out.cells", 30, FLIF(3, 1.5, 0.4, 0.2))
    net.subnet("out.empty", 0)
    net.connect(eye, cells, Random((0, 2), fan_out=4))
    net.connect(eye, cells, Random(0.1, fan_out=3), cabot.ShortTerm())
    net.connect(cells, cells, Random((-0.5, 0.5), fan_out=3), cabot.Correlational())
    net.connect(cells, eye, Random(0.2, fan_out=3), cabot.Compensatory(saturation=1))
    net.label("odd/é", cells[::-2])
    sim = Simulator(net, **options)
    sim.drive(cells[:5], 1.5)
    sim.clamp(eye[3])
    sim.run(25)
    return sim


@pytest.mark.parametrize("options", [{}, {"lesions": ["in"]}, {"learning": False}])
def test_a_loaded_run_goes_on_as_if_unbroken(tmp_path, options):
    sim = running(**options)
    sim.save(tmp_path / "brain")
    resumed = Simulator.load(tmp_path / "brain")
    sim.run(50)
    resumed.run(50)
    assert resumed.digest() == sim.digest()
    for key, array in sim.state().items():
        assert np.array_equal(resumed.state()[key], array), key


def test_labels_parameters_and_extras_come_back(tmp_path):
    sim = running()
    cabot.save(tmp_path / "brain", sim.net, sim.state(), {"pose": [0.1, 2]})
    net, _, extra = cabot.load(tmp_path / "brain")
    assert extra == {"pose": [0.1, 2]}
    assert net.labels["odd/é"].indices.tolist() == list(range(29, 0, -2))
    assert net.subnets["in.eye"].neuron == sim.net.subnets["in.eye"].neuron


def test_a_file_of_the_first_format_still_gives_the_same_spikes():
    sim = Simulator.load(FIXTURE)
    sim.run(75)
    assert (sim.cycle, sim.spikes, sim.digest()) == (100, 898, "b17b89677ab6909a5c109f787c0e41ae")


@given(st.integers(0, FIXTURE.stat().st_size - 1), st.integers(1, 255), st.booleans())
def test_any_altered_or_missing_byte_is_noticed(tmp_path, place, change, cut):
    data = bytearray(FIXTURE.read_bytes())
    data[place] ^= change
    (tmp_path / "brain").write_bytes(data[:place] if cut else data)
    with pytest.raises(SaveError, match=r"brain is (damaged|not a saved network|in format)"):
        cabot.load(tmp_path / "brain")


def test_a_newer_file_asks_for_an_upgrade(tmp_path, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(archive, "FORMAT", 99)
        running().save(tmp_path / "brain")
    with pytest.raises(SaveError, match=r"format 99.*upgrade"):
        cabot.load(tmp_path / "brain")


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("targets", lambda array: array + 1000),
        ("targets", lambda array: array[::-1]),
        ("starts", lambda array: np.r_[0, array[-2:0:-1], array[-1]]),
        ("starts", lambda array: array[:-1]),
        ("weights", lambda array: array * np.nan),
        ("weights", lambda array: array[1:]),
    ],
)
def test_unsound_synapses_are_refused_even_under_a_good_seal(tmp_path, name, spoil):
    header, arrays = archive.read(FIXTURE)
    arrays[f"pathways/0/{name}"] = spoil(arrays[f"pathways/0/{name}"])
    archive.write(tmp_path / "brain", header, arrays)
    with pytest.raises(SaveError, match="damaged"):
        cabot.load(tmp_path / "brain")


def test_a_full_disk_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (tmp_path / "brain").write_bytes(b"old")
    sim = running()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(SaveError, match="No space left"):
        sim.save(tmp_path / "brain")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("name", [".", "missing/brain"])
def test_a_bad_path_is_named(tmp_path, name):
    with pytest.raises(SaveError, match=f"cannot save to {tmp_path}"):
        running().save(tmp_path / name)
    with pytest.raises(SaveError, match=f"cannot load {tmp_path}"):
        cabot.load(tmp_path / name)


def test_a_part_or_a_changed_network_is_not_saved(tmp_path):
    sim = running()
    with pytest.raises(ValueError, match="whole network"):
        Simulator(sim.net, part="in").save(tmp_path / "brain")
    with pytest.warns(UserWarning, match="already built"):
        sim.net.subnets["out.cells"].grow(1)
    with pytest.raises(ValueError, match="unchanged"):
        sim.save(tmp_path / "brain")


@pytest.mark.parametrize("key", ["activation/in.eye", "fired/out.cells", "cycle"])
def test_a_state_that_does_not_fit_its_network_is_damage(tmp_path, key):
    sim = running()
    cabot.save(tmp_path / "brain", sim.net, sim.state() | {key: np.array([-5])})
    with pytest.raises(SaveError, match="brain is damaged"):
        Simulator.load(tmp_path / "brain")


def test_a_pickle_is_never_opened(tmp_path, monkeypatch):
    write = np.lib.format.write_array
    monkeypatch.setattr(np.lib.format, "write_array", lambda file, array, **_: write(file, array))
    header, arrays = archive.read(FIXTURE)
    archive.write(tmp_path / "brain", header, arrays | {"labels": np.array([{}])})
    with pytest.raises(SaveError, match=r"damaged.*allow_pickle"):
        cabot.load(tmp_path / "brain")


def test_a_file_does_not_depend_on_the_threads_that_made_it(tmp_path):
    one = running()
    with running(threads=2) as two:
        two.save(tmp_path / "brain")
    with Simulator.load(tmp_path / "brain", threads=3) as three:
        three.run(30)
    one.run(30)
    assert three.digest() == one.digest()
