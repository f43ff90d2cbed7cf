import json
import math
import shlex
from itertools import pairwise

import pytest
from hypothesis import given, strategies as st

from launch.cli import main
from launch.commands.evaluate import TASKS
from launch.evaluation.report import Rate, wilson
from launch.evaluation.sweep import Verdict
from world.layout import Layout
from world.space.routes import shortest_tour, shortest_way, tour
from world.standard import standard_layout
from world.tasks import Explore, Goal, Walk, episodes

CENTRES = {"a": (0, 0), "b": (20, 0), "c": (20, 20), "d": (0, 20)}
FLOOR = Layout.model_validate(
    {
        "room": [{"name": name, "centre": at, "size": (14, 14)} for name, at in CENTRES.items()],
        "corridor": [{"from": one, "to": other} for one, other in pairwise("abcda")],
        "agent": {"at": (0, 0)},
    }
).floor


def through(rooms):
    return Walk(FLOOR, [CENTRES[room] for room in rooms], 0)


@pytest.mark.parametrize(
    ("rooms", "fault"),
    [
        ("abcda", None),
        ("ababcda", None),
        ("a", "never went on from a to b"),
        ("abcd", "never went on from d to a"),
        ("adcba", "never went on from a to b"),
        ("abcdcba", "never went on from d to a"),
        ("abcdab", "ended in b, not in a"),
    ],
)
def test_explore_must_go_round_in_the_doors_direction(rooms, fault):
    assert Explore("explore", "", [Goal("a")]).fault(through(rooms)) == fault


def test_move_before_must_end_inside_the_room():
    goal = Goal("b")
    assert goal.fault(through("ab")) is None
    assert goal.fault(Walk(FLOOR, [(0, 0), (12.9, 0)], 0)) == "ended in a corridor, not in b"


@pytest.mark.parametrize(
    ("end", "heading", "fault"),
    [
        ((1.1, 0), 341, None),
        ((1.1, 0), 21, "ended facing 21 degrees off"),
        ((0.9, 0), 0, "ended 4.1 m away"),
        ((8, 0), 180, "ended in a corridor, not in a"),
    ],
)
def test_going_to_an_object_must_end_near_it_and_facing_it(end, heading, fault):
    assert Goal("a", (5, 0), faced=True).fault(Walk(FLOOR, [end], heading)) == fault


def test_going_to_the_door_needs_no_heading():
    goal = Goal("a", (7, 0))
    assert goal.fault(Walk(FLOOR, [(3.1, 0)], 180)) is None
    assert goal.fault(Walk(FLOOR, [(2.9, 0)], 0)) == "ended 4.1 m away"


def test_the_shortest_tour_hugs_the_inner_jambs():
    corner = math.hypot(5.8, 5.8)
    assert shortest_tour(FLOOR, (7, 1.2), "a") == pytest.approx(4 * 6 + 3 * corner)


def test_the_shortest_way_may_be_against_the_doors():
    assert shortest_way(FLOOR, (0, 0), "a", "d") == pytest.approx(13)
    assert shortest_way(FLOOR, (0, 0), "a", "d", ((0, 20), 4)) == pytest.approx(16)
    assert shortest_way(FLOOR, (0, 0), "a", "a") == 0


@given(st.integers(0))
def test_a_walk_through_every_doorway_passes_and_is_no_shorter_than_the_shortest(seed):
    layout = standard_layout(seed)
    explore = episodes(layout, seed, ["explore"])[0][0]
    passages = tour(layout.floor, explore.goals[0].room)
    stops = [layout.floor.rooms[passage.entry.room].centre for passage in passages]
    ways = zip(
        (p.door.centre for p in passages), (p.entry.centre for p in passages), stops, strict=True
    )
    walk = Walk(layout.floor, [layout.agent.at, *(point for way in ways for point in way)], 0)
    assert explore.fault(walk) is None
    assert 12 < explore.shortest(layout.floor, layout.agent.at, explore.goals[0].room) < walk.length


@given(st.integers(0), st.sampled_from(list(TASKS)))
def test_a_task_has_the_same_possible_trials_whichever_others_are_chosen(seed, task):
    layout = standard_layout(seed)
    alone, together = (
        [trial for run in episodes(layout, seed, tasks) for trial in run if trial.task == task]
        for tasks in ([task], TASKS)
    )
    assert alone == together != []
    assert all(layout.obstacles.fits(*trial.place.at) for trial in alone if trial.place)


