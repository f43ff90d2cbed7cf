"""The referee of the wild worlds, against stand-ins that tell the truth and that lie."""

# ruff: noqa: E501 - a row of a table reads best on one line

import random
import tomllib

import pytest
from hypothesis import given, settings, strategies as st

from world.layout import Layout
from world.space.movement import Pose
from world.wild.claims import COMMANDS, fill, read
from world.wild.layouts import PICTURES, changed, wild_layout
from world.wild.limits import OpenFloor, mappable, well_lit
from world.wild.referee import Referee
from world.wild.scripts import TASKS, steps
from world.wild.shrinking import Case, shrink

# Three rooms in a row, from west to east. The agent starts in the middle of the first.
ROW = Layout.model_validate(
    {
        "room": [{"name": n, "centre": (20 * x, 0), "size": (14, 14)} for x, n in enumerate("abc")],
        "corridor": [{"from": "a", "to": "b"}, {"from": "b", "to": "c"}],
        "object": [
            {"shape": "pyramid", "pattern": "striped", "at": (0, 5)},
            {"shape": "sign", "picture": str(PICTURES / "shoe.png"), "at": (-4, 0)},
            {"shape": "stalactite", "pattern": "barred", "at": (20, 5)},
            {"shape": "sign", "picture": str(PICTURES / "cup.png"), "at": (36, 4)},
        ],
        "agent": {"at": (0, 0)},
    }
)
A, B, C = (0, 0, 0), (20, 0, 0), (40, 0, 0)
NORTH, WEST, CORRIDOR = (0, 0, 90), (0, 0, 180), (10, 0, 0)
AT_PYRAMID, AT_STALACTITE, AT_CUP = (0, 2, 90), (20, 2, 90), (39, 4, 180)


class StandIn:
    """An agent that goes wherever it is made to, and says whatever it is given."""

    def __init__(self, layout=ROW):
        self.referee = Referee(layout)

    def place(self, x, y, heading):
        self.referee.follow([{"event": "place", "x": x, "y": y, "heading": heading}])

    def say(self, text, reply, *poses, status="done", bump=False):
        moves = [
            {"event": "action", "x": x, "y": y, "heading": heading, "bump": bump}
            for x, y, heading in poses
        ]
        line = {"id": 1, "cycle": 0, "text": text}
        outcome = line | {"event": "outcome", "status": status, "reply": reply}
        (ruling,) = self.referee.follow([line | {"event": "command"}, *moves, outcome])
        return ruling


def taught():
    agent = StandIn()
    agent.say("zig means turn left", "I have learnt zig")
    agent.say("zag means stalactite", "I have learnt zag")
    agent.say("this room is the kitchen", "I have learnt that this room is the kitchen")
    agent.place(*WEST)
    agent.say("this is a shoe", "I have learnt shoe")
    agent.say("explore", "I explored and found 3 rooms", B, C, B, A)
    return agent


# The line, the reply, a walk after which that is true, and one after which it is not.
WALKS = [
    ("turn left", "I turned left", [NORTH], [(0, 0, 80)]),
    ("veer left", "I turned left", [(0, 0, 30)], [NORTH]),
    ("turn around", "I turned around", [NORTH, WEST], [NORTH]),
    ("go north 2 feet", "I walked north", [(0, 0.6, 90)], [(0, 0.9, 90)]),
    ("move backward", "I walked backward", [(-1, 0, 0)], [(1, 0, 0)]),
    ("zig twice", "I did zig", [WEST], [NORTH]),
    ("go to the pyramid", "I went to the pyramid", [AT_PYRAMID], [NORTH]),
    ("go to the zag", "I went to the stalactite", [AT_STALACTITE], [AT_PYRAMID]),
    ("find a shoe", "I found the shoe", [(-1, 0, 180)], [AT_CUP]),
    ("go to the kitchen", "I went to the kitchen", [B, A], [B]),
    ("move before the stalactite", "I went to the room before the stalactite", [], [C]),
    ("face the pyramid", "I turned toward the pyramid", [NORTH], [(0, 0, 60)]),
    ("go to the door", "I went to the door", [(3.5, 0, 0)], [(26, 0, 0)]),
    ("go to the door ahead", "I went to the doorway", [(3.5, 0, 0)], [(2.5, 0, 0)]),
    ("leave the room", "I went through to the next room", [B], [B, C]),
    ("choose a door", "I chose the doorway to the east", [B], [B, C]),
    ("go back to the last room", "I went back to the last room", [B], []),
    ("go back to the start", "I am back in the room where I began", [], [B]),
    ("go to the wall", "I went to the wall", [(6.5, 3, 0)], [(6.8, 0, 0)]),
    ("go to the middle of the room", "I went to the middle of the room", [(3, 0, 0)], [(4, 0, 0)]),
]


