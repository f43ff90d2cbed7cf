"""The examples in each release's manual run unchanged, and do what it said."""

import json
import math
import re
import shlex
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from benchmarks.tools.pages import blocks as all_blocks, follow
from cabot.cluster import load_placement
from configs import Settings
from launch.session import Session
from subsystems.agent import build_agent
from tests.release.frozen import FOLDER, RELEASES, only
from world.layout import default_layout, load_layout

pytestmark = pytest.mark.slow

UNKNOWN_FLAG = "--no-such-flag"


def path_of(page, release):
    return FOLDER / release / "manual" / f"{page}.md"


def blocks(page, kinds, release="1.0.0"):
    return [text for kind, text in all_blocks(path_of(page, release)) if kind in kinds.split("|")]


def commands(page, release="1.0.0", program="launch"):
    """The words after `python -m PROGRAM` in each of a page's command lines."""
    text = "".join(blocks(page, "sh|console", release))
    lines = re.findall(rf"python -m {program} (.*?)(?: > .*)?$", text, re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def each_page_with(examples):
    """Runs a test for every page in which that function finds what no earlier release had there."""
    first = {}
    for release in RELEASES:
        for page in sorted(FOLDER.glob(f"{release}/manual/*.md")):
            if found := examples(page.stem, release):
                first.setdefault((page.stem, repr(found)), (release, page.stem))
    return pytest.mark.parametrize(("release", "page"), first.values())


def saved(*texts):
    """The name of a file that holds these examples."""
    Path("mine.toml").write_text("".join(texts), encoding="utf-8")
    return "mine.toml"


def actions(agent):
    return [event["action"] for event in agent.events if event["event"] == "action"]


@each_page_with(lambda page, release: blocks(page, "python", release))
def test_the_python_blocks_run_in_order_and_print_what_a_tutorial_shows(
    release, page, launch, capsys
):
    for words in commands(page, release):
        if "turn.spikes" in words:  # the blocks read this file
            launch(*words)
    names = {"__name__": "__main__"}
    for (before, _), (kind, text) in pairwise([("", ""), *all_blocks(path_of(page, release))]):
        printed = capsys.readouterr().out
        if (before, kind) == ("python", "text") and page.startswith("tutorial"):
            assert printed == text
        follow(kind, text, names)
    plt.close("all")


@each_page_with(commands)
def test_the_command_lines_are_accepted(release, page, launch):
    """An unknown flag is reported only if all else is right, and then nothing runs."""
    for words in commands(page, release):
        if words == ["--help"]:
            assert "cabot3" in launch(*words)
        else:
            complaint = launch(*words, UNKNOWN_FLAG, status=2)
            assert f"unrecognized arguments: {UNKNOWN_FLAG}\n" in complaint


def test_the_worlds_command_line_is_accepted(release):
    (words,) = commands("window", release, "world")
    command = [sys.executable, "-m", "world", *words, UNKNOWN_FLAG]
    ended = subprocess.run(command, cwd=FOLDER.parents[1], capture_output=True, timeout=60)
    assert f"unrecognized arguments: {UNKNOWN_FLAG}\n" in ended.stderr.decode()


@pytest.mark.parametrize(
    ("release", "page", "status"),
    [
        ("1.0.0", "talking", 0),
        ("1.0.0", "vision", 0),
        ("1.0.0", "settings", 2),
        ("1.1.0", "tutorial-extend", 0),
    ],
)
def test_a_command_prints_what_the_page_shows(release, page, status, launch):
    (shown,) = blocks(page, "console", release)
    for text in blocks(page, "toml", release):
        follow("toml", text, {})
    printed = launch(*shlex.split(shown.splitlines()[0])[4:], status=status)
    for line in shown.splitlines()[1:]:
        assert line.endswith(" cycles") or line in printed


@only("1.1.0")
def test_a_missing_piece_is_asked_for(release):
    dialogue = blocks("talking", "console", release)[1].splitlines()
    with Session() as agent:
        for typed, shown in zip(dialogue[::2], dialogue[1::2], strict=True):
            outcome = agent.say(typed.removeprefix("> "))
            assert f"{outcome.status}: {outcome.reply}" == shown


@only("1.0.0")
def test_a_subsystem_runs_on_a_schedule(launch):
    assert "set_goal" in launch(*commands("alone")[0])


def test_a_recorded_run_plays_back(release, launch):
    record, play_back = commands("alone", release)[1:3]
    launch(*record)
    assert "all as recorded" in launch(*play_back)


# Where a test below is only about 1.0.0, the manual of 1.1.0 has the same example.


@only("1.0.0")
def test_a_users_subsystem_centres_at_its_first_try(install):
    install("innate.py", "examples.innate")
    assert blocks("alone", "toml") == [Path("innate.toml").read_text()]
    layout = default_layout()
    (x, y), (pyramid_x, pyramid_y) = layout.agent.at, layout.objects[0].at
    bearing = math.degrees(math.atan2(pyramid_y - y, pyramid_x - x))
    with Session(settings=Settings(["innate.toml"])) as agent:
        assert "reinforcement.answers" in agent.net.subnets
        for aside in (17, -17):
            agent.place(x, y, bearing + aside)
            assert agent.say("centre the pyramid").status == "done"
            assert agent.pose.heading == pytest.approx(bearing, abs=5)


@only("1.0.0")
def test_new_words_parse_as_the_old_ones_do(launch):
    config = saved(*blocks("language", "toml")[:2])

    def frames(text):
        return json.loads(launch("parser", text, "--config", config, "--json"))["frames"]

    new = frames("amble 3 mtrs then face the ziggurat then walk dozen metres")
    assert len(new) == 3
    assert new == frames("walk 3 metres then face the pyramid then walk twelve metres")


def test_new_commands_are_obeyed(release):
    wiggle, pirouette = blocks("language", "toml", release)[2:]
    Path("wiggle.toml").write_text(wiggle)
    with Session(settings=Settings(["wiggle.toml", saved(pirouette)])) as agent:
        assert agent.say("move forward and shimmy twice").status == "done"
        moves = actions(agent)
        assert (set(moves[:-4]), moves[-4:]) == ({"forward"}, ["left", "right"] * 2)

        heading = agent.pose.heading
        assert agent.say("do a pirouette").status == "done"
        assert set(actions(agent)[len(moves) :]) == {"left"}
        assert agent.pose.heading == pytest.approx(heading)


@only("1.0.0")
def test_a_changed_plan_glances_before_it_explores():
    with Session(settings=Settings([saved(*blocks("plans", "toml"))])) as agent:
        outcome = agent.say("explore")
        assert actions(agent)[:8] == ["left"] * 4 + ["right"] * 4
    assert outcome.status == "done"
    assert "here i go" in outcome.reply.lower()


@only("1.0.0")
def test_a_config_changes_the_network():
    net = build_agent(settings=Settings([saved(*blocks("settings", "toml"))]))
    assert "cognitive_map.room1/20" in net.labels


@only("1.0.0")
def test_the_script_runs():
    with Session() as agent:
        explore, stop, centre = agent.play(*blocks("running", "script"))
    assert (explore.status, stop.status) == ("stopped", "done")
    assert centre.status in ("done", "failed")


@only("1.0.0")
def test_the_world_can_be_walked():
    with Session(load_layout(saved(*blocks("worlds", "toml")))) as agent:
        assert (agent.room, agent.pose.x, agent.pose.y, agent.pose.heading) == ("hall", -3, 0, 90)
        assert agent.say("go to the door").status == "done"
        assert math.dist((agent.pose.x, agent.pose.y), (7, -0.5)) < 4


@only("1.0.0")
def test_the_placement_is_read():
    placement = load_placement(saved(*blocks("machines", "toml")))
    assert placement == {"vision": {"room": "lab"}, "planning": {"room": "office"}}
