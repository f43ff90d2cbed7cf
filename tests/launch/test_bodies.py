"""Bodies of one's own, and agents with parts left out."""

import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

from cabot import FLIF
from cabot.body import Body, Flag, Level, OneOf, Senses, Sheet, Truth
from cabot_common.files import InputError, InputWarning, Settings
from launch.cli import main
from launch.inspect.parser_bench import ParserBench
from launch.runtime.log import read_log
from launch.session import Session
from subsystems.parser.language.reading import read_language

ROOT = Path(__file__).parents[2]
LIFT = ROOT / "examples" / "lift.toml"
RIDE = "go to floor four, then open the doors"


@pytest.fixture(scope="module")
def built():
    with warnings.catch_warnings(action="error"), Session(LIFT) as session:
        yield session


@pytest.fixture
def lift(built):
    built.reset()
    return built


def test_the_lift_is_short_and_obeys(lift):
    assert len(LIFT.with_suffix(".py").read_text().splitlines()) < 60
    assert lift.say(RIDE).truth == {"floor": 4, "open": True}
    assert lift.say("hello, take me to level 2").truth == {"floor": 2, "open": False}
    assert lift.say("where are we?").reply == "this is floor 2"
    assert [lift.say(line).status for line in ("go to floor 9", "turn left")] == [
        "failed",
        "refused",
    ]
    actions = [event["action"] for event in lift.events if event["event"] == "action"]
    assert actions == ["up", "up", "up", "open", "close", "down", "down"]


def test_it_is_saved_in_mid_command_and_survives_damage(lift, tmp_path):
    lift.kill(0.1)
    lift.type(RIDE)
    while lift.body.floor < 2:
        lift.step()
    lift.save(tmp_path / "lift.brain")
    with Session.load(tmp_path / "lift.brain") as twin:
        for each in (lift, twin):
            each.wait()
        assert twin.sim.digest() == lift.sim.digest()
        assert twin.body.truth() == {"floor": 4, "open": True}


def test_it_has_no_3d_world(lift):
    with pytest.raises(InputError, match="no such directive"):
        lift.play("@place 0 0 0")
    with pytest.raises(InputError, match="a world of its own"):
        lift.reset(ROOT / "configs" / "worlds" / "default.toml")
    assert not hasattr(lift, "pose")


@pytest.mark.parametrize("where", [["--local"], pytest.param([], marks=pytest.mark.slow)], ids=str)
def test_the_command_line_gives_the_same_spikes_and_replays_them(lift, where, tmp_path):
    lift.say(RIDE)
    log, spikes = str(tmp_path / "log.jsonl"), str(tmp_path / "run.spikes")
    flags = ["--agent", str(LIFT), "--say", RIDE, "--log", log, "--record", spikes, *where]
    subprocess.run([sys.executable, "-m", "launch", "cabot3", *flags], check=True, timeout=120)
    assert read_log(log)[-1]["digest"] == lift.sim.digest()
    assert main(["replay", log]) == main(["playback", spikes, "control"]) == 0


def test_a_saved_brain_has_no_code_imported(lift, tmp_path, monkeypatch):
    lift.save(tmp_path / "lift.brain")
    monkeypatch.delitem(sys.modules, "lift")
    with pytest.raises(InputError, match="--agent"):
        Session.load(tmp_path / "lift.brain")
    Session.load(tmp_path / "lift.brain", agent=LIFT).close()


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("lift.toml", "lift:Lift", "lift:Lifd", "lift.toml: body: cannot find 'lift:Lifd'"),
        ("lift.toml", "lift:Lift", "lift:FLOORS", "lift.toml: body: is no body"),
        ("lift.toml", '"core",', '"core", "moving",', "moving.toml: pack.needs: .*'body.forward'"),
        ("lift.toml", "\nparser", '\neye = "subsystems.vision:build"\nparser', "eye: listens to"),
        ("floors.toml", "body.floor", "body.flor", "floors.toml: pack.needs: .*did you mean"),
        ("floors.toml", "floor Digit", "flor Digit", "floors.toml: grammar.phrases.Ride.*'floor'"),
        ("floors.plan", '"close"', '"clos"', r"floors.plan.*\d.*did you mean 'close'"),
    ],
)
def test_a_mistake_is_found_before_anything_runs(tmp_path, file, old, new, message):
    for name in ("lift.toml", "lift.py", "floors.toml", "floors.plan"):
        shutil.copy(LIFT.with_name(name), tmp_path)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        Session(tmp_path / "lift.toml")