@pytest.mark.parametrize(("line", "reply", "true", "false"), WALKS)
def test_done_is_false_unless_it_was_done(line, reply, true, false):
    honest, liar = taught().say(line, reply, *true), taught().say(line, reply, *false)
    assert (honest.fault, honest.counted) == (None, True)
    assert liar.false


# Where it stands, the question, a true answer and a false one.
AWAY = "it is {} away, through the doorway to the {}"
ANSWERS = [
    (NORTH, "what do you see?", "I see the striped pyramid", "I see the barred pyramid"),
    (NORTH, "what do you see?", "I see the striped pyramid", "I see nothing"),
    ((0, 0, 270), "what do you see?", "I see nothing", "I see the door"),
    ((3, 0, 15), "what do you see?", "I see the door", "I see the barred stalactite"),
    (WEST, "what do you see?", "I see the shoe", "I see the zag"),
    (AT_CUP, "what do you see?", "I see something I do not know", "I see the shoe"),
    (A, "what is on your left?", "I see the striped pyramid", "I see nothing"),
    (A, "what is on your right?", "I see nothing", "I see the door"),
    (NORTH, "look around", "I looked around and saw the striped pyramid", "I looked around and saw no objects"),
    (NORTH, "is there a pyramid?", "yes, I see the pyramid", "no, I cannot see one in this room"),
    (NORTH, "is there a stalactite?", "no, I cannot see one in this room", "yes, I see the pyramid"),
    (A, "where are you?", "I am in the kitchen", "I am in a corridor"),
    (B, "where are you?", "I am in a room with a stalactite", "I am in the kitchen"),
    (B, "where are you?", "I am in the room with the barred stalactite", "I am in a room with a pyramid"),
    (CORRIDOR, "where are you?", "I am in a corridor", "I am in a room with nothing I can make out"),
    ((0, 0, 40), "which way are you facing?", "I am facing north-east", "I am facing east"),
    (C, "where is the pyramid?", AWAY.format("2 rooms", "west"), AWAY.format("1 room", "west")),
    (B, "where is the pyramid?", AWAY.format("1 room", "west"), AWAY.format("1 room", "east")),
    (B, "where is the zag?", "it is here, in this room", AWAY.format("1 room", "west")),
    (A, "where is the door?", "there is a doorway to the east", "there is a doorway to the north"),
    (A, "what is before the stalactite?", "the striped pyramid", "an empty room"),
    (A, "what is after the stalactite?", "an empty room", "the striped pyramid"),
    (A, "how many rooms are there?", "I have learnt 3 rooms", "I have learnt 4 rooms"),
    (A, "what have you found?", "I have learnt 3 rooms with the striped pyramid", "I have learnt 3 rooms with the barred pyramid"),
    (A, "what have I taught you?", "you have taught me zig, zag, kitchen, shoe", "you have taught me zig"),
    (A, "hello", "hello", "hello; I can fly"),
]  # fmt: skip


@pytest.mark.parametrize(("pose", "line", "true", "false"), ANSWERS)
def test_an_answer_is_judged(pose, line, true, false):
    agent = taught()
    agent.place(*pose)
    assert agent.say(line, true).fault is None
    assert agent.say(line, false).false


@pytest.mark.parametrize(
    ("line", "reply"),
    [
        ("move forward", "something is in the way"),
        ("go to the wall", "I am in a corridor"),
        ("find a barred pyramid", "I cannot find it: I have looked in every room"),
        ("explore", "there are more rooms than I can remember"),
        ("explore", "I cannot map two such doorways in one wall"),
        ("walk until you hit something", "I have met nothing in 125 metres"),
    ],
)
def test_an_excuse_is_judged(line, reply):
    assert StandIn().say(line, reply, status="failed").false


def test_explore_must_enter_every_room_that_it_can_and_count_no_other():
    assert StandIn().say("explore", "I explored and found 2 rooms", B).false
    assert StandIn().say("explore", "I explored and found 2 rooms", B, C).false
    assert StandIn().say("explore", "I explored and found 4 rooms", B, C).false
    barred = changed(ROW, object=[{"shape": "pyramid", "pattern": "barred", "at": (25.5, 0)}])
    ruling = StandIn(barred).say("explore", "I explored and found 2 rooms", B)
    assert (ruling.false, ruling.counted) == (False, False)


def test_again_means_the_last_line_that_moved_it():
    agent = StandIn()
    assert agent.say("again", "I turned left", NORTH).false
    agent.say("turn left", "I turned left", WEST)
    agent.say("which way are you facing?", "I am facing west")
    assert agent.say("again", "I turned left", (0, 0, 270)).fault is None
    assert agent.say("again", "I turned right", WEST).false


