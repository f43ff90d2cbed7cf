"""Saved brains from Python and from the command line, in their own world and in a new one."""

import shutil
from pathlib import Path

import pytest

from cabot_common.files import SHIPPED, InputError
from launch.cli import main
from launch.session import Session
from world.layout import load_layout
from world.standard import standard_layout

SIGNS = SHIPPED / "worlds" / "signs.toml"
FIRST_RELEASE = Path(__file__).parent / "commands" / "format-1.brain"


def test_a_session_and_the_flags_share_their_files(cabot3, toy_settings, tmp_path):
    first, second = tmp_path / "first.brain", tmp_path / "second.brain"
    damage = {"lesions": ["control"], "kill": "vision=0.2", "noise": "vision=0.3"}
    with Session(load_layout(SIGNS), 3, settings=toy_settings, **damage) as unbroken:
        unbroken.play("@mirror on\nleft")
        unbroken.save(str(first))
        status, log = cabot3("--load", first, "--say", "left", "--save", second)
        unbroken.say("left")
        assert (status, log[-1]["digest"]) == (0, unbroken.sim.digest())
        assert log[0]["noise"] == [["vision", 0.3]]
        with Session.load(str(second)) as loaded:
            assert (loaded.eye == unbroken.eye).all()
            assert loaded.say("walk") == unbroken.say("walk")
            assert loaded.sim.digest() == unbroken.sim.digest()


def test_a_command_under_way_is_carried_on(toy, tmp_path):
    toy.say("left")
    walk = toy.type("walk")
    toy.idle(60)
    toy.sim.learning = False
    toy.save(tmp_path / "a.brain")
    with Session.load(tmp_path / "a.brain") as loaded:
        assert loaded.busy
        assert not loaded.sim.learning
        loaded.wait()
        toy.wait()
        assert loaded.outcomes[1].pose == toy.outcomes[walk].pose
        assert loaded.sim.digest() == toy.sim.digest()


def test_a_new_world_is_to_the_neurons_as_being_placed(toy_settings, tmp_path):
    layout = load_layout(SIGNS)
    with Session(layout, settings=toy_settings) as placed:
        placed.play("left\nwalk")
        placed.save(tmp_path / "a.brain")
        placed.place(*layout.agent.at, layout.agent.heading)
        with Session.load(tmp_path / "a.brain", new_world=SIGNS) as moved:
            assert moved.say("walk") == placed.say("walk")
            assert moved.sim.digest() == placed.sim.digest()


def test_a_run_in_a_new_world_replays_without_its_pictures(cabot3, toy, tmp_path):
    brain, folder = tmp_path / "a.brain", shutil.copytree(SIGNS.parent, tmp_path / "worlds")
    toy.say("walk")
    toy.save(brain)
    lines = "--say", "walk", "--say", "left"
    status, log = cabot3("--load", brain, "--new-world", folder / SIGNS.name, *lines)
    shutil.rmtree(folder)
    assert (status, log[0]["world"]["pose"]) == (0, [-3, -2, 90])
    assert log[-2]["y"] == pytest.approx(1.68)  # against the shoe
    with Session.load(brain, load_layout(SIGNS)) as moved:
        moved.play("walk\nleft")
        assert log[-1]["digest"] == moved.sim.digest()
    assert main(["replay", str(tmp_path / "log.jsonl")]) == 0


def test_a_brain_of_the_first_release_takes_its_look_with_it():
    with Session.load(FIRST_RELEASE, standard_layout(1)) as moved:
        assert moved.world.layout == standard_layout(1).marked()
    with pytest.raises(InputError, match="needs the marked look"):
        Session.load(FIRST_RELEASE, SIGNS)


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ([], "add --load FILE"),
        (["--load", FIRST_RELEASE, "--world", SIGNS], "drop --world"),
        (["--load", FIRST_RELEASE, "--save", "new.toml"], "overwrite the file of --new-world"),
        (["--load", FIRST_RELEASE], "new.toml: no such file"),
    ],
)
def test_a_new_world_needs_a_brain(cabot3, tmp_path, monkeypatch, capsys, flags, complaint):
    monkeypatch.chdir(tmp_path)
    assert cabot3("--new-world", "new.toml", *flags) == (2, [])
    assert complaint in capsys.readouterr().err
