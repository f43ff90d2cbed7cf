"""Dead neurons and noise: who dies, and that a damaged run is repeatable like any other."""

import json
import shlex

import numpy as np
import pytest
from hypothesis import given, strategies as st

from cabot import Network, Simulator
from cabot_common.files import InputError
from launch.cli import main
from launch.runtime.damage import Dose, by_subnet, count_dead, kill_neurons, read_doses
from launch.runtime.log import read_log
from launch.session import Session

# The toy's control and reinforcement only fire at random, so damage there shows in the digest.
FLAGS = "--kill", "control=0.3", "--noise", "reinforcement=0.8"
LINES = "--say=left", "--say=@kill control=0.5 vision=0.1", "--say=walk"


def dead(sim):
    return {name: np.flatnonzero(sim.lesioned(s)).tolist() for name, s in sim.net.subnets.items()}


def killed(*fractions, seed=0, size=200):
    net = Network(seed)
    net.subnet("cells", size)
    with Simulator(net) as sim:
        for fraction in fractions:
            kill_neurons(sim, {"cells": fraction})
        return set(dead(sim)["cells"])


@given(first=st.floats(0, 1), second=st.floats(0, 1))
def test_a_kill_takes_its_fraction_of_the_living(first, second):
    once, twice = killed(first), killed(first, second)
    assert abs(len(once) - first * 200) <= 1
    assert once <= twice
    assert abs(len(twice - once) - second * (200 - len(once))) <= 1


def test_the_seed_draws_the_dead_and_a_greater_fraction_adds_to_them():
    assert killed(0.1) == killed(0.1) != killed(0.1, seed=1)
    assert killed(0.1) < killed(0.3)
    assert (killed(0), len(killed(1))) == (set(), 200)


def test_a_lone_neuron_is_as_mortal_as_any():
    assert 10 <= sum(len(killed(0.2, seed=seed, size=1)) for seed in range(100)) <= 30


def test_the_last_dose_to_name_a_subnet_holds(toy):
    amounts = by_subnet(toy.net, read_doses(["parser=1", 0.1, "vision=0"], "kill"), "")
    assert amounts == dict.fromkeys(toy.net.subnets, 0.1) | {"vision.input": 0}


@pytest.mark.parametrize("given", ["parser=0.2", {"parser": 0.2}, [("parser", 0.2)]])
def test_a_dose_has_several_forms(given):
    assert read_doses(given, "kill") == [Dose("parser", 0.2)]


@pytest.mark.parametrize("value", ["", "10", "10%", "-0.1", "nan", "parser", "parser=", "=0.1"])
def test_a_bad_amount_is_refused_before_anything_is_built(value, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["evaluate", f"--kill={value}"])
    assert "a fraction from 0 to 1" in capsys.readouterr().err


@pytest.mark.parametrize("flag", ["--kill=parsr=1", "--noise=parsr=1", "--say=@kill parsr=1"])
def test_a_wrong_name_stops_the_run_from_starting(cabot3, capsys, flag):
    assert cabot3("--say=left", flag) == (2, [])
    assert "did you mean 'parser'" in capsys.readouterr().err


def test_a_reset_keeps_the_damage_that_the_session_was_made_with(toy_settings):
    with Session(settings=toy_settings, kill={"vision": 0.1}) as session:
        born = dead(session.sim)
        session.kill("vision=0.5")
        assert (session.events[-1]["killed"], count_dead(session.sim)) == (1125, 250 + 1125)
        session.reset()
        assert dead(session.sim) == born


def test_a_dead_port_makes_no_move(toy_settings):
    with Session(settings=toy_settings, kill="planning.action=1", max_cycles=300) as session:
        assert session.say("left").status == "done"
        assert all(event["event"] != "action" for event in session.events)


def test_noise_leaves_a_shared_network_as_it_was(toy):
    with Session(net=toy.net, noise={"control": 0.8}) as noisy:
        noisy.idle(50)
        toy.idle(50)
        assert noisy.sim.spikes > toy.sim.spikes
    assert not any(subnet.neuron.noise for subnet in toy.net.subnets.values())


def test_a_slip_at_the_keyboard_kills_nothing_and_ends_nothing(toy):
    class Typist:
        def typed(self):
            return ["@kill", "@kill 5", "@kill parsr=0.1", "@Kill vision = 0.1"]

    toy.user = Typist()
    toy.step()
    assert [event["event"] for event in toy.events] == ["notice"] * 3 + ["kill"]
    assert count_dead(toy.sim) == 250
    with pytest.raises(InputError, match="line 2"):
        toy.play("left\n@kill parsr=1")
    assert len(toy.events) == 4


def test_a_damaged_run_is_logged_replayed_and_played_back(cabot3, ask, toy_settings, tmp_path):
    spikes = tmp_path / "run.spikes"
    _, log = cabot3(*FLAGS, *LINES, "--record", spikes, "--record-only", "all")
    damage = [log[0][key] for key in ("format", "kill", "noise", "dead")]
    assert damage == [2, [["control", 0.3]], [["reinforcement", 0.8]], 6]
    with Session(settings=toy_settings, kill="control=0.3", noise="reinforcement=0.8") as session:
        session.play("\n".join(line.removeprefix("--say=") for line in LINES))
        assert (log[1:-1], log[-1]["digest"]) == (session.events, session.sim.digest())
    assert main(["replay", str(tmp_path / "log.jsonl")]) == 0
    for part in ("control", "reinforcement"):
        assert ask("playback", spikes, part)["differences"] == {}


def test_a_kill_in_mid_run_raises_the_format_of_the_log(cabot3):
    assert [cabot3(*lines)[1][0]["format"] for lines in (LINES[:1], LINES)] == [1, 2]


def test_a_saved_brain_keeps_its_damage_and_takes_more(cabot3, tmp_path):
    brain = tmp_path / "a.brain"
    _, unbroken = cabot3(*FLAGS, *LINES)
    cabot3(*FLAGS, *LINES[:1], "--save", brain)
    _, log = cabot3("--load", brain, "--kill", "control=0.5", "--kill", "vision=0.1", LINES[2])
    assert (log[0]["dead"], log[0]["noise"]) == (6 + 7 + 250, [["reinforcement", 0.8]])
    assert log[-1]["digest"] == unbroken[-1]["digest"]
    assert main(["replay", str(tmp_path / "log.jsonl")]) == 0


def test_the_command_that_repeats_a_failure_has_its_damage(toy_flags, tmp_path, capsys):
    flags = [*toy_flags[1:], *FLAGS, "--worlds=2", "--jobs=1", "--tasks=explore", "--json"]
    assert main(["evaluate", *map(str, flags), f"--failures={tmp_path}"]) == 0
    repeat = shlex.split(json.loads(capsys.readouterr().out)["trials"][1]["repeat"])
    assert main([*repeat[3:], "--headless", f"--log={tmp_path / 'log'}"]) == 0
    start = read_log(tmp_path / "log")[0]
    assert (start["seed"], start["dead"], start["noise"]) == (1, 6, [["reinforcement", 0.8]])
