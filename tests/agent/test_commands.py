"""Each command, typed to the whole agent and judged by its true pose."""

import math

import pytest
from hypothesis import given, settings, strategies as st

from world.standard import standard_layout

KINDS = ["striped pyramid", "barred pyramid", "striped stalactite", "barred stalactite"]
ROOMS = ["south-west", "south-east", "north-east", "north-west"]  # of the default world, in order


def apart(one, other):
    return abs((one - other + 180) % 360 - 180)


def distance_and_bearing(pose, point):
    bearing = math.degrees(math.atan2(point[1] - pose.y, point[0] - pose.x))
    return math.dist((pose.x, pose.y), point), apart(bearing, pose.heading)


def moves(agent):
    return [event["action"] for event in agent.events if event["event"] == "action"]


@pytest.mark.parametrize(
    ("text", "x", "y", "heading"),
    [
        ("turn left", 0, -4, 180),
        ("Turn Right.", 0, -4, 0),
        ("MOVE FORWARD", 0, -3, 90),
        ("move back", 0, -5, 90),
        ("Move backward.", 0, -5, 90),
        ("move left", -1, -4, 180),
        ("move right.", 1, -4, 0),
        ("stop", 0, -4, 90),
        ("turn around", 0, -4, 270),
        ("turn left three times", 0, -4, 0),
        ("back up two feet twice", 0, -5.2, 90),
        ("turn right, move forward 3 m and turn left then move back", 3, -5, 90),
    ],
)
def test_a_move_ends_at_the_right_pose(agent, text, x, y, heading):
    outcome = agent.say(text)
    assert outcome.status == "done"
    assert (outcome.pose.x, outcome.pose.y) == pytest.approx((x, y), abs=0.01)
    assert apart(outcome.pose.heading, heading) < 0.01


@settings(max_examples=15)
@given(degrees=st.integers(1, 360))
def test_a_turn_is_counted_to_the_nearest_five_degrees(born, degrees):
    agent = born()
    assert agent.say(f"turn right {degrees} degrees").status == "done"
    assert moves(agent) == ["right"] * round(degrees / 5)


@settings(max_examples=10)
@given(count=st.integers(1, 30), unit=st.sampled_from([("feet", 0.3), ("metres", 1), ("steps", 1)]))
def test_a_walk_is_counted(born, row, count, unit):
    agent = born(row({}, {}, {}))
    agent.place(-5, 0, 0)
    assert agent.say(f"go forward {count} {unit[0]}").pose.x + 5 == pytest.approx(count * unit[1])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("say_pattern", [True, False])
def test_it_goes_to_an_object_behind_it(born, row, kind, say_pattern):
    agent = born(row({kind: (-3, -4)}, agent=(5, 5)))
    outcome = agent.say(f"go to the {kind if say_pattern else kind.split()[1]}")
    distance, bearing = distance_and_bearing(outcome.pose, (-3, -4))
    assert (outcome.status, distance <= 4, bearing <= 20) == ("done", True, True)


@pytest.mark.parametrize("shape", ["pyramid", "stalactite"])
def test_it_turns_toward_an_object_without_walking(born, row, shape):
    agent = born(row({f"barred {shape}": (-4, -4)}, agent=(6, 6)))
    outcome = agent.say(f"turn toward the {shape}")
    assert outcome.status == "done"
    assert distance_and_bearing(outcome.pose, (-4, -4))[1] <= 10
    assert set(moves(agent)) <= {"left", "right"}


@pytest.mark.parametrize("named", [0, 1])
@pytest.mark.parametrize("other", KINDS[1:3])
def test_of_two_objects_in_view_it_goes_to_the_one_named(born, row, named, other):
    objects = {"striped pyramid": (-2.5, 4), other: (2.5, 4)}
    kind, at = list(objects.items())[named]
    outcome = born(row(objects, agent=(0, -6))).say(f"go to the {kind}")
    distance, bearing = distance_and_bearing(outcome.pose, at)
    assert (outcome.status, distance <= 4, bearing <= 20) == ("done", True, True)


def test_it_finds_an_object_that_another_hides(born, row):
    agent = born(row({"barred pyramid": (0, -2), "striped stalactite": (0, 4)}, agent=(0, -5)))
    outcome = agent.say("go to the striped stalactite")
    assert outcome.status == "done"
    assert distance_and_bearing(outcome.pose, (0, 4))[0] <= 4


