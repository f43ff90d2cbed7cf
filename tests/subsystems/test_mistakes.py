"""Words and plans that run, but not as their author meant, get a warning; correct ones get none."""

import re
import warnings
from pathlib import Path

import pytest

from cabot_common.files import InputWarning, Settings
from launch.inspect.parser_bench import ParserBench
from subsystems.agent import build_agent
from subsystems.parser.language.mistakes import grammar_mistakes
from subsystems.parser.language.reading import read_language

ROOT = Path(__file__).parents[2]


def mine(text):
    Path("mine.toml").write_text(text)
    return Settings(["mine.toml"])


def warned(settings, parts=None):
    with warnings.catch_warnings(record=True, action="always") as caught:
        build_agent(settings=settings, parts=parts)
    return [str(it.message) for it in caught if it.category is InputWarning]


def in_grammar(settings):
    return list(grammar_mistakes(settings, read_language(settings)))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("parts", [None, ["parser"]])
def test_the_shipped_files_give_no_warning(parts):
    assert warned(Settings(), parts) == []


@pytest.mark.parametrize("manual", ["docs", "tests/release/1.0.0/manual"])
@pytest.mark.slow
def test_the_manual_s_examples_give_no_warning(manual):
    text = "".join(
        (ROOT / manual / page).read_text("utf-8") for page in ("language.md", "plans.md")
    )
    files = [ROOT / "examples" / "innate.toml"]
    for number, block in enumerate(re.findall(r"```toml\n(.*?)```", text, re.DOTALL)):
        files.append(Path(f"{number}.toml"))
        files[-1].write_text(block)
    if plan := re.search(r"```py\n(@command\ndef wiggle.*?)```", text, re.DOTALL):
        files.append(Path("wiggle.plan"))
        files[-1].write_text(plan[1])
    assert len(files) > 5
    assert warned(Settings(files)) == []


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ('lexicon.nouns.cone.category = "Shap"', "cone: no phrase takes.*'Shape'"),
        ('lexicon.others.cw = { like = "clockwise" }', "spellings.cw: is never used"),
        ('lexicon.spellings."turn about" = "turn around"', "several words"),
        ('grammar.phrases.Again.means = "again rotery"', "'rotery' is never tested.*'rotary'"),
        ('grammar.phrases.Blame.pattern = "please? wrong"', "please never matches"),
        ('grammar.phrases.X = { pattern = "or", role = "Sid" }', "role 'Sid'.*mean 'Side'"),
        ('grammar.phrases.X = { pattern = "stop", role = "Go" }', r"X: matches 'stop'.*Stop \(con"),
        ('grammar.splits.x = { next = "Go", when = "Go", unless = "Verb" }', "never applies"),
        ('grammar.joins.x = { next = "Side", when = "nominal" }', "after_nominal: never starts"),
        ('grammar.clauses.x = { act = "stop", roles = "Stop Times?" }', "x: fits 'Stop'.* stop "),
        ('grammar.clauses.stop.when = "Side"', "stop: nothing can fit"),
        ('grammar.clauses.stop.roles = "Stop Explore"', "each start a new clause"),
        ('grammar.clauses.stop.means = "way.left way.right"', "one slot two values"),
    ],
)
def test_a_mistake_in_the_language_gets_one_warning(text, warning):
    (line,) = in_grammar(mine(text))
    assert re.search(warning, line)


def test_clauses_that_one_slot_tells_apart_do_not_clash():
    text = """[grammar.clauses]
    a = { act = "stop", roles = "Stop Side", when = "way.left" }
    b = { act = "stop", roles = "Stop Side", when = "way.right" }"""
    assert in_grammar(mine(text)) == []


def test_a_new_phrase_is_not_blamed_for_what_a_shipped_one_hides_already():
    text = """lexicon.others.base = {}
    grammar.phrases.Home = { pattern = "to? base" }  # "continue to" waits for "go"
    grammar.clauses.home = { act = "explore", roles = "Go Home" }"""
    assert in_grammar(mine(text)) == []


@pytest.mark.slow
def test_the_neurons_do_refuse_the_line_that_a_hidden_phrase_is_said_to_lose():
    settings = mine('grammar.phrases.TurnToFace = { pattern = "turn to face", role = "Face" }')
    with pytest.warns(InputWarning, match="mine.toml: grammar.phrases.TurnToFace") as caught:
        bench = ParserBench(settings)
    line = re.search("'(.*?)' is refused", str(caught[0].message))[1]
    assert ParserBench().parse(line).frames
    assert not bench.parse(line).frames


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ('grammar.clauses.explore.act = "explor"', "explore.act: no plan.*mean 'explore'"),
        ('grammar.clauses.explore.act = "survey"', "mark the plan 'survey' @command"),
    ],
)
def test_what_planning_cannot_hear_gets_a_warning(text, warning):
    (line,) = warned(mine(text), ["parser"])
    assert re.match(f"mine.toml: .*{warning}", line)


def test_the_parser_runs_alone_beside_plans_that_do_not_compile():
    assert warned(mine('plans.mine.plan.a.steps.b = [{ call = "nobody" }]'), ["parser"]) == []
