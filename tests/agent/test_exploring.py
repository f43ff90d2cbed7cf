"""Explore in worlds and from starts that are out of the ordinary, and the map that it leaves."""

import pytest

from world.layout import default_layout
from world.standard import standard_layout

KINDS = ["striped pyramid", "barred pyramid", "striped stalactite", "barred stalactite"]


def assert_knows_the_default_world(agent):
    for number, kind in enumerate(KINDS):
        assert agent.say(f"what is before the {kind}?").reply == f"the {KINDS[number - 1]}"
        assert agent.say(f"what is after the {kind}?").reply == f"the {KINDS[(number + 1) % 4]}"


def test_a_chain_ends_in_its_last_room_and_can_be_walked_back(born, row):
    agent = born(row(*({kind: (2, 4)} for kind in KINDS[:3])))
    for _ in range(2):
        outcome = agent.say("explore")
        assert (outcome.status, outcome.room) == ("done", "2")
    assert agent.say("move before the striped pyramid").status == "failed"
    assert agent.say("what is after the striped stalactite?").status == "failed"
    outcome = agent.say("move before the barred pyramid")
    assert (outcome.status, outcome.room) == ("done", "0")


@pytest.mark.parametrize("objects", [{}, {"barred pyramid": (2, 4)}])
def test_a_single_room(born, row, objects):
    agent = born(row(objects))
    assert agent.say("explore").status == "done"
    assert agent.say("move before the barred pyramid").status == "failed"


def test_empty_rooms_and_rooms_with_two_objects(born, row):
    pair = {"barred pyramid": (-2, 4), "striped stalactite": (3, -4)}
    agent = born(row({"striped pyramid": (2, 4)}, {}, pair))
    assert agent.say("explore").room == "2"
    assert agent.say("what is after the striped pyramid?").reply == "an empty room"
    for kind in pair:
        agent.place(0, 0, 0)
        outcome = agent.say(f"move before the {kind}")
        assert (outcome.status, outcome.room) == ("done", "1")


def test_a_ring_whose_first_room_is_empty_still_ends_there(born):
    layout = default_layout()
    outcome = born(layout.model_copy(update={"objects": layout.objects[1:]})).say("explore")
    assert (outcome.status, outcome.room) == ("done", "south-west")


def test_explore_twice_from_different_rooms(agent):
    agent.say("explore")
    agent.place(17, 17, 0)
    outcome = agent.say("explore")
    assert (outcome.status, outcome.room) == ("done", "north-east")
    assert_knows_the_default_world(agent)


@pytest.mark.parametrize("after", [620, 1300, 2900])
def test_explore_after_a_stopped_explore(agent, after):
    statuses = [outcome.status for outcome in agent.play(f"explore\n+{after} stop\nexplore")]
    assert statuses == ["stopped", "done", "done"]
    assert_knows_the_default_world(agent)


def test_explore_from_inside_a_corridor_starts_in_the_room_ahead(agent):
    agent.place(9.5, 0.5, 170)
    outcome = agent.say("explore")
    assert (outcome.status, outcome.room) == ("done", "south-east")
    assert_knows_the_default_world(agent)


def test_a_search_that_turns_to_and_fro_beside_a_curtain_is_tried_again(born):
    agent = born(standard_layout(100))
    agent.place(13.620410715945106, 0.3691955379589037, 236)
    outcome = agent.say("explore")
    assert (outcome.status, outcome.room) == ("done", "south-west")


def test_a_hidden_door_is_found_when_the_entry_bars_one_side(born):
    agent = born(standard_layout(190))
    agent.place(14.21, 11.95, 98)
    assert agent.say("go to the door").status == "done"


def test_the_map_outlasts_ten_thousand_idle_cycles(agent):
    agent.say("explore")
    agent.idle(10_000)
    assert_knows_the_default_world(agent)
    assert agent.say("move before the striped stalactite").room == "south-east"
