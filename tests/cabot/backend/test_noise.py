"""Noise against Box and Muller's method in numpy, and against the normal distribution."""

import math

import numba
import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

from cabot import FLIF, Network, Simulator, streams
from cabot.backend.kernels import noise

GOLDEN = np.uint64(noise.GOLDEN)
THRESHOLD = 2.0**20  # out of reach, so that the activation is the noise itself


def samples(size, cycles, seed=0, name="cells", threads=1):
    net = Network(seed)
    cells = net.subnet(name, size, FLIF(THRESHOLD, math.inf, noise=1 / THRESHOLD))
    with Simulator(net, threads=threads) as sim:
        trace = sim.trace(cells, "activation")
        sim.run(cycles)
    return trace.values.astype(float)


def draw(key, index):
    word = key + index.astype(np.uint64) * GOLDEN
    word = (word ^ (word >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> 27)) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> 31)


def box_muller(bits):
    uniform = (((bits >> 32) & 0x7FFFFFFF) * 512 + (bits & 0x1FF) + 0.5) / 2**40
    radius = np.sqrt(-2 * np.log(uniform))
    angle = ((bits.astype(np.int32) >> 9) + 0.5) * math.pi / 2**23
    return radius * np.sin(angle), np.where(bits >> 63, -radius, radius) * np.cos(angle)


@given(st.integers(1, 300), st.integers(0, 2**32), st.sampled_from(["a", "b"]), st.integers(1, 3))
def test_a_draw_follows_from_seed_subnet_cycle_and_neuron_alone(size, seed, name, threads):
    neurons = np.arange(size)
    keys = draw(np.uint64(streams.key(seed, f"noise {name}")), np.arange(4))[:, np.newaxis]
    first, second = box_muller(draw(keys, neurons // 64 * 32 + neurons % 32))
    expected = np.where(neurons % 64 < 32, first, second)
    assert samples(size, 4, seed, name, threads) == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("bits", [0x100 << 9, 0x8000000000000001, 0x7FFFFFFF7FFFFFFF, 0x3 << 31])
def test_the_rarest_draws_are_right(bits):
    words = np.array([bits], np.uint64)
    halves = (words >> 32).astype(np.int32)[0], words.astype(np.int32)[0]
    pair = numba.njit(lambda high, low: noise.normal_pair(high, low))(*halves)
    assert pair == pytest.approx(np.concatenate(box_muller(words)), abs=2e-5)


def test_noise_is_gaussian_into_the_tails_and_independent():
    values = samples(64 * 400, 400)
    assert stats.kstest(values[:20].ravel(), "norm").pvalue > 0.01
    for deviations in (1, 2, 3, 4, 4.5):
        expected = 2 * stats.norm.sf(deviations) * values.size
        assert abs((abs(values) > deviations).sum() - expected) < 4 * math.sqrt(expected)
    for power in (values, values**2 - 1):
        for other in (np.roll(power, 1, 0), np.roll(power, 1, 1), np.roll(power, 32, 1)):
            assert abs((power * other).mean()) < 4 * power.var() / math.sqrt(values.size)


def test_noise_can_be_given_to_part_of_a_network_that_is_described_already():
    net = Network()
    eye, hand = net.subnet("in.eye", 1, FLIF(threshold=7)), net.subnet("out.hand", 1)
    net.set_noise(0.2)
    net.set_noise(0.1, ["in"])
    for mistake in (lambda: net.set_noise(-1), lambda: net.set_noise(0.3, ["in", "otu"])):
        with pytest.raises(ValueError, match=r"noise must be|did you mean 'out'"):
            mistake()
    assert (eye.neuron, hand.neuron) == (FLIF(threshold=7, noise=0.1), FLIF(noise=0.2))
