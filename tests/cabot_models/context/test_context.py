import numpy as np
import pytest

from cabot_models.base import Setup
from cabot_models.context import experiment as context


@pytest.mark.parametrize("seed", range(3))
def test_context_decides_what_food_leads_to(seed):
    result = context.run(Setup(seed))
    assert result["hungry"]["salivate"] > max(0.3, 5 * result["hungry"]["lie_down"])
    assert result["not_hungry"]["lie_down"] > max(0.3, 5 * result["not_hungry"]["salivate"])

    salivate, lie_down = (result["_none"][action] for action in context.ACTIONS)
    assert min(np.max(salivate - lie_down), np.max(lie_down - salivate)) > 0.5


def test_without_learning_food_leads_to_nothing():
    result = context.run(Setup(learning=False))
    assert [max(result[test].values()) for test in context.TESTS] == [0, 0, 0]
