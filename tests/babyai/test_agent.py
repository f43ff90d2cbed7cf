"""The BabyAI agent, judged by minigrid's own referee and against the level's true grid."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

pytest.importorskip("minigrid")

from gymnasium import spaces
from minigrid.core.world_object import Ball, Box, Door, Key, Wall

from cabot_common.files import InputError
from launch.gym import BRAINS, GymAgent
from launch.session import Session
from subsystems.grid_map.cells import SHEET, SIDE
from subsystems.grid_map.layers import SIZE
from world.babyai.body import COLOURS
from world.babyai.level import make_level

DONE = 6
THINGS = {"r": (Ball, "red"), "b": (Ball, "blue"), "x": (Box, "green"), "k": (Key, "yellow")}


@pytest.fixture(scope="module")
def built():
    env = make_level("GoToObj", 0)[0]
    with warnings.catch_warnings(action="error"):
        agent = GymAgent(env.observation_space, env.action_space, "babyai")
    with agent:
        yield agent, agent.loop.snapshot()


@pytest.fixture
def agent(built):
    agent, blank = built
    agent.sim.lesions = []
    agent.loop.restore(blank)
    return agent


def passes(agent, level, seed):
    env, observation = make_level(level, seed)
    while True:
        action = agent.act(observation)
        observation, reward, terminated, truncated, _ = env.step(action)
        if terminated or truncated or action == DONE:
            agent.end(observation, reward, terminated)
            return reward > 0


def drawn(picture):
    """A level laid out by hand, in which the agent, `^`, faces up. `L` is a locked yellow door."""
    env = make_level("GoTo", 0)[0]
    for y, row in enumerate(picture.split()):
        for x, mark in enumerate(row):
            cell = {"#": Wall(), "D": Door("red"), "L": Door("yellow", is_locked=True)}.get(mark)
            env.grid.set(x, y, THINGS[mark][0](THINGS[mark][1]) if mark in THINGS else cell)
            if mark == "^":
                env.agent_pos, env.agent_dir = (x, y), 3
    return env


def obey(agent, env, mission):
    """Run a mission of one's own to its outcome, and return that with the number of steps."""
    for steps in range(200):
        if (action := agent.act(env.gen_obs() | {"mission": mission})) == DONE:
            return f"{agent.outcome['status']}: {agent.outcome['reply']}", steps
        env.step(action)
    raise AssertionError("it never ended")


