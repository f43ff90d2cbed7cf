from argparse import Namespace

import numpy as np
import pytest

from cabot_models.base import Setup
from cabot_models.novelty import experiment as novelty


def activity(overlap, seed=0, learning=True):
    result = novelty.run(Setup(seed, learning, options=Namespace(overlap=overlap)))
    return np.array(result["activity"])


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


def test_without_learning_only_the_cue_fires():
    moves = activity(0.25, learning=False)
    assert blends(moves) == 0
    assert moves.max() < 0.15
