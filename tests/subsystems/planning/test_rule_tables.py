"""Plans that were written as rule tables, for releases 1.0.0 and 1.1.0, still work."""

import re

import pytest

from cabot_common.files import InputError
from subsystems.planning.reading import read_plans
from tests.subsystems.planning.conftest import Planner, warned

STOP = "[plans.obey.plan.stop.steps]\n"
TABLES = """
[plans.mine]
signs.thing = ["vision.pyramid.{where}"]
counters.hops = 2

[plans.mine.plan.seek]
command = true
steps.start = [{ set = "seek.object", call = "find", then = "found" }]
steps.found = [
    { if = "lost", say = "no luck", report = "failed" },
    { if = "aim.centre, thing", say = "got it", set = "answered", then = "end" },
]

[plans.mine.plan.step]
command = true
steps.start = [
    { if = "hops", then = "end" },
    { set = "way.right, tens.1", count = "hops", call = "turn" },
]

[plans.move.plan.turn.steps]
five = [{ if = "way.{side}", do = "{side}.large", blind = true, then = "count" }]
"""


def test_tables_call_our_plans_and_edit_the_steps_that_the_manual_named(mine):
    with Planner(mine(TABLES, without=["cognitive_map", "reinforcement", "teaching"])) as planner:
        planner.ignite("vision.sighted")
        assert planner.obeys("act.seek shape.pyramid").endswith("left.large no luck failed")
        planner.ignite("vision.pyramid.centre")
        assert planner.obeys("act.seek shape.pyramid") == "got it done"
        assert planner.obeys("act.step") == "right.large " * 4 + "I did step done"
        assert planner.obeys("act.face shape.pyramid") == "I turned toward the pyramid done"


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ('if = "lots"', "no fact or value 'lots'.*'lost'"),
        ('if = "way.lfet"', "no fact or value 'way.lfet'.*'way.left'"),
        ('do = "lift.small"', "no action 'lift.small'.*'left.small'"),
        ('then = "finish"', "no step 'finish'"),
        ('call = "wlak"', "no plan 'wlak'.*'walk'"),
        ('call = "count_metre"', "the plan 'count_metre' is gone"),
        ('count = "stride"', "no counter 'stride'"),
        ('clear = "sean.*"', r"no fact or counter 'sean\.\*'"),
        ('do = "{sid}.small"', "column {sid}.*'side'"),
        ('do = "left.small", say = "hello"', "move or speak"),
        ('report = "won"', "report"),
    ],
)
def test_a_fault_is_named_with_its_file_and_rule(mine, rule, message):
    with pytest.raises(
        InputError, match=f"^mine.toml: plans.obey.plan.stop.steps.start #1.*{message}"
    ):
        read_plans(mine(f"{STOP}start = [{{ {rule} }}]"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            'plans.move.plan.walk.steps.creep = [{ then = "end" }]',
            "'creep' of the plan 'walk' is gone",
        ),
        ('plans.move.plan.walk.steps.face = [{ then = "count" }]', "'count'.* 'walk' is gone"),
        ("plans.move.counters.foot = 4", "no longer use 'foot'"),
    ],
)
def test_one_that_reaches_into_what_is_gone_is_told_so_by_name(mine, text, message):
    with pytest.raises(InputError, match=f"^mine.toml: plans.move.*{message}"):
        read_plans(mine(text))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            STOP + 'start = [{ set = "lsot", then = "end" }]',
            "#1, set: .*'lsot' is set.*mean 'lost'",
        ),
        (STOP + 'strat = [{ then = "end" }]', "steps.strat: nothing reaches.*mean 'start'"),
        (STOP + 'start = [{ say = "hi" }, { say = "bye" }]', "start #2: never fires, as rule 1"),
        (STOP + 'start = [{ if = "lost, not lost" }]', "#1: never fires.*'lost' both on and off"),
        ('plans.mine.plan.hop.steps.a = [{ then = "end" }]', "plan.hop: nothing calls this plan"),
        ('plans.mine.signs.stuck = ["body.bump"]', "signs.stuck: .* never tested"),
        (f'plans.mine.counters.hops = 2\n{STOP}start = [{{ if = "hops" }}]', "never fills"),
    ],
)
def test_a_likely_mistake_gets_one_warning(mine, text, warning):
    (line,) = warned(mine(text))
    assert re.match(f"mine.toml: .*{warning}", line)


def test_a_watched_fact_needs_no_test(mine):
    assert warned(mine(f'plans.mine.watched = ["x"]\n{STOP}start = [{{ set = "x" }}]')) == []