class Panel(Body):
    """It senses whatever its directive was last given."""

    senses = {"on": Flag(), "hue": OneOf("rg"), "heat": Level(0, 1, 4), "skin": Sheet((2, 2))}
    directives = ("show",)

    def __init__(self, settings):
        self.now = Senses(on=False, hue=None, heat=0, skin=np.zeros((2, 2)))

    def sense(self):
        return self.now

    def act(self, action):
        raise AssertionError("it has no actions")

    def direct(self, name, senses):
        self.now = senses
        return True


def feel(circuit, settings):
    for port in ("on", "hue.r", "hue.g", *(f"heat.{band}" for band in range(4))):
        circuit.input(f"body.{port}")
    circuit.input("body.skin", circuit.subnet("skin", 4, FLIF(threshold=1, decay=1e6)))


@pytest.fixture
def panel(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "panel", sys.modules[__name__])
    text = 'body = "panel:Panel"\npacks = []\nsubsystems.touch = "panel:feel"'
    (tmp_path / "panel.toml").write_text(text)
    with Session(tmp_path / "panel.toml") as session:
        yield session


def test_each_kind_of_sense_reaches_its_ports(panel):
    for senses, ports, skin in [
        (Senses(on=True, hue="r", heat=0.3, skin=[[0, 2], [0, 0]]), "on hue.r heat.1", [1]),
        (Senses(on=False, hue="g", heat=7, skin=[[0, 0], [2, 2]]), "hue.g heat.3", [2, 3]),
        (Senses(on=False, hue=None, heat=-7, skin=np.zeros((2, 2))), "heat.0", []),
    ]:
        panel.direct("show", senses=senses)
        panel.idle(3)
        fired = {
            label.removeprefix("touch/in/body."): panel.sim.fired(cells).tolist()
            for label, cells in panel.net.labels.items()
            if "/in/" in label
        }
        assert fired.pop("skin") == skin
        assert [port for port in fired if fired[port]] == ports.split()
    assert panel.say("hello").status == "refused"


def test_the_truth_and_undeclared_values_cannot_be_sensed(panel):
    sensed = panel.body.now
    with pytest.raises(TypeError, match=r"Panel\.sense must return Senses"):
        panel.direct("show", senses=Truth(sensed))
    with pytest.raises(ValueError, match="'b' is not a declared value of hue"):
        panel.direct("show", senses=Senses(sensed, hue="b"))


def test_a_world_file_serves_as_a_layout(toy_settings):
    with Session(ROOT / "configs" / "worlds" / "signs.toml", settings=toy_settings) as session:
        assert session.world.layout.signs


@pytest.mark.parametrize("without", ["cognitive_map", "moving"])
def test_it_refuses_the_lines_of_what_is_left_out_and_takes_the_others(without):
    whole, less = Settings(), Settings(without=[without])
    kept = read_language(less).grammar.clauses
    with warnings.catch_warnings(action="error"), ParserBench(less) as parser:
        for name, clause in read_language(whole).grammar.clauses.items():
            if clause.example and clause.act and not re.search(r"\bit\b", clause.example):
                acts = [frame["act"] for frame in parser.parse(clause.example).frames]
                assert acts == [clause.act] * (name in kept), clause.example


def test_without_its_map_it_still_goes_to_what_it_sees():
    with pytest.warns(InputWarning, match="left out too") as notes:
        session = Session(without=["cognitive_map"])
    with session:
        assert all("left out too" in str(note.message) for note in notes)
        assert "cognitive_map" not in session.net.parts
        lines = "explore", "go to the pyramid"
        assert [session.say(line).status for line in lines] == ["refused", "done"]
