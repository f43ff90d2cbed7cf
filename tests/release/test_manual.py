"""The examples in the manual of release 1.0.0 run unchanged, and do what it said."""

import json
import math
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from cabot.cluster import load_placement
from configs import Settings
from launch.session import Session
from subsystems.agent import build_agent
from world.layout import default_layout, load_layout

pytestmark = pytest.mark.slow

MANUAL = Path(__file__).with_name("manual")
PAGES = sorted(page.stem for page in MANUAL.glob("*.md"))
UNKNOWN_FLAG = "--no-such-flag"


def blocks(page, kind):
    text = (MANUAL / f"{page}.md").read_text(encoding="utf-8")
    return re.findall(rf"^```(?:{kind})\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def commands(page, program="launch"):
    """The words after `python -m PROGRAM` in each of a page's command lines."""
    text = "".join(blocks(page, "sh|console"))
    lines = re.findall(rf"python -m {program} (.*?)(?: > .*)?$", text, re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def saved(*texts):
    """The name of a file that holds these examples."""
    Path("mine.toml").write_text("".join(texts), encoding="utf-8")
    return "mine.toml"


def actions(agent):
    return [event["action"] for event in agent.events if event["event"] == "action"]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_the_python_blocks_run_in_order(page, launch):
    for words in commands(page):
        if "turn.spikes" in words:  # the blocks read this file
            launch(*words)
    names = {"__name__": "__main__"}
    for text in blocks(page, "python"):
        exec(compile(text, page, "exec"), names)


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)])
def test_the_command_lines_are_accepted(page, launch):
    """An unknown flag is reported only if all else is right, and then nothing runs."""
    for words in commands(page):
        if words == ["--help"]:
            assert "cabot3" in launch(*words)
        else:
            complaint = launch(*words, UNKNOWN_FLAG, status=2)
            assert f"unrecognized arguments: {UNKNOWN_FLAG}\n" in complaint


def test_the_worlds_command_line_is_accepted():
    (words,) = commands("window", "world")
    command = [sys.executable, "-m", "world", *words, UNKNOWN_FLAG]
    ended = subprocess.run(command, cwd=MANUAL.parents[2], capture_output=True, timeout=60)
    assert f"unrecognized arguments: {UNKNOWN_FLAG}\n" in ended.stderr.decode()


@pytest.mark.parametrize(("page", "status"), [("talking", 0), ("vision", 0), ("settings", 2)])
def test_a_command_prints_what_the_page_shows(page, status, launch):
    (shown,) = blocks(page, "console")
    printed = launch(*commands(page)[-1], status=status)
    for line in shown.splitlines()[1:]:
        assert line.endswith(" cycles") or line in printed


def test_a_subsystem_runs_on_a_schedule(launch):
    assert "set_goal" in launch(*commands("alone")[0])


def test_a_recorded_run_plays_back(launch):
    record, play_back = commands("alone")[1:3]
    launch(*record)
    assert "all as recorded" in launch(*play_back)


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


def test_new_words_parse_as_the_old_ones_do(launch):
    config = saved(*blocks("language", "toml")[:2])

    def frames(text):
        return json.loads(launch("parser", text, "--config", config, "--json"))["frames"]

    new = frames("amble 3 mtrs then face the ziggurat then walk dozen metres")
    assert len(new) == 3
    assert new == frames("walk 3 metres then face the pyramid then walk twelve metres")


def test_new_commands_are_obeyed():
    wiggle, pirouette = blocks("language", "toml")[2:]
    Path("wiggle.toml").write_text(wiggle)
    with Session(settings=Settings(["wiggle.toml", saved(pirouette)])) as agent:
        assert agent.say("move forward and shimmy twice").status == "done"
        moves = actions(agent)
        assert (set(moves[:-4]), moves[-4:]) == ({"forward"}, ["left", "right"] * 2)

        heading = agent.pose.heading
        assert agent.say("do a pirouette").status == "done"
        assert set(actions(agent)[len(moves) :]) == {"left"}
        assert agent.pose.heading == pytest.approx(heading)


def test_a_changed_plan_glances_before_it_explores():
    with Session(settings=Settings([saved(*blocks("plans", "toml"))])) as agent:
        outcome = agent.say("explore")
        assert actions(agent)[:8] == ["left"] * 4 + ["right"] * 4
    assert outcome.status == "done"
    assert "here i go" in outcome.reply.lower()


def test_a_config_changes_the_network():
    net = build_agent(settings=Settings([saved(*blocks("settings", "toml"))]))
    assert "cognitive_map.room1/20" in net.labels


def test_the_script_runs():
    with Session() as agent:
        explore, stop, centre = agent.play(*blocks("running", "script"))
    assert (explore.status, stop.status) == ("stopped", "done")
    assert centre.status in ("done", "failed")


def test_the_world_can_be_walked():
    with Session(load_layout(saved(*blocks("worlds", "toml")))) as agent:
        assert (agent.room, agent.pose.x, agent.pose.y, agent.pose.heading) == ("hall", -3, 0, 90)
        assert agent.say("go to the door").status == "done"
        assert math.dist((agent.pose.x, agent.pose.y), (7, -0.5)) < 4


def test_the_placement_is_read():
    placement = load_placement(saved(*blocks("machines", "toml")))
    assert placement == {"vision": {"room": "lab"}, "planning": {"room": "office"}}
