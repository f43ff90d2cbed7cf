from itertools import permutations

import pytest

from cabot_common.files import Settings
from subsystems.parser import help_text
from subsystems.parser.language.reading import read_language

LEFT, RIGHT = "turn left 90 degree", "turn right 90 degree"
FORWARD, BACK = "walk forward 1 metre", "walk backward 1 metre"
AROUND = "turn left 180 degree"
SHAPES, PATTERNS = ("pyramid", "stalactite"), ("striped", "barred")

BASIC = {
    "turn left": LEFT,
    "turn right": RIGHT,
    "move forward": FORWARD,
    "move back": BACK,
    "move backward": BACK,
    "move left": "walk left 1 metre",
    "move right": "walk right 1 metre",
    "go to the door": "go door",
    "explore": "explore",
    "stop": "stop",
}
for shape in SHAPES:
    BASIC[f"turn toward the {shape}"] = f"face {shape}"
    BASIC[f"go to the {shape}"] = f"go {shape}"
    for pattern in PATTERNS:
        BASIC[f"go to the {pattern} {shape}"] = f"go {pattern} {shape}"
        BASIC[f"move before the {pattern} {shape}"] = f"before {pattern} {shape}"

EVERYDAY = {
    "left": LEFT,
    "take a left": LEFT,
    "make a right turn": RIGHT,
    "right turn": RIGHT,
    "turn clockwise": RIGHT,
    "rotate 30° counter-clockwise": "turn left 30 degree",
    "make a 45-degree turn to the right": "turn right 45 degree",
    "seventy five degrees to your left": "turn left 75 degree",
    "sixty degrees turn left": "turn left 60 degree",
    "go right 15 degrees": "turn right 15 degree",
    "turn right 90": RIGHT,
    "a quarter turn left": LEFT,
    "turn around": AROUND,
    "make a U-turn": AROUND,
    "do a one eighty": AROUND,
    "spin 360 degrees": "turn left 360 degree",
    "turn right one thirty five": "turn right 135 degree",
    "turn left two hundred and two degrees": "turn left 202 degree",
    "turn left twice": f"{LEFT} 2",
    "turn right once": RIGHT,
    "turn right one more time": RIGHT,
    "move forward three times": f"{FORWARD} 3",
    "go straight": FORWARD,
    "go straight four metres ahead": "walk forward 4 metre",
    "move the robot forward": FORWARD,
    "turn slightly left by ten degrees": "turn left 10 degree",
    "stop going forward": "stop",
    "go ahead": FORWARD,
    "move twice": f"{FORWARD} 2",
    "move back, two feet": "walk backward 2 foot",
    "you should turn left, 45 degrees": "turn left 45 degree",
    "turn all the way around": AROUND,
    "turn and face the door": "face door",
    "advance": FORWARD,
    "step back": BACK,
    "take a step back": BACK,
    "take two steps": "walk forward 2 metre",
    "walk 3 meters forward": "walk forward 3 metre",
    "reverse 2ft": "walk backward 2 foot",
    "move 2 ft. back": "walk backward 2 foot",
    "go forward around thirty feet": "walk forward 30 foot",
    "three steps to the left": "walk left 3 metre",
    "move move forward": FORWARD,
    "um, okay robot, could you uh back up a foot please?": "walk backward 1 foot",
    "let's go ahead and turn left": LEFT,
    "approach the pyramid": "go pyramid",
    "move towards the door": "go door",
    "turn to face the barred stalactite": "face barred stalactite",
    "center the stalactite": "centre stalactite",
    "that is right": "praise",
    "that's wrong": "blame",
    "wrong": "blame",
    "wrong door": "blame door",
    "good": "praise",
    "choose a door": "choose_door",
    "pick any doorway": "choose_door",
    "what do you see?": "ask_see",
    "where are you?": "ask_where",
    "what is before the striped pyramid?": "ask_before striped pyramid",
    "what's after the stalactite": "ask_after stalactite",
}

SEQUENCES = {
    "turn left go to the door": f"{LEFT}; go door",
    "turn left turn right": f"{LEFT}; {RIGHT}",
    "turn left ninety degrees move forward two feet": f"{LEFT}; walk forward 2 foot",
    "forward two feet left ten degrees": "walk forward 2 foot; turn left 10 degree",
    "turn left two steps forward": f"{LEFT}; walk forward 2 metre",
    "turn around two feet back": f"{AROUND}; walk backward 2 foot",
    "take a left turn and walk one step": f"{LEFT}; {FORWARD}",
    "make a ten degree right turn and two feet back": "turn right 10 degree; walk backward 2 foot",
    "take a left and go forward two": f"{LEFT}; walk forward 2 metre",
    "back 3, then you'll turn right here": f"walk backward 3 metre; {RIGHT}",
    "face the opposite direction and move up one space": f"{AROUND}; {FORWARD}",
    "take a left turn right": f"{LEFT}; {RIGHT}",
    "turn left back up": f"{LEFT}; {BACK}",
    "left, right, forward and back": f"{LEFT}; {RIGHT}; {FORWARD}; {BACK}",
    "Go forward 3m. Turn right. Stop!": f"walk forward 3 metre; {RIGHT}; stop",
    "go straight two feet go ahead": f"walk forward 2 foot; {FORWARD}",
    "walk forward two feet, 45 left": "walk forward 2 foot; turn left 45 degree",
    "move ahead and turn left": f"{FORWARD}; {LEFT}",
    "go ahead and then turn left": f"{FORWARD}; {LEFT}",
    "first explore, after that turn right": f"explore; {RIGHT}",
    "face the striped pyramid and go to it": "face striped pyramid; go striped pyramid",
    "face the barred pyramid, face the door, go to it": "face barred pyramid; face door; go door",
}

