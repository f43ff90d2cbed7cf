from argparse import Namespace
from functools import cache

import numpy as np
import pytest

from cabot_models.base import Setup
from cabot_models.novelty import experiment as novelty


@cache
def run(overlap, seed=0, learning=True):
    return novelty.run(Setup(seed, learning, options=Namespace(overlap=overlap)))


def activity(*arguments, **options):
    return np.array(run(*arguments, **options)["activity"])


def blends(activity):
    _, second, first = np.sort(activity).T
    return np.mean(second >= first / 4)


@pytest.mark.parametrize("seed", range(2))
def test_disjoint_assemblies_give_three_straight_legs(seed):
    moves = activity(0, seed)
    assert blends(moves) < 0.15
    assert moves.reshape(3, 100, 3).mean(axis=1) == pytest.approx(0.5 * np.eye(3), abs=0.1)


@pytest.mark.parametrize("seed", range(2))
def test_overlapping_assemblies_blend_even_up_with_left(seed):
    moves = activity(0.25, seed)
    assert blends(moves) > 0.5
    up, _, left = moves.T
    assert np.mean(np.minimum(up, left) >= moves.max(axis=1) / 4) > 0.1


@pytest.mark.parametrize("seed", range(2))
def test_overlapping_assemblies_stay_distinct_enough_to_follow_the_cue(seed):
    _, right, left = activity(0.25, seed).reshape(3, 100, 3).mean(axis=1)
    assert left[2] - left[1] > 0.1
    assert right[1] > right[2]


def test_shared_neurons_are_no_part_of_a_moves_own_activity():
    whole, own = (np.array(run(0.25, 0)[key]) for key in ("activity", "own_activity"))
    up, right, left = (1333 * whole - [1000, 667, 1000] * own).T  # their shared neurons' spikes
    assert right == pytest.approx(up + left)
    assert right.max() > 100
    assert run(0, 0)["own_activity"] == run(0, 0)["activity"]


def test_a_blend_is_scored_on_unshared_neurons():
    up_alone = {"activity": [[1, 0.25, 0]] * 3, "own_activity": [[1, 0, 0]] * 3, "overlap": 0.25}
    assert novelty.compare([up_alone])[0].ours == 0


def test_without_learning_only_the_cue_fires():
    moves = activity(0.25, learning=False)
    assert blends(moves) == 0
    assert moves.max() < 0.15
