"""`GymAgent` with a brain that only reflects what it senses."""

from pathlib import Path

import numpy as np
import pytest
from gymnasium.spaces import Box, Dict, Discrete, MultiBinary, MultiDiscrete, Sequence, Text, Tuple

from configs import InputError, InputWarning
from launch.gym import GymAgent

REFLEX = Path(__file__).with_name("reflex.toml")
ENDLESS = Box(-np.inf, np.inf, (2,))


@pytest.mark.parametrize(
    ("space", "low", "high"),
    [
        (Discrete(4, start=-2), -2, np.int64(1)),
        (MultiDiscrete([3, 2], start=[0, 5]), [2, 5], np.array([0, 6])),
        (MultiBinary(2), [1, 0], [0, 1]),
        (Box(0, 1, (1, 2)), [[0.9, 0.49]], [[0, 7]]),
        (Tuple([Discrete(2), Dict(x=Box(-1, 1, ()))]), (1, {"x": -np.inf}), (0, {"x": 0.1})),
    ],
)
def test_each_kind_of_observation_reaches_the_neurons(space, low, high):
    with GymAgent(space, Discrete(2, start=7), REFLEX) as agent:
        assert [agent.act(seen) for seen in (low, high, high, low)] == [7, 8, 8, 7]


def test_bounds_take_the_place_of_a_box_s_own():
    with GymAgent(ENDLESS, Discrete(2), REFLEX, bounds=[(0, 1), (10, 20)]) as agent:
        assert [agent.act([0, 14.9]), agent.act([0, 15.1])] == [0, 1]


@pytest.mark.parametrize(
    ("observations", "actions", "options", "message"),
    [
        (ENDLESS, Discrete(2), {}, "nothing bounds its dimensions 0, 1; give `bounds`"),
        (ENDLESS, Discrete(2), {"bounds": [(0, 1), None]}, "dimensions 1;"),
        (ENDLESS, Discrete(2), {"bounds": [(0, 1)]}, "each of the 2 dimensions"),
        (ENDLESS, Discrete(2), {"bounds": [(0, 1), (1, 1)]}, "low the less"),
        (Discrete(2), Discrete(2), {"values": 100}, "values: 100 is not"),
        (Discrete(2), ENDLESS, {}, "must be Discrete.*DiscretizeAction"),
        (Dict(a=Sequence(Discrete(2))), Discrete(2), {}, "observation.a: cannot sense"),
        (Box(0, 255, (96, 96, 3)), Discrete(2), {}, "27,648 numbers.*TransformObservation"),
        (Discrete(10**9), Discrete(2), {}, "over 10,000 values"),
        (Discrete(2), Discrete(2), {"brain": "lerner"}, "there is no brain 'lerner'"),
        (Discrete(2), Discrete(2), {"brain": REFLEX, "lesions": ["reflx"]}, "no part or subnet"),
    ],
)
def test_what_it_cannot_take_is_refused_with_the_cure(observations, actions, options, message):
    with pytest.raises(InputError, match=message):
        GymAgent(observations, actions, **options)


def test_a_bad_step_is_refused_and_changes_nothing():
    with GymAgent(Dict(a=Discrete(2)), Discrete(2), REFLEX) as agent:
        for bad in ({"a": 2}, {"a": 0.5}, {"a": [0, 1]}, {"a": "x"}, {"a": None}, {}, 3):
            with pytest.raises(InputError, match=r"observation\.a"):
                agent.act(bad)
        with pytest.raises(InputError, match="reward"):
            agent.act({"a": 0}, np.nan)
        assert agent.sim.cycle == 0
        assert agent.act({"a": 1}, np.float32(1)) == 1


def test_a_brain_that_chooses_nothing_takes_the_first_action_and_warns():
    with GymAgent(Discrete(2), Discrete(2, start=3), REFLEX, lesions=["reflex.action"]) as agent:  # noqa: SIM117
        with pytest.warns(RuntimeWarning, match="chose no action"):
            assert agent.act(1) == 3


def test_a_brain_with_no_parser_says_that_it_ignores_the_text():
    with pytest.warns(InputWarning, match="no parser"):
        agent = GymAgent(Dict(a=Discrete(2), mission=Text(9)), Discrete(2), REFLEX)
    assert agent.act({"a": 1, "mission": "go"}) == 1


def test_a_saved_agent_carries_on_with_the_same_spikes(tmp_path):
    with GymAgent(Box(0, 1, (1,)), Discrete(2), REFLEX, kill=0.1) as agent:
        agent.act([0.9])
        agent.save(tmp_path / "a.brain")
        with GymAgent.load(tmp_path / "a.brain") as twin:
            for each in (agent, twin):
                each.end([0.2], 1, terminated=True)
                assert each.act([0.1]) == 0
            assert twin.sim.digest() == agent.sim.digest()
