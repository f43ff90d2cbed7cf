"""With senses that never change, every search of the shipped plans ends, and says why."""

import pytest

from tests.subsystems.planning.conftest import Planner

EAST = "cognitive_map.east.centre cognitive_map.nearest.east cognitive_map.facing.east"
ANY_WAY = f"{EAST} " + " ".join(f"cognitive_map.{w}.centre" for w in ("north", "west", "south"))
ASLANT = "cognitive_map.nearest.east"
REQUESTS = [
    f"planning.map.{name}"
    for name in ("begin", "learn", "locate", "recall_at", "recall_before", "recall_after")
]
READ = "parser.taught.ready"
WORD = "word_row.1 word_column.1"
FULL = "parser.subject.row.6 parser.subject.column.6"
SUBJECT = f"{READ} parser.subject.row.1 parser.subject.column.1"
SIGN = f"{SUBJECT} vision.sign.readable"


@pytest.fixture(scope="module")
def planner():
    with Planner() as planner:
        planner.ignite("vision.sighted")
        yield planner


@pytest.mark.parametrize(
    ("clause", "ports", "ending"),
    [
        ("orient way.north", "", "I have lost my sense of direction failed"),
        ("ask_heading", f"{EAST} cognitive_map.damaged", "lost my sense of direction failed"),
        ("walk way.forward unit.centimetre ones.1", "", "forward.small I walked forward done"),
        ("walk way.forward unit.centimetre ones.1", "body.bump", "something is in the way failed"),
        ("go_until_blocked", "", "I have met nothing in 125 metres failed"),
        ("go shape.pyramid", "vision.pyramid.left", "I cannot find it failed"),
        ("go_to_wall", ASLANT, "I cannot get to the wall failed"),
        ("go_to_wall", f"{ASLANT} vision.path.near", "forward.large I went to the wall done"),
        ("go_to_wall", f"{EAST} vision.obstacle.left", "I cannot get to the wall failed"),
        ("go_to_wall way.east", f"{EAST} vision.corridor", "cannot do that in a corridor failed"),
        ("go_to_middle", "vision.corridor", "I cannot do that in a corridor failed"),
        ("go_to_middle", f"{EAST} vision.obstacle.left", "I cannot get across this room failed"),
        ("go_to_doorway", "vision.corridor", "I cannot do that in a corridor failed"),
        ("go_to_doorway way.left", "", "I cannot find a doorway on my left failed"),
        ("go_to_doorway way.backward", "", "I cannot find a doorway that way failed"),
        ("go_to_doorway way.east", f"{EAST} vision.doorway.size.1", "get to the doorway failed"),
        ("go_to_doorway rank.nearest", f"{ANY_WAY} body.bump", "I cannot find a door failed"),
        ("go_through", f"{EAST} vision.corridor cognitive_map.placed", "through the door failed"),
        (
            "go_through",
            f"{EAST} vision.corridor cognitive_map.leaving.east body.bump",
            "I cannot get through the door failed",
        ),
        (
            "go_through",
            "cognitive_map.placed vision.doorway.size.1 vision.door.centre vision.doorway.near",
            "I cannot get through the door failed",
        ),
        ("go shape.pyramid", "vision.pyramid.centre", "I cannot find it failed"),
        ("go_to_doorway", f"{EAST} vision.entry.centre vision.doorway.near", "doorway done"),
        (
            "ask_there shape.pyramid",
            "vision.unknown.ahead vision.unknown.centre vision.near body.bump",
            "no, I cannot see one in this room done",
        ),
        ("ask_there shape.door", "vision.entry.centre", "yes, I see the door done"),
        ("ask_place shape.door", f"{EAST} vision.door.centre", "a doorway to the east done"),
        ("ask_place shape.door", "", "I cannot see it from here failed"),
        ("ask_place shape.pyramid", "vision.pyramid.left", "it is here, in this room done"),
        ("ask_aside way.left", "", "I see nothing " + "right.large " * 6 + "done"),
        ("ask_see", "vision.sign.left", "I see a sign that I cannot read from here done"),
        ("ask_see", "vision.unknown.left", "I see something I cannot make out done"),
        ("ask_where", "", "I am in a room with nothing I can make out done"),
        ("ask_rooms", "cognitive_map.rooms.0", "no rooms yet; ask me to explore done"),
        ("look_around", "", "I looked around and saw no objects done"),
        (
            "look_around",
            "vision.sign.left vision.unknown.ahead",
            "saw a sign and something I cannot make out done",
        ),
        ("face shape.sign", "", "I cannot see it from here failed"),
        ("face shape.sign", "vision.sign.centre", "I turned toward the sign done"),
        ("go shape.sign", "vision.sign.centre", "I cannot get to it failed"),
        ("ask_there shape.sign", "", "no, I cannot see one in this room done"),
        (f"go shape.sign {WORD}", READ, "I no longer know that word failed"),
        (f"routine {WORD}", READ, "I no longer know one of those routines failed"),
        (f"routine {WORD}", "", "my memory for words is not working failed"),
        (f"routine {WORD}", f"{READ} parser.taught.routine", "that the routine needs failed"),
        (f"go_to_named_room {WORD}", READ, "I no longer know that name failed"),
        ("ask_taught", READ, "you have taught me nothing yet done"),
        ("teach_word", FULL, "have me forget one refused"),
        ("teach_word", SUBJECT, "my memory for words is not working failed"),
        ("teach_sight", "vision.sign.left", "I cannot see a sign within 5 metres failed"),
        ("teach_sight", SIGN, "my memory for sights is not working failed"),
        ("teach_sight", f"{SIGN} vision.sight.done", "my memory for sights is not working failed"),
        ("teach_sight", f"{SIGN} vision.sight.done vision.sight.full", "forget one refused"),
    ],
)
def test_it_ends_with_its_reason(planner, clause, ports, ending):
    planner.ignite(*ports.split())
    planner.tell(f"act.{clause}")
    done = planner.does(60_000)
    planner.extinguish(*ports.split())
    assert done.endswith(ending), done[-200:]


