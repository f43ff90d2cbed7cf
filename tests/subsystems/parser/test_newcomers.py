"""The lines that newcomers type, and how our words and rules give way to a user's old file."""

import re

import pytest
from hypothesis import given, settings, strategies as st

from cabot_common.files import InputWarning, Settings
from cabot_common.legacy.config import first_names
from launch.inspect.parser_bench import ParserBench
from subsystems.parser.language.lexicon import SIGNALS
from subsystems.parser.language.mistakes import grammar_mistakes
from subsystems.parser.language.reading import read_language

LINES = {
    "face north": "orient north",
    "turn to the south-west": "orient south_west",
    "look northeast": "orient north_east",
    "go east": "walk east 1 metre",
    "proceed three feet in a northwesterly direction": "walk north_west 3 foot",
    "can you continue moving south maybe another three feet": "walk south 3 foot",
    "what direction are you facing": "ask_heading",
    "move forward six inches": "walk forward 6 inch",
    "twenty more inches": "walk forward 20 inch",
    "forward 150 cm": "walk forward 150 centimetre",
    "back up 1.5 metres": "walk backward 1.5 metre",
    "back twelve point seven five yards": "walk backward 12.7 yard",
    "forward 1.05 m, back .5m": "walk forward 1 metre; walk backward 0.5 metre",
    "go forward half a metre": "walk forward 0.5 metre",
    "move two and a half feet back": "walk backward 2.5 foot",
    "go a metre and a half forward": "walk forward 1.5 metre",
    "go forward two and a left turn": "walk forward 2 metre; turn left 90 degree",
    "like, turn left a little": "turn left 15 degree",
    "take a hard left": "turn left 90 degree",
    "move forward a tiny bit": "walk forward 0.3 metre",
    "hello, turn left, thanks": "turn left 90 degree",
    "go forward through the doorway that's in front of you": "go_through forward door",
    "move to the first doorway on your right": "go_to_doorway right door",
    "take the north door": "go_through north door",
    "go to the door": "go door",
    "leave the room then return to where you started": "go_through; go_to_start",
    "back up to the wall": "go_to_wall backward",
    "go and look for a striped pyramid": "search striped pyramid",
    "which room is the stalactite in": "ask_place stalactite",
    "are there any pyramids here": "ask_there pyramid",
    "take a look around": "look_around",
    "what can you see right now?": "ask_see right",
    "no, visit every room": "explore",
    "explore and tell me what you find": "explore; ask_map",
    "show me the map": "ask_map",
    "show me the pyramid": "search pyramid",
    "go to the upside-down pyramid with vertical stripes": "go barred stalactite",
    "go right through the door ahead": "go_through forward door",
    "go right through the door on your left": "go_through left door",
    "go right to the door on your right": "go_to_doorway right door",
    "go left to the wall": "go_to_wall left",
    "go to the door on your left and ahead of you": "go_to_doorway left door",
    "go through the door ahead and to the right": "go_through right door",
    "go to the door, on your left": "go_to_doorway left door",
    "go through the door on your left and then ahead": "go_through left door; walk forward 1 metre",
    "veer left; bear right": "turn left 30 degree; turn right 30 degree",
    "veer right ten degrees": "turn right 10 degree",
    "move forward and back": "walk forward 1 metre; walk backward 1 metre",
    "step forward then come back": "walk forward 1 metre; walk backward 1 metre",
    "go to the pyramid and go back": "go pyramid; walk backward 1 metre",
    "go to the wall and come back two feet": "go_to_wall; walk backward 2 foot",
    "explore and come back to the start": "explore; go_to_start",
    "turn to the left next forward seven feet": "turn left 90 degree; walk forward 7 foot",
    "turn ten degrees to the left right five degrees": "turn left 10 degree; turn right 5 degree",
    "go back two point left": "walk backward 2 metre; turn left 90 degree",
    "again": "redo",
    "do the same thing twice": "redo 2",
}
REFUSED = [
    "turn another ten inches to your right",
    "back two feet and six inches",
    "five feet go forward",
    "go north south",
    "walk 31 yards",
    "walk in a circle",
    "turn left, twice",
    "turn left and do it again",
    "hello there pyramid",
    "go through the pyramid",
    "go to the pyramid on your left",
    "go through the wall",
    "left, no, right",
    "turn left faster",
    "go to the striped pyramid with vertical stripes",
    "go to the other pyramid",
    "go to another pyramid",
    "walk around the pyramid",
    "go to room 2",
    "face the wall",
    "go right to the wall",
    "go right through the door",
    "go right to the door ahead",
    "walk to the middle of the room ahead of you",
    "go into the room on your left on your right",
    "go to the left wall on your right",
    "go through the north east door",
    "go to the pyramid and come back",
    "walk to the wall and back",
    "go forward three metres and then back",
    "come back",
    "go to the stalagmite",
    "move forward to the other pyramid",
    "go forward away from the pyramid",
    "go back to room 2",
    "turn left and look up",
]