def sheet(agent, env, name):
    """The cells of the level for which the map's neurons hold a feature."""
    on = np.zeros(SHEET, bool)
    on.flat[agent.sim.fired(agent.net.labels[f"cognitive_map.cells/{name}"]) // SIZE] = True
    offsets = {cell: np.subtract(cell, env.agent_pos) for cell in np.ndindex(env.width, env.height)}
    return {c for c, o in offsets.items() if on[o @ env.dir_vec % SIDE, o @ env.right_vec % SIDE]}


def test_one_brain_passes_levels_of_every_kind_in_turn(agent):
    for level, seed in [
        ("PickupLoc", 0),
        ("PutNextLocal", 1),
        ("UnlockLocal", 0),
        ("BossLevel", 2),
    ]:
        assert passes(agent, level, seed), level
        assert agent.outcome["status"] == "done"


@settings(max_examples=4)
@given(seed=st.integers(0, 1000), steps=st.integers(1, 30))
def test_the_map_holds_all_that_was_seen_in_this_episode_and_no_more(built, seed, steps):
    agent, (env, observation) = built[0], make_level("BossLevel", seed)
    agent.end(observation, 0, False)
    seen = {tuple(env.agent_pos)}
    for step in range(steps + 1):
        action = agent.act(observation)
        for x, y in np.argwhere(observation["image"][..., 0]):
            seen.add(tuple(env.agent_pos + (6 - y) * env.dir_vec + (x - 3) * env.right_vec))
        if step < steps:
            observation = env.step(action)[0]
    seen &= set(np.ndindex(env.width, env.height))
    assert sheet(agent, env, "unseen") == set(np.ndindex(env.width, env.height)) - seen
    cells = {at: cell for at in seen if (cell := env.grid.get(*at))}
    for kind in ("wall", "ball", "box", "key"):
        assert sheet(agent, env, kind) == {at for at, cell in cells.items() if cell.type == kind}
    for colour in COLOURS:
        truth = {at for at, cell in cells.items() if cell.color == colour and cell.type != "wall"}
        assert sheet(agent, env, colour) == truth


def test_the_route_has_the_fewest_steps_with_turns_counted(agent):
    env = drawn("####### #r....# #.....# #.....# #..^..# #######")
    assert obey(agent, env, "go to the ball") == ("done: I went to the ball", 5)
    assert tuple(env.front_pos) == (1, 1)


def test_it_moves_what_is_in_the_way_with_a_key_in_its_hand(agent):
    env = drawn("####### #..r..# ###L### #..x..# #.....# #.....# #k.^..# #.....# #.....# #######")
    assert obey(agent, env, "pick up the red ball")[0] == "done: I picked up the red ball"
    assert (env.carrying.type, env.carrying.color) == ("ball", "red")


def test_a_place_is_of_the_starting_room_and_stays_with_a_thing_that_is_moved(agent):
    env = drawn("########### #.....#r..# #r...xD...# #..^..#...# #r....#...# ###########")
    behind = env.grid.get(1, 4)
    assert obey(agent, env, "put the ball behind you next to the box")[0].startswith("done")
    assert behind.cur_pos[0] > 3
    assert obey(agent, env, "open the door")[0] == "done: I opened the door"
    assert obey(agent, env, "go to a ball on your right")[0] == "failed: I cannot find it"
    assert obey(agent, env, "pick up the ball behind you")[0].startswith("done")
    assert env.carrying is behind


def test_after_you_puts_the_clauses_that_follow_it_first(agent):
    env = drawn("####### #r.b.x# #.....# #k.^..# #######")
    line = "go to the key and go to the red ball after you pick up the blue ball and go to the box"
    faced = []
    while (action := agent.act(env.gen_obs() | {"mission": line})) != DONE:
        env.step(action)
        faced += [cell.color] if (cell := env.grid.get(*env.front_pos)) else []
    order = iter(faced)
    assert all(colour in order for colour in ("blue", "green", "yellow", "red"))
    assert (faced[0], faced[-1], env.carrying.color) == ("blue", "red", "blue")


@pytest.mark.parametrize(
    ("mission", "outcome", "most_steps"),
    [
        ("go to the green square", "refused: I do not understand that word", 0),
        ("put the ball", "refused: I do not understand", 0),
        ("pick up the door", "failed: I cannot carry that", 0),
        ("open the ball", "failed: I can only open doors", 0),
        ("put the ball down", "failed: I am not holding that", 0),
        ("go to the blue ball", "failed: I cannot find it", 4),
        ("open the door", "failed: I cannot find its key", 4),
        ("put the ball next to the ball", "failed: I cannot find it", 9),
    ],
)
def test_what_cannot_be_done_is_said_without_wandering(agent, mission, outcome, most_steps):
    said, steps = obey(agent, drawn("##L## #r..# #.^.# #...# #####"), mission)
    assert said.startswith(outcome)
    assert steps <= most_steps


def test_it_cannot_cross_a_maze_without_its_map(agent):
    agent.sim.lesions = ["cognitive_map"]
    assert not passes(agent, "GoToObjMaze", 0)
    assert agent.outcome["reply"] == "my map is not working"


def test_it_carries_on_with_a_tenth_of_its_neurons_dead_and_gives_up_with_half_its_map(agent):
    agent.loop.kill(0.1)
    assert passes(agent, "BossLevel", 1)
    agent.loop.kill("cognitive_map.cells=0.5")
    assert not passes(agent, "BossLevel", 1)
    assert agent.outcome["reply"] == "my map is not working"


def test_another_kind_of_observation_is_refused():
    with pytest.raises(InputError, match="needs minigrid's observation"):
        GymAgent(spaces.Discrete(4), spaces.Discrete(7), "babyai")


@pytest.mark.slow
def test_a_brain_saved_in_mid_mission_carries_on_with_the_same_spikes(tmp_path):
    with Session(agent=BRAINS["babyai"]) as session:
        session.play("@episode Unlock 1")
        session.type(session.body.env.mission)
        session.idle(500)
        session.save(tmp_path / "half.brain")
        session.wait()
        with Session.load(tmp_path / "half.brain") as resumed:
            resumed.wait()
            assert resumed.sim.digest() == session.sim.digest()
            assert resumed.body.reward == session.body.reward > 0