@pytest.mark.parametrize(
    "start",
    [(6, -6), (-3.5, 0), (-6, 0.5), (6.5, 0)],
    ids=["at a glancing angle", "hidden by the object", "past the object", "already there"],
)
def test_it_goes_to_the_door(born, row, start):
    outcome = born(row({"barred stalactite": (0, 0)}, {}, agent=start)).say("go to the door")
    assert (outcome.status, outcome.room) == ("done", "0")
    assert distance_and_bearing(outcome.pose, (7, 0))[0] <= 4


def test_it_explores_and_then_moves_before_each_object(agent):
    assert agent.say("Explore.").status == "done"
    passed = [event["room"] for event in agent.events if event["event"] == "action"]
    assert (list(dict.fromkeys(filter(None, passed))), passed[-1]) == (ROOMS, ROOMS[0])
    for number, kind in enumerate(KINDS):
        outcome = agent.say(f"move before the {kind}")
        assert (outcome.status, outcome.room) == ("done", ROOMS[number - 1])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1])
def test_after_exploring_it_goes_to_an_object_in_another_room(born, seed):
    layout = standard_layout(seed)
    agent = born(layout)
    first = agent.room
    assert agent.say("explore").room == first
    thing = next(thing for thing in layout.objects if layout.floor.room_at(*thing.at) != first)
    outcome = agent.say(f"go to the {thing.pattern} {thing.shape}")
    assert outcome.status == "done"
    assert distance_and_bearing(outcome.pose, thing.at)[0] <= 4


@settings(max_examples=12)
@given(
    text=st.sampled_from(["explore", "go to the door", "turn left 360 degrees", "go forward 9 m"]),
    after=st.integers(60, 250),
)
def test_stop_ends_anything_within_a_hundred_cycles(born, text, after):
    agent = born()
    running, stop = agent.play(f"{text}\n+{after} stop")
    assert (running.status, stop.status) == ("stopped", "done")
    assert running.cycles - after <= 100
    agent.idle(200)
    assert agent.pose == running.pose


def test_a_new_command_replaces_the_running_one(agent):
    explore, turn = agent.play("explore\n+300 turn right")
    assert (explore.status, turn.status) == ("stopped", "done")
    assert apart(turn.pose.heading, explore.pose.heading - 90) < 0.01


@pytest.mark.parametrize("text", ["dance", "the to go", "do not turn left", "turn left or right"])
def test_nonsense_is_refused_without_a_move_and_the_next_command_works(agent, text):
    assert agent.say(text).status == "refused"
    assert moves(agent) == []
    assert agent.say("turn left").pose.heading == 180


@pytest.mark.parametrize(
    ("text", "reply"),
    [
        ("go to the stalactite", "I cannot find it"),
        ("go to the barred pyramid", "I cannot find it"),
        ("turn toward the stalactite", "I cannot see it from here"),
        ("go to the door", "I cannot find a door"),
        ("move before the striped pyramid", "I do not know which room that is"),
        ("move back five steps then turn left", "something is in the way"),
    ],
)
def test_the_impossible_fails_and_says_why(born, row, text, reply):
    agent = born(row({"striped pyramid": (0, 3)}))
    outcome = agent.say(text)
    assert (outcome.status, outcome.reply) == ("failed", reply)
    assert agent.say("turn left").status == "done"


def test_an_old_bump_does_not_fail_a_new_walk(agent):
    assert agent.say("move back five steps").status == "failed"
    assert agent.say("move forward").status == "done"


@pytest.mark.parametrize(
    ("pose", "question", "reply"),
    [
        ((0, -6, 90), "what do you see?", "I see the striped pyramid and the barred stalactite"),
        ((0, -6, 270), "what do you see?", "I see nothing"),
        ((0, 0, 0), "what do you see?", "I see the door"),
        ((17, 0, 180), "where are you?", "I am in the room with the barred pyramid"),
        ((9.5, 0, 90), "where are you?", "I am in a corridor"),
    ],
)
def test_it_answers_from_what_it_sees(born, row, pose, question, reply):
    pair = {"striped pyramid": (-2.5, 4), "barred stalactite": (2.5, 4)}
    agent = born(row(pair, {"barred pyramid": (3, 3)}))
    agent.place(*pose)
    outcome = agent.say(question)
    assert (outcome.status, outcome.reply) == ("done", reply)
    assert (outcome.pose.x, outcome.pose.y, outcome.pose.heading) == pose
