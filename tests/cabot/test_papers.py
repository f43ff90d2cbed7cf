"""The scripts in examples/ show what their papers do. Shorter runs keep the tests quick."""

import runpy
from pathlib import Path

import numpy as np
import pytest


def experiment(name):
    return runpy.run_path(str(Path(__file__).parents[2] / "examples" / f"{name}.py"))["experiment"]


def test_timing_splits_the_weights_and_steadies_the_rate():
    (weights, _, slow), (_, before, fast) = map(experiment("song_2000"), (10, 40), (1200, 200))
    low, *middle, high = np.histogram(weights, 5, (0, 1))[0]
    assert min(low, high) > 1.3 * max(middle)
    assert 1 < min(slow, fast) <= max(slow, fast) < 25 < before


@pytest.mark.slow
def test_a_late_reward_strengthens_the_synapse_that_earned_it():
    weights, *_ = experiment("izhikevich_2007")(seed=3)
    assert weights[0] > 1.2 * weights[1:].max()


def test_projection_forms_an_assembly_that_half_its_stimulus_recalls():
    (wandering, chance), (support, recalled) = map(experiment("papadimitriou_2020"), (0, 0.1))
    assert (support[-1] == support[10], wandering[-1] > wandering[-5]) == (True, True)
    assert chance[4] < 0.2 < 0.9 < recalled[4]
