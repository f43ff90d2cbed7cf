"""The cache of expanded feature maps never changes a synapse, whatever state it is in."""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cabot import AllToAll, Explicit, FeatureMap, Network
from cabot.backend import cache, wiring

SIDE = 40


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "cabot3" / "built"


def network(seed=0, weight=1.0, edge="cut", first=0, listed=1.0, connector=AllToAll):
    net = Network(seed)
    eye, cortex = net.subnet("eye", SIDE**2 + 1), net.subnet("cortex", SIDE**2)
    kernel = np.arange(1.0, 82).reshape(9, 9)
    kernel[4, 4] = weight
    net.connect(eye[first:][: SIDE**2], cortex, FeatureMap(kernel, (SIDE, SIDE), edge=edge))
    net.connect(eye, cortex, Explicit([0], [5], listed))
    net.connect(eye[:2], cortex[:2], connector(0.5))
    return net


def is_built_right(net):
    (built,) = wiring.wire(net)
    return (built.matrix != wiring._expand(net.projections)).nnz == 0


def test_any_seed_finds_it_and_expands_nothing(monkeypatch):
    (first,) = wiring.wire(network(seed=1))
    monkeypatch.setattr(wiring, "_expand", None)
    (second,) = wiring.wire(network(seed=2))
    assert (first.matrix != second.matrix).nnz == 0


def test_every_change_is_noticed(folder):
    changes = [{}, {"weight": 2}, {"edge": "wrap"}, {"first": 1}, {"listed": 2.0}]
    assert all(is_built_right(network(**change)) for change in changes)
    assert len(list(folder.iterdir())) == len(changes)


def test_a_connector_of_the_users_own_is_never_cached(folder):
    assert is_built_right(network(connector=type("Own", (AllToAll,), {})))
    assert not folder.exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:100],
        lambda data: data[:-8],
        lambda data: data + data[:64],
        lambda data: data[:20_000] + bytes(4096) + data[24_096:],
        lambda data: data[:20_000] + data[28_192:36_384] + data[20_000:28_192] + data[36_384:],
        lambda data: data[:-9000] + bytes([data[-9000] ^ 1]) + data[-8999:],
    ],
)
def test_a_damaged_file_is_made_anew(folder, damage):
    wiring.wire(network())
    (file,) = folder.iterdir()
    sound = file.read_bytes()
    file.write_bytes(damage(sound))
    assert is_built_right(network())
    assert file.read_bytes() == sound


def test_many_may_fill_it_at_once(folder):
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(is_built_right, [network() for _ in range(8)]))
    assert len(list(folder.iterdir())) == 1


def test_with_nowhere_to_write_it_is_built_all_the_same(tmp_path, monkeypatch):
    (tmp_path / "cabot3").touch()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "cabot3"))
    assert is_built_right(network())


def test_what_was_used_longest_ago_makes_room(folder, monkeypatch):
    files = []
    for weight in (1, 2):
        wiring.wire(network(weight=weight))
        files += set(folder.iterdir()) - set(files)
        os.utime(files[-1], (weight, weight))
    monkeypatch.setattr(cache, "MOST_BYTES", 2.5 * files[0].stat().st_size)
    for weight in (1, 3):
        wiring.wire(network(weight=weight))
    assert [file.exists() for file in files] == [True, False]
    assert len(list(folder.iterdir())) == 2
