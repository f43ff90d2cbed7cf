"""The actor and the critic, through `GymAgent`."""

import numpy as np
import pytest
from gymnasium.spaces import Box, Discrete, MultiDiscrete

from configs import InputError
from launch.gym import GymAgent

ONE_RUNG = 0.25 / 256  # of the error, where values range from 0 to 1


def teach(agent, observations, best, trials=60):
    """Reward the best action in one-step episodes; return the share of the last 20 that took it."""
    right = []
    for trial in range(trials):
        seen = observations[trial % len(observations)]
        right.append(agent.act(seen) == best(seen))
        agent.end(seen, right[-1], terminated=True)
    return np.mean(right[-20:])


def spikes_in(agent, subnet, call, *arguments):
    """The neurons of a subnet that fire in the fifth cycle of a call, when the error is found."""
    start, probe = agent.sim.cycle, agent.sim.probe(agent.net.subnets[f"reinforcement.{subnet}"])
    call(*arguments)
    cycles, neurons = probe.raster()
    return neurons[cycles == start + 4]


def error_in(agent, call, *arguments):
    return np.where(spikes_in(agent, "error", call, *arguments) < 256, 1, -1).sum() * ONE_RUNG


@pytest.mark.parametrize("kill", [0, 0.1])
def test_it_learns_a_different_action_for_each_state(kill):
    with GymAgent(Discrete(3), Discrete(3), values=(0, 1), kill=kill) as agent:
        assert teach(agent, [0, 1, 2], lambda seen: (seen + 1) % 3, 150) >= 0.9


def test_it_learns_what_no_one_dimension_tells():
    with GymAgent(MultiDiscrete([2, 2]), Discrete(2), values=(0, 1)) as agent:
        assert teach(agent, [(0, 0), (0, 1), (1, 0), (1, 1)], lambda x: x[0] ^ x[1], 120) >= 0.9


def test_what_it_learns_holds_for_states_nearby():
    with GymAgent(Box(0, 1, (1,)), Discrete(2), values=(0, 1)) as agent:
        teach(agent, [[0.2], [0.8]], lambda seen: seen[0] > 0.5, 100)
        agent.sim.learning = False
        assert teach(agent, [[0.17], [0.83], [0.23], [0.77]], lambda seen: seen[0] > 0.5) >= 0.9


def test_with_the_error_lesioned_no_weight_changes():
    agent = GymAgent(Discrete(2), Discrete(2), values=(0, 1), lesions=["reinforcement.error"])
    learning = [each for each in agent.net.projections if each.learning]
    assert 0.2 <= teach(agent, [0, 1], lambda seen: seen) <= 0.8
    assert all((agent.sim.weights(each) == each.synapses().weights).all() for each in learning)


@pytest.mark.parametrize("values", [(0, 1), (-1, 0), (-0.5, 0.5)])
@pytest.mark.parametrize("reward", [-0.2, 0, 0.01, 9])
def test_a_blank_brain_s_error_is_the_reward_up_to_the_greatest(values, reward):
    with GymAgent(Discrete(2), Discrete(2), values=values) as agent:
        assert error_in(agent, agent.act, 0, reward) == 0  # no step came before the first
        assert error_in(agent, agent.act, 1, reward) == pytest.approx(min(reward, 0.25), abs=0.002)


def test_the_last_state_has_its_value_only_if_the_episode_was_cut_short():
    with GymAgent(Discrete(3), Discrete(2), values=(0, 1)) as agent:
        for _ in range(30):
            agent.act(2)
            agent.end(2, 0.2, terminated=True)
        for terminated, value in (True, 0), (False, 0.2):
            agent.act(0)
            error = error_in(agent, agent.end, 2, 0, terminated)
            assert error == pytest.approx(0.99 * value, abs=0.005)


def test_a_reward_reaches_back_along_a_corridor():
    with GymAgent(Discrete(5), Discrete(2), values=(0, 1)) as agent:
        lengths = []
        for _ in range(60):
            place = 0
            while place < 4 and agent.act(place) == place % 2:
                place += 1
            agent.end(place, place == 4, terminated=True)
            lengths.append(place)
        assert np.mean(np.equal(lengths[-10:], 4)) >= 0.7  # by chance, 1 in 16


def test_a_task_too_large_is_refused_before_it_is_built():
    with pytest.raises(InputError, match="learning synapses; give it fewer actions"):
        GymAgent(Box(0, 1, (4,)), Discrete(500))