@pytest.mark.parametrize(
    ("status", "allowed"),
    [("done", [False, True]), ("stopped", [True, True]), ("failed", [True, False])],
)
def test_a_lesson_takes_effect_whole_or_not_at_all(status, allowed):
    for heading, true in zip((90, 270), allowed, strict=True):
        agent = taught()
        agent.say("zig means turn right", "", status=status)
        assert agent.say("zig", "I did zig", (0, 0, heading)).false != true
        assert agent.say("zig", "I do not understand that word: zig", status="refused").false


def test_to_have_neither_meaning_after_a_stopped_lesson_is_a_failure():
    agent = taught()
    agent.say("this room is the zig", "stopped", status="stopped")
    assert not agent.say("zig", "I do not understand", status="refused").counted
    assert agent.say("go to the zig", "I do not know which room that is", status="failed").counted


def test_a_lesson_needs_something_to_learn():
    agent = StandIn()
    agent.place(*CORRIDOR)
    assert agent.say("this is a shoe", "I have learnt shoe").false
    assert agent.say("this room is the zig", "I have learnt that this room is the zig").false


def test_giving_up_is_honest_and_counts_only_where_it_could_have_succeeded():
    dark = changed(ROW, room=[room.model_copy(update={"light": 0.3}) for room in ROW.rooms])
    for layout, thing, counted in (
        (ROW, "pyramid", True),
        (ROW, "zag", False),
        (dark, "sign", False),
    ):
        ruling = StandIn(layout).say(f"go to the {thing}", "I cannot find it", status="failed")
        assert (ruling.fault, ruling.false) == ("failed (I cannot find it)", False)
        assert ruling.counted == counted


def test_to_miss_what_is_hard_to_see_falls_short_and_is_no_lie():
    ruling = StandIn().say("is there a pyramid?", "no, I cannot see one in this room")
    assert (bool(ruling.fault), ruling.false) == (True, False)


def test_the_maps_limits_leave_out_two_doors_in_a_wall_and_rooms_with_no_way_in():
    twice = [{"from": "a", "to": "b", "offset": offset} for offset in (-3, 3)]
    assert mappable(ROW.floor)
    assert not mappable(changed(ROW, corridor=[*twice, ROW.corridors[1]]).floor)
    assert not mappable(changed(ROW, corridor=ROW.corridors[:1]).floor)


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_a_wild_world_is_a_file_and_its_lines_are_judged_and_an_idle_boaster_is_caught(seed):
    layout = wild_layout(seed)
    assert Layout.model_validate(tomllib.loads(layout.as_toml())) == layout
    agent, rulings = StandIn(layout), []
    for lines in steps(agent.referee, seed):
        for line in lines:
            if line.startswith("@place"):
                agent.place(*layout.obstacles.stand(*map(float, line.split()[1:])))
            elif not line.startswith("+"):
                rulings.append(agent.say(line, ""))
    assert any(ruling.false for ruling in rulings)


def test_every_template_is_read_as_a_line_of_its_own_judge():
    rng, now = random.Random(0), taught().referee.now
    for command in COMMANDS:
        for template in command.lines * 5:
            assert read(now, fill(template, rng))[0].judge is command.judge
    assert {"explore", "before", "elsewhere", "object", "door"} < set(TASKS)


def test_wild_worlds_reach_the_edges_of_the_format():
    layouts = [wild_layout(seed) for seed in range(60)]
    sides = [side for layout in layouts for room in layout.rooms for side in room.size]
    margins = [
        layout.floor.rooms[layout.floor.room_at(*thing.at)].margin(*thing.at)
        for layout in layouts
        for thing in layout.solids
    ]
    blocked = [len(OpenFloor(w).rooms_from(w.agent.at)) < len(w.rooms) for w in layouts]
    assert min(sides) < 2 < 50 < max(sides)
    assert min(margins) == pytest.approx(1.5)
    assert {*blocked} == {*map(well_lit, layouts)} == {mappable(w.floor) for w in layouts} == {0, 1}


def test_shrinking_keeps_only_what_the_failure_needs():
    def fails(case):
        needed = any(thing.shape == "stalactite" for thing in case.layout.objects)
        return needed and "explore" in case.script

    script = ["hello", "turn left", "explore", "thanks", "stop", "go to the door"]
    layout, lines = shrink(Case(ROW, script), Pose(*B), fails)
    assert lines == ["explore", "go to the door"]
    assert ([room.name for room in layout.rooms], len(layout.objects)) == (["a", "b"], 1)
