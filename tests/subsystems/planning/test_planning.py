"""The shipped plans, on the planner alone."""

import pytest

from benchmarks.agent.plan_listing import PAGE
from benchmarks.tools.pages import blocks
from cabot_common.files import InputWarning, Settings
from subsystems.planning.reading import read_plans
from tests.subsystems.planning.conftest import Planner


@pytest.fixture(scope="module")
def planner():
    with Planner() as planner:
        yield planner


def test_clauses_are_carried_out_in_order_and_then_it_is_idle(planner):
    planner.tell("act.turn way.left unit.degree tens.1", "act.walk way.backward unit.metre ones.1")
    assert not planner.is_on("planning.idle")
    moves = "left.small left.small backward.large backward.large"
    assert planner.does() == f"{moves} I turned left ; I walked backward done"
    planner.run(5)
    assert planner.is_on("planning.idle")
    assert not any(planner.is_on(f"planning.{subnet}") for subnet in ("goal", "fact", "variable"))


def test_a_module_needs_both_its_goal_and_its_fact(planner):
    planner.ignite("vision.pyramid.right")
    planner.assert_silent("planning.action", cycles=100)
    planner.tell("act.face shape.pyramid")
    assert {*planner.does(200).split()} == {"right.small"}
    planner.extinguish("vision.pyramid.right")
    planner.ignite("vision.pyramid.centre", "vision.sighted")
    assert planner.does().endswith("I turned toward the pyramid done")
    planner.extinguish("vision.pyramid.centre", "vision.sighted")


def test_turning_to_and_fro_ends_in_failure(planner):
    planner.tell("act.face shape.pyramid")
    for side in ["left", "right"] * 8:
        planner.ignite(f"vision.pyramid.{side}")
        assert planner.does(until="action") == f"{side}.small"
        planner.extinguish(f"vision.pyramid.{side}")
    assert planner.does().endswith(" failed")


def test_a_silent_map_is_a_failure_and_not_a_hang(planner):
    assert planner.obeys("act.explore") == "my map is not working failed"


def test_an_interruption_gives_one_outcome_whenever_it_comes(planner):
    outcomes = set()
    for wait in range(0, 290, 7):
        planner.tell("act.turn way.left unit.degree tens.1")
        done = planner.does(wait, until="nothing")
        planner.ignite("control.interrupt")
        done += " " + planner.does(50, until="nothing")
        planner.extinguish("control.interrupt")
        assert planner.is_on("planning.idle")
        outcomes.add(" ".join(word for word in done.split() if "." not in word))
    assert outcomes - {"done"} == {"I turned left done", "stopped stopped"}


@pytest.mark.parametrize("pack", ["numbers", "compass", "places", "rooms", "teaching", "objects"])
def test_the_plans_compile_without_any_one_pack(pack):
    assert "stop" in read_plans(Settings(without=[pack])).program.commands


def test_the_manual_lists_every_plan_and_fact():
    page, program = PAGE.read_text("utf-8"), read_plans(Settings()).program
    names = [f"`{name}(" for name, plan in program.plans.items() if not plan.reflex]
    names += [f"`{name}`" for name in (*program.facts, *program.derived)]
    assert [name for name in names if name not in page] == [], "run the page's command"


@pytest.mark.slow
def test_the_plans_in_the_manual_work(tmp_path):
    files = []
    for kind, text in blocks(PAGE.with_name("plans.md")):
        if kind == "py":
            files.append(tmp_path / text.split()[1])
            files[-1].write_text(text)
    with pytest.warns(InputWarning, match="facts.plan"):
        planner = Planner(Settings(files))
    with planner:
        glances = "left.large " * 2 + "right.large " * 4 + "left.large " * 2
        assert planner.obeys("act.explore").startswith(f"{glances}here I go")
