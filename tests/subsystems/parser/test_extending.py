"""The manual's examples are run as written, and mistakes in a user's file are named."""

import re
from pathlib import Path

import pytest

from cabot_common.files import InputError, Settings
from launch.inspect.parser_bench import ParserBench
from launch.session import Session
from subsystems.parser import help_text

DOCS = Path(__file__).parents[3] / "docs"


def settings_of(folder, texts):
    files = [folder / f"mine{number}.toml" for number in range(len(texts))]
    for file, text in zip(files, texts, strict=True):
        file.write_text(text)
    return Settings(files)


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    manual = (DOCS / "language.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    folder = tmp_path_factory.mktemp("config")
    (folder / "mine0.plan").write_text(re.findall(r"```py\n(.*?)```", manual, re.DOTALL)[0])
    return settings_of(folder, blocks)


def rows(heading):
    """The cells of the table under a heading of the page on talking."""
    section = (DOCS / "talking.md").read_text(encoding="utf-8").split(f"## {heading}\n")[1]
    lines = re.findall(r"^\| (.*) \|$", section.split("\n## ")[0], re.MULTILINE)
    assert len(lines) > 1
    return [line.split(" | ") for line in lines[1:]]


def test_words_are_added_with_no_python(parser, extended, brief):
    bench = ParserBench(extended)
    for text, meaning in {
        "amble 3 mtrs then face the ziggurat": "walk forward 3 metre; face pyramid",
        "back up a dozen feet": "walk backward 12 foot",
        "stop do a pirouette": "stop; turn left 360 degree",
    }.items():
        assert parser.parse(text).frames == []
        assert brief(bench.parse(text).frames) == meaning


@pytest.mark.slow
def test_a_command_is_added_with_no_python(extended):
    with Session(settings=extended) as session:
        outcome = session.say("move forward and shimmy twice")
        actions = [event["action"] for event in session.events if event["event"] == "action"]
    assert outcome.status == "done"
    assert actions[0] == "forward"
    assert actions[-4:] == ["left", "right", "left", "right"]
    assert "wiggle twice" in help_text(extended)


def test_the_manual_s_alternatives_mean_the_same(parser):
    for usual, others, _ in rows("Commands") + rows("Questions"):
        frames = parser.parse(usual).frames
        assert len(frames) == 1, usual
        for other in others.split("; "):
            assert parser.parse(other).frames == frames, other


def test_the_manual_s_refusals_get_their_replies(parser):
    for reply, _, example in rows("Refusals"):
        assert parser.parse(example).reply == reply


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('lexicon.verbs.amble.like = "walkk"', "amble.like.*did you mean 'walk'"),
        ('lexicon.nouns.walk.category = "Shape"', "'walk' is in the lexicon already"),
        ('lexicon.verbs."back off".like = "go"', "not one word"),
        ('lexicon.nouns.cube.means = "shape.cube"', "cube.means: 'shape.cube' is no slot value"),
        ('lexicon.spellings.mi = "mile"', "spellings.mi.*not in the lexicon"),
        ('grammar.phrases.X.pattern = "turn (left"', "X.pattern: a bracket is not closed"),
        ('grammar.phrases.X.pattern = "turn |"', "a word is missing"),
        ('grammar.phrases.X.pattern = "turn?"', "not optional"),
        ('grammar.phrases.X.pattern = "Shap"', "did you mean 'Shape'"),
        ('grammar.phrases.X.pattern = "walk"', "synonym: write go"),
        ('grammar.parts.Object = "the Object"', "contains itself"),
        ('grammar.groups.Way = "Side | Way"', "contains itself"),
        ('grammar.splits.x.next = "Trun"', "splits.x.*did you mean 'Turn'"),
        ('grammar.clauses.stop.roles = "Halt"', "clauses.stop: 'Halt' is no role"),
        ("parser.instances = 6", "instances.*a ring of at least 16"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, complaint):
    with pytest.raises(InputError, match=f"mine0.toml.*{complaint}"):
        ParserBench(settings_of(tmp_path, [text]))
