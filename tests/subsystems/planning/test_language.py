"""The language of plans, as a user writes it: what its neurons do, and what it refuses."""

import ast
import re
from pathlib import Path

import pytest

from cabot_common.files import SHIPPED, InputError, Settings
from subsystems.planning.reading import read_plans
from tests.subsystems.planning.conftest import SMALL, Planner, warned

PLANS = """
def feel(tries):
    for _ in range(tries):
        do("forward.small")
        if body.bump:
            fail("ouch")
    return "clear"

@command
def wiggle(way: SIDES = "left", ones=1):
    for _ in range(ones):
        move(way, 20)
        move(OTHER[way], 5)

@command(done="I got through")
def probe():
    say(feel_twice())

def feel_twice():
    return "twice"

@command(done="I got through")
def careful(ones=0):
    try:
        result = feel(ones)
    except Failure as reason:
        reply(f"{reason} , never mind")
    else:
        say(result)

@command
def careless():
    feel(1)
    say("after")

def name(thing):
    say(f"{thing.colour} {thing.shape}" or thing.shape)

@command(done=("I put", name(thing), "by", name(goal)))
def put(thing, goal):
    if thing.shape == goal.shape:
        fail("they are alike")

@reflex
def flinch():
    if busy and act == "wait_here" and body.bump:
        report("failed", "I was pushed")

@command
def wait_here():
    if not wait_for(body.bump, 5):
        reply("all quiet")
"""
SLOTS = [
    f'planning.slots={{"{noun}.shape" = ["ball", "box"], "{noun}.colour" = ["red", "blue"]}}'
    for noun in ("thing", "goal")
]


@pytest.fixture(scope="module")
def planner(tmp_path_factory):
    path = tmp_path_factory.mktemp("plans") / "mine.plan"
    path.write_text(PLANS)
    with Planner(Settings([path], SLOTS, without=SMALL)) as planner:
        yield planner


@pytest.mark.parametrize(
    ("clause", "done"),
    [
        ("act.wiggle", "left.large left.small right.small I did wiggle done"),
        (
            "act.wiggle way.right ones.2",
            "right.large right.small left.small " * 2 + "I did wiggle done",
        ),
        ("act.wiggle way.forward", "I do not know how to do that failed"),
        ("act.probe", "twice I got through done"),
        ("act.careful ones.2", "forward.small forward.small clear I got through done"),
        ("act.careless", "forward.small after I did careless done"),
        ("act.wait_here", "all quiet done"),
        ("act.put thing.shape.box goal.shape.box", "they are alike failed"),
        (
            "act.put thing.shape.ball thing.colour.red goal.shape.box",
            "I put red ball by box done",
        ),
    ],
)
def test_a_command_gets_its_slots_and_says_what_it_did(planner, clause, done):
    assert planner.obeys(clause) == done


@pytest.mark.parametrize(
    ("clause", "done"),
    [
        ("act.careful ones.3", "forward.small ouch , never mind done"),
        ("act.careless", "forward.small ouch failed"),
        ("act.wait_here", "I was pushed failed"),
    ],
)
def test_a_failure_passes_up_to_whoever_handles_it(planner, clause, done):
    planner.ignite("body.bump")
    assert planner.obeys(clause) == done
    planner.extinguish("body.bump")


def command(body):
    return "@command\ndef hop():\n    " + body.replace("\n", "\n    ") + "\n"