@pytest.mark.parametrize(
    ("clause", "ports", "answers", "ending"),
    [
        ("explore", "", ["", "full"], "there are more rooms than I can remember failed"),
        ("explore", "", ["", "broken"], "my map is not working failed"),
        ("explore", "cognitive_map.rooms.0", ["", "unknown"], "does not fit my map failed"),
        ("explore", "", ["", ""], "I cannot find a doorway that is on my map failed"),
        ("explore", f"{EAST} vision.obstacle.left", ["", "doubtful"], "round this room failed"),
        ("search shape.pyramid", "", ["unknown", "", "complete"], "in every room failed"),
        ("before shape.pyramid", "", ["", ""], "I cannot find the way there failed"),
        ("ask_place shape.pyramid", "", ["doubtful", ""], "I am not sure where I am failed"),
        ("ask_place shape.pyramid", "", ["", ""], "I do not know the way there failed"),
        ("ask_place shape.pyramid", "cognitive_map.away.0", ["", ""], "out of my sight done"),
        ("ask_before shape.pyramid", "", ["unknown"], "I do not know failed"),
        ("ask_after shape.pyramid", "", [""], "an empty room done"),
        (
            f"go shape.sign {WORD}",
            f"{READ} parser.taught.sight {ANY_WAY} vision.path.near",
            ["", "arrived", "unknown"],
            "I cannot find it failed",
        ),
        ("name_room", SUBJECT, ["full"], "there are more rooms than I can remember failed"),
        ("name_room", SUBJECT, ["unknown"], "on my map; ask me to explore failed"),
        ("name_room", f"{SUBJECT} cognitive_map.placed", [""], "words is not working failed"),
        (
            "ask_where",
            "cognitive_map.has_names",
            ["doubtful", "doubtful"],
            "nothing I can make out done",
        ),
        ("ask_where", "cognitive_map.has_names", [""], "nothing I can make out done"),
    ],
)
def test_it_acts_on_what_the_map_answers(planner, clause, ports, answers, ending):
    planner.ignite(*ports.split())
    planner.tell(f"act.{clause}")
    for answer in answers:
        asked = (any(map(planner.is_on, REQUESTS)) or planner.run(10) for _ in range(1500))
        assert any(asked)
        given = [f"cognitive_map.{name}" for name in ("done", answer) if name]
        planner.ignite(*given)
        planner.run(16)
        planner.extinguish(*given)
    done = planner.does(60_000)
    planner.extinguish(*ports.split())
    assert done.endswith(ending), done[-200:]
