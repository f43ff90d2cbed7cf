from contextlib import closing

import numpy as np
import pytest

from cabot import Network
from cabot_common.files import Settings
from cabot_models.base import Setup
from cabot_models.doors import experiment as doors
from cabot_models.doors.network import DoorMap


def test_the_goal_ignites_at_the_door_to_the_target():
    result = doors.run(Setup())
    assert result["reached"] == result["target"] != result["start"]
    assert result["recalled"] == [True] * 4


@pytest.mark.parametrize(
    "setup",
    [Setup(learning=False), Setup(settings=Settings([], ["doors.links.episode.door=0"]))],
    ids=["no learning", "no episode recalls its door"],
)
def test_the_target_is_found_by_learnt_episodes_alone(setup):
    result = doors.run(setup)
    assert not result["announced"]
    assert result["reached"] != result["target"]


@pytest.mark.parametrize("room", range(4))
def test_the_neurons_see_a_doors_colour_and_when_it_is_near(room):
    config = Settings().get("doors", doors.DoorsConfig)
    brain = DoorMap(Network(), False, config)
    watched = [brain.near_door, *brain.blocks["colour"]]
    with closing(doors.Walker(room)) as walker:
        seen = [brain.see(each, config.glance, watched=watched) for each in walker.to_next_room()]
    alight = np.mean(seen, axis=1) >= config.ignited
    near, *colours = alight.T
    assert [colour.any() for colour in colours] == [n == room for n in range(4)]
    assert near[[0, 12, -1]].tolist() == [False, True, False]  # 7 m away, 1 m away, and past it