@pytest.mark.parametrize(
    ("body", "line", "message"),
    [
        ("step_()", 3, "no plan 'step_'.*mean 'step'"),
        ("wait()\nstep('forward', 'large')", 4, r"needs its argument 'count'; write step\(way"),
        ("step('forward', 'large', 1, 2)", 3, "too many arguments"),
        ("turn('left', tenz=1)", 3, "no parameter 'tenz'.*mean 'tens'"),
        ("turn('lfet')", 3, "'way' cannot be 'lfet'.*mean 'left'"),
        ("do('lift.small')", 3, "no action 'lift.small'.*mean 'left.small'"),
        ("move('left', 7)", 3, "moves of 15 and 5 cannot make up 7"),
        ("move('up', 5)", 3, "no way 'up'"),
        ("while not body.bump:\n    wait()", 3, r"must have a bound; write `for _ in range"),
        ("for _ in range(0.5):\n    wait()", 3, "whole number"),
        ("n = 0\nfor _ in range(5):\n    n += 1\nsay(n)", 4, "over 128 values; bound it"),
        ("return\nwait()", 4, "never be reached, as line 3"),
        ("if moved:\n    fail('a')\nelse:\n    return\nwait()", 7, "never be reached"),
        ("if movd:\n    wait()", 3, "no fact or value 'movd'.*mean 'moved'"),
        ("if moved:\n    side = 'left'\nmove(side, 5)", 5, "'side' may have no value"),
        ("side = 'left'\nmove(sied, 5)", 4, "no variable 'sied'.*mean 'side'"),
        ("line.tellin = True", 3, "no fact 'line.tellin'.*mean 'line.telling'"),
        ("global idle\nidle = True", 4, "follows from other facts"),
        ("hop()", 3, "cannot call itself: hop calls hop"),
        ("if turn('left'):\n    wait()", 3, r"returns nothing.*attempt\(turn"),
        ("say(1 + pace('forward', 1, 1, 0))", 3, "cannot be called inside an expression"),
        ("import os", 3, "cannot use `import os`"),
        ("say(open('x').read())", 3, "cannot use"),
        ("say(1 / 0)", 3, "cannot be worked out"),
        ("if moved\n    wait()", 3, "expected ':'"),
        ("report('won')", 3, "not 'won'"),
    ],
)
def test_a_mistake_is_refused_with_its_file_and_line(mine, body, line, message):
    with pytest.raises(InputError, match=f"^mine.plan: line {line}: .*{message}"):
        read_plans(mine(command(body)))


def test_a_command_s_parameter_must_be_a_slot(mine):
    with pytest.raises(InputError, match=r"^mine.plan: line 2: .*no 'wya'; did you mean 'way'"):
        read_plans(mine("@command\ndef hop(wya):\n    wait()"))


def test_an_unknown_port_is_refused_with_the_fact_that_was_meant(mine):
    with pytest.raises(InputError, match=r"^mine.plan: line 3: .*'body.bmup'.*'body.bump'"):
        warned(mine(command("if body.bmup:\n    wait()")))
    with pytest.raises(InputError, match=r"^mine.plan: line 3: .*mean 'in_view.pyramid'"):
        warned(mine(command("if vision.pyramid:\n    wait()"), without=SMALL[1:]))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("def spare():\n    wait()", "line 1: nothing calls this plan"),
        (command("if way == 'lfet':\n    wait()"), "line 4: this never runs"),
        (command("moved = True"), "line 3: .*never read.*`global moved`"),
        ("sore: bool\n" + command("global sore\nsore = True"), "line 1: .*set and never tested"),
    ],
)
def test_what_has_no_effect_gets_a_warning(mine, text, warning):
    (line,) = warned(mine(text))
    assert re.match(f"mine.plan: {warning}", line)


def test_a_later_definition_replaces_ours(mine):
    with Planner(mine("def step(way, size, count):\n    say(f'{count} {size}')")) as planner:
        assert planner.obeys("act.walk unit.metre way.forward ones.1").startswith("2 large ")


@pytest.mark.parametrize("path", sorted((SHIPPED / "packs").glob("*.plan")), ids=lambda p: p.stem)
def test_each_shipped_plan_says_in_a_line_what_it_does_and_fits_a_screen(path):
    text = Path(path).read_text("utf-8")
    assert max(map(len, text.splitlines())) <= 100
    for plan in (node for node in ast.parse(text).body if isinstance(node, ast.FunctionDef)):
        assert len((ast.get_docstring(plan) or "").splitlines()) == 1, plan.name
        assert plan.end_lineno - plan.lineno < 40, plan.name