def test_wilsons_interval_has_its_textbook_values():
    assert wilson(0.5, 100) == pytest.approx((0.4038, 0.5962), abs=1e-4)
    assert wilson(1, 200) == pytest.approx((0.9812, 1), abs=1e-4)


def test_a_rate_counts_trials_and_its_interval_counts_worlds():
    verdicts = [
        Verdict(0, "door", "", None, 100, walked=6, shortest=4),
        Verdict(0, "door", "", None, 300, walked=3, shortest=0),
        Verdict(1, "door", "", None, 200, walked=10, shortest=4),
        Verdict(1, "door", "", "failed", 900, walked=99, shortest=4),
        Verdict(1, "explore", "", "failed"),
    ]
    expected = Rate("door", 4, 3, 0.75, wilson(0.75, 2), 1, 2.0, 200, None, 0, 4, 0)
    assert Rate.of("door", verdicts) == expected


def test_what_is_false_counts_even_where_success_does_not():
    lie = Verdict(0, "door", "", "ended 9 m away", status="done", false=True, counted=False)
    rate = Rate.of("door", [lie])
    assert (rate.trials, rate.rate, rate.false_done, rate.false_statements) == (0, None, 1, 1)


@pytest.mark.slow
def test_the_agent_passes_and_leaves_no_files(tmp_path, capsys):
    flags = ["--worlds", "1", "--tasks", "object", "--failures", str(tmp_path / "failures")]
    assert main(["evaluate", "--json", *flags]) == 0
    (rate,) = json.loads(capsys.readouterr().out)["rates"]
    assert (rate["task"], rate["passed"], rate["trials"]) == ("object", 2, 2)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_a_failure_leaves_a_plan_and_a_command_that_repeats_it(tmp_path, capsys):
    flags = ["--worlds", "1", "--seed", "5", "--tasks", "explore", "before", "--max-cycles=1500"]
    assert main(["evaluate", "--json", "--failures", str(tmp_path / "a b"), *flags]) == 0
    explore, *rest = json.loads(capsys.readouterr().out)["trials"]
    assert explore["fault"].startswith("timeout; never went on")
    assert [trial["fault"] for trial in rest] == ["not tried, since Explore had failed"] * 4
    assert sorted(path.suffix for path in (tmp_path / "a b").iterdir()) == [".png", ".toml", ".txt"]

    log = tmp_path / "log"
    assert main([*shlex.split(explore["repeat"])[3:], "--headless", "--log", str(log)]) == 0
    events = [json.loads(line) for line in log.read_text().splitlines()]
    ended = next(number for number, event in enumerate(events) if event["event"] == "outcome")
    moves = [(e["x"], e["y"]) for e in events[:ended] if e["event"] == "action"]
    layout = standard_layout(5)
    assert Walk(layout.floor, [layout.agent.at, *moves], 0).length == explore["walked"] > 0


def test_a_folder_that_cannot_be_made_is_refused_at_once(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["evaluate", "--failures", str(tmp_path / "file" / "folder")]) == 2
    assert "--failures" in capsys.readouterr().err


@pytest.mark.slow
def test_a_wild_failure_is_shrunk_to_a_case_that_a_user_can_run(tmp_path, capsys):
    """With no vision it cannot find the door, wherever it stands and whatever came before."""
    flags = [
        "--kind",
        "wild",
        "--worlds",
        "1",
        "--seed",
        "0",
        "--agent-seed",
        "2",
        "--tasks",
        "door",
    ]
    flags += ["--lesion", "vision", "--shrink", "5000", "--failures", str(tmp_path)]
    assert main(["evaluate", "--json", *flags]) == 0
    trials = json.loads(capsys.readouterr().out)["trials"]
    failure = next(trial for trial in trials if trial["repeat"] and trial["task"] == "door")
    assert (
        main([*shlex.split(failure["repeat"])[3:], "--headless", "--log", str(tmp_path / "log")])
        == 0
    )
    events = map(json.loads, (tmp_path / "log").read_text().splitlines())
    (outcome,) = (event for event in events if event["event"] == "outcome")
    assert failure["fault"] == f"{outcome['status']} ({outcome['reply']})"


def test_a_task_that_the_kind_of_world_lacks_is_refused_at_once(capsys):
    assert main(["evaluate", "--tasks", "middle"]) == 2
    assert "there are explore" in capsys.readouterr().err
