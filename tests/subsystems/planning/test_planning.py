"""The planner alone: frames and percepts go in at its ports, and actions come out."""

import re
from pathlib import Path

import pytest

from cabot_common.files import InputError, Settings


def tell(planner, *clauses):
    """Read case frames out to it, as the parser and control do."""
    planner.run(5)
    planner.ignite("control.set_goal")
    for number, features in enumerate(clauses, 1):
        frame = [f"parser.frame.{feature}" for feature in features.split()]
        planner.pulse(f"parser.clause.{number}", *frame, cycles=2)
    planner.run(3)
    planner.extinguish("control.set_goal")


def deeds(planner, cycles):
    """What it does and says, in order."""
    ports = [
        port for port in planner.net.labels if re.match(r"planning/out/(action|say|outc)", port)
    ]
    watch = planner.sim.watch([planner.net.labels[port] for port in ports])
    done = []
    for _ in range(cycles):
        planner.run()
        done += [ports[at].partition(".")[2] for at in watch.counts().nonzero()[0]]
    return done


def with_plans(tmp_path, text):
    (tmp_path / "mine.toml").write_text(text)
    return Settings([tmp_path / "mine.toml"])


def test_clauses_are_carried_out_in_order_and_then_it_is_idle(bench):
    planner = bench("planning")
    tell(planner, "act.turn way.left unit.degree tens.1", "act.walk way.backward unit.metre ones.1")
    assert not planner.is_on("planning.idle")
    moves, reply = ["left.small"] * 2 + ["backward.large"] * 2, "I turned left ; I walked backward"
    assert deeds(planner, 400) == [*moves, *reply.split(), "done"]
    assert planner.is_on("planning.idle")
    assert not planner.is_on("planning.goal")
    assert not planner.is_on("planning.fact")


def test_a_module_needs_both_its_goal_and_its_fact(bench):
    planner = bench("planning")
    planner.ignite("vision.pyramid.right")
    planner.assert_silent("planning.action", cycles=100)
    tell(planner, "act.face shape.pyramid")
    assert set(deeds(planner, 100)) == {"right.small"}
    planner.extinguish("vision.pyramid.right")
    planner.ignite("vision.pyramid.centre")
    planner.assert_ignites("planning.outcome.done", within=120)


def test_turning_to_and_fro_ends_in_failure(bench):
    planner = bench("planning")
    tell(planner, "act.face shape.pyramid")
    done = []
    for side in ["left", "right"] * 25:
        planner.ignite(f"vision.pyramid.{side}")
        done += deeds(planner, 17)
        planner.extinguish(f"vision.pyramid.{side}")
    assert {"left.small", "right.small"} <= set(done)
    assert done[-1] == "failed"


def test_a_silent_map_is_a_failure_and_not_a_hang(bench):
    planner = bench("planning")
    tell(planner, "act.explore")
    planner.assert_ignites("planning.outcome.failed", within=4500)


def test_an_interruption_gives_one_outcome_whenever_it_comes(bench):
    planner = bench("planning")
    outcomes = set()
    for wait in range(0, 190, 5):
        tell(planner, "act.turn way.left unit.degree tens.1")
        done = deeds(planner, wait)
        planner.ignite("control.interrupt")
        done += deeds(planner, 50)
        planner.extinguish("control.interrupt")
        assert planner.is_on("planning.idle")
        said_and_reported = [deed for deed in done if "." not in deed]
        assert said_and_reported in (["I", "turned", "left", "done"], ["done"], ["stopped"] * 2)
        outcomes.add(done[-1])
    assert outcomes == {"done", "stopped"}


def test_the_plan_in_the_manual_works(bench, tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "plans.md").read_text(encoding="utf-8")
    example = re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1]
    planner = bench("planning", settings=with_plans(tmp_path, example))
    tell(planner, "act.explore")
    assert deeds(planner, 320) == [*["left.large"] * 4, *["right.large"] * 4, "here", "I", "go"]
    assert planner.is_on("planning.map.begin")


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ('if = "lots"', "plan.stop.steps.start: nothing sets or defines 'lots'.*'lost'"),
        ('do = "lift.small"', "no action 'lift.small'.*'left.small'"),
        ('then = "finish"', "no step 'finish'"),
        ('call = "serve"', "no plan 'serve'.*'survey'"),
        ('call = "obey"', "cannot call itself"),
        ('count = "stride"', "no counter 'stride'"),
        ('clear = "sean.*"', r"no fact or counter 'sean\.\*'"),
        ('set = "obstacle"', "no rule can set"),
        ('do = "{sid}.small"', "column {sid}.*'side'"),
        ('do = "left.small", say = "hello"', "move or speak"),
        ('report = "won"', "report"),
    ],
)
def test_a_fault_in_a_plan_is_named(bench, tmp_path, rule, message):
    settings = with_plans(tmp_path, f"[plans.obey.plan.stop.steps]\nstart = [{{ {rule} }}]")
    with pytest.raises(InputError, match=message):
        bench("planning", settings=settings)