REFUSED = {
    "word": ["jump", "turn left quickly", "go to the red pyramid", "end", "turn left end"],
    "number": ["move forward 1,5 m", "turn left -90", "turn left 0 degrees", "move 1/3 of a metre"],
    "amount": ["turn left 361 degrees", "turn left 370", "move 31 feet", "go back 100 steps"],
    "negation": ["do not turn left", "don't move", "never stop", "turn left or right"],
    "scrambled": ["left turn the go", "pyramid the to go", "forward move", "to the door go"],
    "unfinished": ["", "please", "turn", "move", "go to the", "turn left and", "move before"],
    "hanging": ["turn and", "turn and left", "take a left turn and"],
    "unclear": ["turn 90 degrees", "move forward 15", "turn left right", "turn left, 45 right"],
    "no unit": ["turn left 5", "left 5", "go left 2", "take two", "move forward two three feet"],
    "unsaid": ["move two steps in the opposite direction", "go the opposite way"],
    "doubtful": ["make one ninety degree turn left", "turn left a lot", "turn left. Again."],
    "impossible": ["move before the door", "go to the striped door", "turn forward", "go up"],
    "order": ["go to the door, turn left first", "turn left before you explore"],
    "late": ["turn left then go to the door then explore the", "turn left, stop, pyramid"],
    "long": ["left, left, left, left, left", "stop " + "please " * 60],
}


@pytest.mark.parametrize("style", [str, str.upper, "{}.".format])
def test_the_basic_commands_in_any_case_and_with_a_full_stop(parser, brief, style):
    assert {text: brief(parser.parse(style(text)).frames) for text in BASIC} == BASIC


@pytest.mark.parametrize(("text", "meaning"), (EVERYDAY | SEQUENCES).items())
def test_what_people_say(parser, brief, text, meaning):
    assert brief(parser.parse(text).frames) == meaning


@pytest.mark.parametrize("text", [text for texts in REFUSED.values() for text in texts])
def test_a_line_is_refused_whole_and_the_next_is_understood(parser, brief, text):
    parse = parser.parse(text)
    assert (parse.frames, parse.refused) == ([], True)
    assert parse.reply.startswith("I do not understand")
    assert brief(parser.parse("turn right").frames) == RIGHT


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("turn left quickly", "that word: quickly"),
        ("turn left 1,5 degrees", "that word"),
        ("move forward then turn 45 degrees", "its amount or its object"),
        ("move 31 feet", "that amount"),
        ("left, left, left, left, left", "so much at once"),
        ("pyramid the to go", 'understand; ask "what can you do?"'),
    ],
)
def test_the_reply_says_why(parser, text, ending):
    assert parser.parse(text).reply.endswith(ending)


@pytest.mark.parametrize(
    ("text", "also"),
    [
        ("go to the striped pyramid", []),
        ("turn toward the stalactite", []),
        ("turn to your left", []),
        ("move forward two feet", ["move two feet forward"]),
        ("back up two feet", []),
    ],
)
def test_no_other_order_of_the_words_is_obeyed(parser, text, also):
    orders = map(" ".join, permutations(text.split()))
    assert {order for order in orders if parser.parse(order).frames} == {text, *also}
    parser.parse("stop")  # so that no question is left open


def test_every_amount_in_range_is_composed(parser):
    for degrees in [*range(1, 25), *range(25, 361, 7), 100, 110, 200, 212, 300, 360]:
        assert parser.parse(f"left {degrees} degrees").frames[0]["amount"] == degrees
    for feet in range(1, 31):
        assert parser.parse(f"back {feet} feet").frames[0]["amount"] == feet


def test_a_line_of_the_greatest_length_keeps_its_first_binding(parser, brief):
    text = "turn right " + "um " * 56 + "ten degrees"
    assert brief(parser.parse(text).frames) == "turn right 10 degree"


def test_it_is_the_last_thing_named_in_a_line_that_was_understood(parser, brief):
    parser.parse("face the barred stalactite")
    parser.parse("turn left")
    parser.parse("go to the pyramid then go to the door or not")
    parser.sim.run(500)
    assert brief(parser.parse("go to it").frames) == "go barred stalactite"


def test_help_shows_examples_that_their_own_clauses_accept(parser):
    shown = " ".join(help_text(Settings()).split())
    for clause in read_language(Settings()).grammar.clauses.values():
        if clause.example:
            assert clause.example in shown
            parse = parser.parse(clause.example)
            assert (parse.frames[0]["act"] if parse.frames else parse.reply) == (
                clause.act or clause.says
            )
