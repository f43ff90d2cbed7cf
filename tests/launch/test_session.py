import copy
import io
import json
import multiprocessing
import operator
import pickle
import signal
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from PIL import Image

from launch.session import Session
from world.standard import standard_layout


def named(session, name):
    return [event for event in session.events if event["event"] == name]


def test_a_command_is_read_obeyed_and_answered(toy):
    heading = toy.pose.heading
    outcome = toy.say("LEFT")
    assert (outcome.status, outcome.reply) == ("done", "round round again")
    assert outcome.pose.heading == heading + 15
    assert [event["event"] for event in toy.events] == ["command", "action", "outcome"]
    assert toy.events[1]["heading"] == heading + 15


def test_a_refusal_names_the_unknown_words(toy):
    assert toy.say("left xyzzy plugh").reply == "pardon"
    assert toy.events[-1]["unknown"] == ["xyzzy", "plugh"]
    assert not named(toy, "action")
    assert toy.say("left").status == "done"


def test_a_move_is_felt_two_cycles_later(toy):
    bump, felt = toy.net.labels["planning/in/body.bump"], []
    toy.watchers.append(lambda: len(toy.sim.fired(bump)) and felt.append(toy.cycle))
    assert toy.say("walk").status == "failed"
    moves = named(toy, "action")
    assert [move["bump"] for move in moves] == [False] * (len(moves) - 1) + [True]
    assert felt == list(range(moves[-1]["cycle"] + 2, toy.cycle + 1))


def test_the_eye_drives_the_input_with_darkness(toy):
    toy.place(0, 0, 0)
    darkness = 1 - toy.world.look().frame.ravel() / 255
    assert darkness.std() > 0
    assert toy.sim.state()["drive/vision.input"] == pytest.approx(darkness, abs=1e-6)


def test_a_delayed_line_is_typed_so_many_cycles_after_the_one_before(toy):
    outcomes = toy.play("spin\n+200 stop\n+500 left")
    assert [outcome.status for outcome in outcomes] == ["stopped", "done", "done"]
    assert [event["cycle"] for event in named(toy, "command")] == [0, 200, 700]


def test_a_mirror_swaps_the_turn_but_not_the_logged_action(toy):
    (outcome,) = toy.play("@place 0 0 90\n@mirror on\nleft")
    assert outcome.pose == (0, 0, 75)
    assert named(toy, "action")[0]["action"] == "left"


def test_help_is_no_command(toy):
    assert toy.play("Help!") == []
    assert "explore" in named(toy, "notice")[0]["text"]


def test_a_timeout_leaves_the_agent_still_and_ready(toy):
    toy.max_cycles = 100
    outcome = toy.say("spin")
    assert (outcome.status, outcome.cycles) == ("timeout", 100)
    heading = toy.pose.heading
    assert toy.say("left").pose.heading == (heading + 15) % 360
    assert [event["text"] for event in named(toy, "outcome")] == ["spin", "left"]


@pytest.mark.parametrize("lesion", ["parser", "planning", "planning.report", "parser.verdict"])
def test_under_a_lesion_every_command_still_has_one_outcome(toy_settings, lesion):
    with Session(settings=toy_settings, lesions=[lesion], max_cycles=100) as session:
        session.play("left\n+3 spin\n+0 left\nleft")
        outcomes = sorted((event["id"], event["status"]) for event in named(session, "outcome"))
    assert outcomes == [(id, "timeout") for id in (1, 2, 3, 4)]


def test_a_reset_session_is_as_good_as_new(toy, toy_settings):
    toy.play("@mirror on\nwalk")
    toy.type("spin")
    toy.idle(40)
    toy.reset(standard_layout(1))
    with Session(standard_layout(1), settings=toy_settings) as fresh:
        assert toy.play("left\nwalk") == fresh.play("left\nwalk")
        assert (toy.sim.digest(), toy.events) == (fresh.sim.digest(), fresh.events)


@given(cut=st.integers(0, 200))
def test_a_snapshot_at_any_cycle_carries_on_with_the_same_spikes(toy, cut):
    def carry_on():
        del toy.events[:]
        toy.wait()
        toy.idle(10)
        return toy.sim.digest(), list(toy.events)

    toy.reset()
    for line in ("left", "left what", "walk"):
        toy.type(line)
    toy.idle(cut)
    snapshot = toy.snapshot()
    unbroken = carry_on()
    toy.restore(type(snapshot)(snapshot.brain, json.loads(json.dumps(snapshot.rest))))
    assert carry_on() == unbroken


def test_the_seed_decides_the_spikes(toy_settings):
    def digest(seed):
        with Session(seed=seed, settings=toy_settings) as session:
            session.say("left")
            return session.sim.digest()

    assert digest(1) == digest(1) != digest(2)


def story(session):
    session.wait()
    return session.sim.digest(), session.events, session.pose


@pytest.mark.parametrize("twin_of", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
@settings(max_examples=8)
@given(cut=st.integers(0, 80))
def test_a_copy_at_any_cycle_is_an_independent_twin(toy, twin_of, cut):
    toy.reset()
    watched = []
    toy.watchers[:] = [lambda: watched.append(toy.cycle)]
    toy.type("walk")
    toy.idle(cut)
    before = toy.sim.digest(), list(toy.events)
    with twin_of(toy) as twin:
        theirs = story(twin)
        twin.reset(standard_layout(2))
        assert twin.say("left").status == "done"
    assert (toy.sim.digest(), toy.events, len(watched)) == (*before, cut)
    assert story(toy) == theirs


def test_a_session_carries_on_in_another_process(toy):
    toy.say("left")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        theirs = pool.submit(operator.methodcaller("say", "walk"), toy).result(timeout=120)
    assert theirs == toy.say("walk")


def test_a_probe_keeps_the_sessions_time_after_a_reset(toy):
    noise = toy.net.subnets["control.noise"]
    probe = toy.sim.probe(noise)
    toy.idle(30)
    first = np.array(probe.raster())
    toy.reset()
    toy.idle(30)
    assert first.size
    assert np.array_equal(np.array(probe.raster())[:, -first.shape[1] :], first)


@given(call=st.integers(30, 3000))
def test_ctrl_c_at_any_moment_stops_between_cycles_and_changes_nothing(toy, call):
    def press_at_that_call(*_):
        if next(calls) == call:
            signal.raise_signal(signal.SIGINT)

    def wait_for_ctrl_c():
        sys.setprofile(press_at_that_call)
        toy.wait()

    toy.reset()
    toy.type("walk")
    unbroken = story(toy)
    toy.reset()
    calls, watched = iter(range(10**9)), []
    toy.watchers[:] = [lambda: watched.append(toy.cycle)]
    toy.type("walk")
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            wait_for_ctrl_c()
    finally:
        sys.setprofile(None)
        signal.signal(signal.SIGINT, handler)
    assert toy.busy
    assert story(toy) == unbroken
    assert watched == list(range(1, toy.cycle + 1))


def test_a_notebook_shows_the_plan_view_and_the_eye_as_they_now_are(toy):
    def halves():
        picture = np.asarray(Image.open(io.BytesIO(toy._repr_png_())))
        return picture[40:, :480], picture[40:, 480:]

    before, eye = halves(), toy.eye
    toy.play("@place 0 0 0\nleft")
    assert not any(map(np.array_equal, halves(), before))
    assert (eye.shape, eye.dtype) == ((50, 50), np.uint8)
    assert np.array_equal(toy.eye, toy.world.look().frame)
