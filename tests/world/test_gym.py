"""The Gymnasium environment: its contract, and that it sets and judges what `evaluate` does."""

import copy
import importlib
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from launch.evaluation.sweep import attempt
from launch.session import Session
from world.kinds import KINDS
from world.local import LocalWorld
from world.standard import standard_layout
from world.tasks import episodes

gymnasium = pytest.importorskip("gymnasium", reason='needs pip install ".[gym]"')

from gymnasium.utils.env_checker import check_env  # noqa: E402

from world.gym import ACTIONS, COMMANDS, TASKS, CABot3Env  # noqa: E402

DONE = ACTIONS.index("done")
pytestmark = pytest.mark.filterwarnings("ignore:.*CABot3-v0 is out of date")


def make(**options):
    return gymnasium.make("world.gym:CABot3-v0", **options)


@pytest.mark.filterwarnings("ignore:.*CABot3-v0 is out of date")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("task", TASKS)
def test_it_passes_check_env(task):
    with make(task=task, render_mode="rgb_array") as env:
        check_env(env.unwrapped)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_the_second_version_has_the_plain_look_and_a_compass(kind):
    with gymnasium.make("world.gym:CABot3-v1", task="explore", kind=kind) as env:
        check_env(env.unwrapped, skip_render_check=True)
        senses, info = env.reset(seed=3)
    assert np.array_equal(senses["eye"], LocalWorld(KINDS[kind].layout(3)).look().frame)
    assert senses["compass"] == [info["heading"]]


@pytest.mark.filterwarnings("error")
def test_the_image_form_has_the_same_frames_in_one_channel():
    with gymnasium.make("CABot3Image-v0") as env, gymnasium.make("CABot3-v1") as flat:
        check_env(env.unwrapped, skip_render_check=True)
        assert env.observation_space["eye"] == gymnasium.spaces.Box(0, 255, (50, 50, 1), np.uint8)
        ours, theirs = ([each.reset(seed=3)[0], each.step(4)[0]] for each in (env, flat))
    for one, other in zip(ours, theirs, strict=True):
        assert np.array_equal(one["eye"], other["eye"][..., None])


def test_the_first_version_keeps_the_marked_look():
    for env in make(), CABot3Env():
        senses, info = env.reset(seed=3)
        world = LocalWorld(standard_layout(3).marked())
        assert np.array_equal(
            senses["eye"], world.place(info["x"], info["y"], info["heading"]).frame
        )
        assert "compass" not in senses


def test_every_task_and_command_of_evaluate_is_offered():
    drawn = [k.episodes(k.layout(seed), seed, TASKS) for k in KINDS.values() for seed in range(9)]
    trials = [trial for runs in drawn for run in runs for trial in run]
    assert {trial.task for trial in trials} == set(TASKS)
    assert {trial.text for trial in trials} == set(COMMANDS)


@pytest.fixture(scope="module")
def session():
    with Session(standard_layout(3), 3) as session:
        yield session


@pytest.mark.parametrize("task", ["elsewhere", "object"])  # the second places the agent itself
@pytest.mark.slow
def test_the_agents_own_moves_get_the_verdicts_that_evaluate_gives(session, task, monkeypatch):
    seed, moves = 3, []
    layout = standard_layout(seed)
    with CABot3Env(task, kind="standard") as env:
        begin_move = session.world.begin_move
        monkeypatch.setattr(
            session.world, "begin_move", lambda *move: (moves.append(move), begin_move(*move))
        )
        env.reset(seed=seed)
        (trials,) = episodes(layout, seed, [task])
        for trial in trials:
            moves.clear()
            expected, *_ = attempt(session, layout, seed, trial)
            for move in moves:
                senses, reward, *_ = env.step(ACTIONS.index(".".join(move)))
                assert (reward, COMMANDS[senses["command"]]) == (0, trial.text)
            assert np.array_equal(senses["eye"], session.world.look().frame)
            _, reward, terminated, truncated, info = env.step(DONE)
            verdict = info["verdict"]
            assert expected.fault is None
            assert verdict["success"]
            assert (verdict["walked"], verdict["shortest"]) == (expected.walked, expected.shortest)
            assert reward == (trial.task == task)
            assert (terminated, truncated) == (trial is trials[-1], False)


def test_a_failed_explore_ends_the_episode():
    with make(task="before") as env:
        env.reset(seed=0)
        _, reward, terminated, _, info = env.step(DONE)
        assert (reward, terminated) == (0, True)
        assert info["verdict"]["fault"].startswith("never went on from")
        with pytest.raises(gymnasium.error.ResetNeeded):
            env.step(DONE)


def test_a_command_times_out_and_the_next_begins():
    with make(task="door", max_moves=2) as env:
        env.reset(seed=0)
        steps = [env.step(ACTIONS.index("left.small")) for _ in range(4)]
    assert [info.get("verdict", {}).get("fault") for *_, info in steps] == [None, "timeout"] * 2
    assert [step[1:4] for step in steps] == [(0, False, False)] * 3 + [(0, False, True)]


def test_copies_side_by_side_each_see_their_own_world():
    envs = gymnasium.make_vec("CABot3-v0", 2, task="explore")
    senses, _ = envs.reset(seed=5)
    for eye, seed in zip(senses["eye"], (5, 6), strict=True):
        with make(task="explore") as env:
            assert np.array_equal(eye, env.reset(seed=seed)[0]["eye"])
    assert envs.step(np.array([0, DONE]))[2].tolist() == [False, True]
    envs.close()


def test_bad_input_is_named():
    with pytest.raises(ValueError, match=r"'explor'.*explore"):
        make(task="explor")
    with pytest.raises(ValueError, match="max_moves"):
        make(max_moves=0)
    with make() as env:
        env.reset(seed=0)
        with pytest.raises(ValueError, match="from 0 to 8, not -1"):
            env.unwrapped.step(-1)


def test_without_gymnasium_it_names_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "gymnasium", None)
    monkeypatch.delitem(sys.modules, "world.gym")
    with pytest.raises(ImportError, match=r'pip install "\.\[gym\]"'):
        importlib.import_module("world.gym")


def frames(env, actions):
    return [(env.step(action)[0]["eye"].tobytes(), env.render().tobytes()) for action in actions]


@pytest.mark.parametrize("twin_of", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_is_an_independent_twin(twin_of):
    with make(render_mode="rgb_array") as env:
        env.reset(seed=3)
        frames(env, [1, 5])
        with twin_of(env) as twin:
            theirs = frames(twin, [1, 7, 1]), twin.step(DONE)[4], twin.reset()[1]
        assert (frames(env, [1, 7, 1]), env.step(DONE)[4], env.reset()[1]) == theirs


def test_environments_in_threads_get_their_own_frames():
    def episode(seed):
        with make() as env:
            env.reset(seed=seed)
            return [env.step(4)[0]["eye"].tobytes() for _ in range(300)]

    alone, interval = list(map(episode, range(4))), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(episode, range(4))) == alone
    finally:
        sys.setswitchinterval(interval)