@pytest.mark.parametrize(("text", "meaning"), LINES.items())
def test_what_newcomers_say(parser, brief, text, meaning):
    assert brief(parser.parse(text).frames) == meaning


@pytest.mark.parametrize("text", REFUSED)
def test_what_might_be_misread_is_refused(parser, text):
    assert parser.parse(text).refused


@pytest.mark.parametrize(
    ("text", "reply"),
    [
        ("Hi there!", "hello"),
        ("thank you very much", "you are welcome"),
        ("hello, who are you?", "I am CABot3, an agent made of simulated neurons"),
    ],
)
def test_the_parser_itself_replies_to_a_remark(parser, text, reply):
    parse = parser.parse(text)
    assert (parse.frames, parse.refused, parse.reply) == ([], False, reply)


def test_the_examples_that_it_gives_are_understood(parser):
    reply = parser.parse("what can you do?").reply
    examples = re.findall('"(.*?)"', reply)
    assert reply.endswith("for more")
    assert len(examples) >= 3
    assert all(parser.parse(example).frames for example in examples)


@pytest.mark.parametrize(
    ("lines", "meaning"),
    [
        ("turn 45 degrees / left", "turn left 45 degree"),
        ("turn 45 degrees twice / to the right then stop", "turn right 45 degree 2; stop"),
        ("turn a little / clockwise", "turn right 15 degree"),
        ("veer / left", "turn left 30 degree"),
        ("go / left", "walk left 1 metre"),
        ("go to the striped / stalactite", "go striped stalactite"),
        ("move back 15 / inches", "walk backward 15 inch"),
        ("turn 45 degrees / turn 30 degrees / left", "turn left 30 degree"),
        # Only the very next line answers, and only if it is no more than an answer.
        ("turn 45 degrees / turn left", "turn left 90 degree"),
        ("turn 45 degrees / left ten degrees", "turn left 10 degree"),
        ("turn 45 degrees / xyzzy / left", "turn left 90 degree"),
        ("turn 45 degrees / left / left", "turn left 90 degree"),
        ("turn 400 degrees / left", "turn left 90 degree"),
    ],
)
def test_the_next_line_may_answer_a_question(parser, brief, lines, meaning):
    first, *_, last = [parser.parse(line) for line in lines.split(" / ")]
    assert first.refused
    assert brief(last.frames) == meaning


@settings(max_examples=20)
@given(word=st.from_regex("[a-z]{0,14}qx", fullmatch=True))
def test_the_first_unknown_word_is_said_back(parser, word):
    assert parser.parse(f"turn {word} zzz").reply == f"I do not understand that word: {word}"


def test_without_its_letters_it_cannot_name_the_word(parser):
    bench = ParserBench(net=parser.net, lesions=["parser.letters"])
    assert bench.parse("xyzzy").reply == "I do not understand that word"


MINE = """
lexicon.nouns.north = { like = "pyramid" }
lexicon.nouns.lighthouse = { like = "west" }
lexicon.spellings.yards = "metre"
lexicon.verbs.stop.synonyms = "halt repeat"
grammar.noun_slots.unit = "degree foot metre"
grammar.phrases.About = { pattern = "the same", role = "Around" }
grammar.clauses.nudge = { act = "turn", roles = "Turn Side Vague", means = "ones.5 unit.degree" }
lexicon.others.same = {}
grammar.phrases.Spin = { pattern = "in a circle", role = "Around" }
"""


def test_a_user_s_words_and_rules_override_later_ones_with_a_warning(tmp_path, brief):
    (tmp_path / "mine.toml").write_text(MINE)
    with pytest.warns(InputWarning) as caught:
        bench = ParserBench(Settings([tmp_path / "mine.toml"]))
    for text, meaning in {
        "face the north": "face pyramid",
        "face northward": "orient north",
        "face lighthouse": "orient west",
        "walk 2 yards": "walk forward 2 metre",
        "walk 2 inches": "walk forward 2 inch",
        "repeat": "stop",
        "turn the same": "turn left 180 degree",
        "turn in a circle": "turn left 180 degree",
        "turn left a bit": "turn left 5 degree",
    }.items():
        assert brief(bench.parse(text).frames) == meaning
    warnings = "\n".join(str(it.message) for it in caught)
    assert all("mine.toml" in line and "overrides" in line for line in warnings.splitlines())
    for overridden in ("'north'", "'yards'", "'repeat'", "phrases.Circle", "clauses.turn_a_little"):
        assert f"{overridden} of configs/packs/" in warnings


def test_no_word_that_a_user_may_have_taken_keeps_the_grammar_from_building():
    lexicon = read_language(Settings()).lexicon
    shipped = {*lexicon.words, *lexicon.spellings} - {*SIGNALS}
    words = [word for word in sorted(shipped) if word.isalpha() and word.isascii()]
    core = first_names()["words"]
    taken = [f"lexicon.nouns.{word}.like=pyramid" for word in words if word not in core]
    mine = Settings(assignments=taken)
    warnings = "\n".join(grammar_mistakes(mine, read_language(mine)))
    assert len({*re.findall("overrides the word '(.*?)'", warnings)}) == len(taken) > 100
