"""Words and plans that run, but not as their author meant, get a warning; correct ones get none."""

import re
import shutil
import warnings
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, strategies as st

from cabot_common.files import InputWarning, Settings, settings as settings_module
from launch.inspect.parser_bench import ParserBench
from subsystems.agent import build_agent
from subsystems.parser.language.mistakes import grammar_mistakes
from subsystems.parser.language.reading import read_language
from subsystems.planning.listing import Listing
from subsystems.planning.mistakes import plan_mistakes

ROOT = Path(__file__).parents[2]
STOP = "[plans.obey.plan.stop.steps]\n"


def mine(text):
    Path("mine.toml").write_text(text)
    return Settings(["mine.toml"])


def warned(settings, parts=None):
    with warnings.catch_warnings(record=True, action="always") as caught:
        build_agent(settings=settings, parts=parts)
    return [str(it.message) for it in caught if it.category is InputWarning]


def in_plans(settings):
    return list(plan_mistakes(Listing(settings), heard=lambda fact, shipped: shipped))


def in_grammar(settings):
    return list(grammar_mistakes(settings, read_language(settings)))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("parts", [None, ["planning"], ["parser"]])
def test_the_shipped_files_give_no_warning(parts):
    assert warned(Settings(), parts) == []


@pytest.mark.parametrize("manual", ["docs", "tests/release/1.0.0/manual"])
def test_the_manual_s_examples_give_no_warning(manual):
    text = "".join(
        (ROOT / manual / page).read_text("utf-8") for page in ("language.md", "plans.md")
    )
    files = [ROOT / "examples" / "innate.toml"]
    for number, block in enumerate(re.findall(r"```toml\n(.*?)```", text, re.DOTALL)):
        files.append(Path(f"{number}.toml"))
        files[-1].write_text(block)
    assert len(files) > 5
    assert warned(Settings(files)) == []


@pytest.mark.parametrize("parts", [None, ["planning"]])
def test_a_fact_is_tested_if_another_subsystem_hears_it(parts):
    rule = 'start = [{ set = "lsot, centre.praise", then = "end" }]'
    assert warned(mine(STOP + rule), parts) == [
        "mine.toml: plans.obey.plan.stop.steps.start #1, set: "
        "the fact 'lsot' is set and never tested; did you mean 'lost'?"
    ]


def test_a_mistake_in_a_shipped_file_names_that_file(tmp_path, monkeypatch):
    shipped = shutil.copytree(settings_module.SHIPPED, tmp_path / "configs")
    monkeypatch.setattr(settings_module, "SHIPPED", shipped)
    assert in_plans(Settings()) == []
    look = shipped / "plans" / "look.toml"
    look.write_text(look.read_text().replace('set = "lost"', 'set = "lsot"', 1))
    (line,) = warned(Settings())
    assert line.startswith("configs/plans/look.toml: plans.look.plan.find.steps.turn #5, set: ")


def test_the_file_that_gave_the_key_is_named_however_it_spelt_it():
    Path("first.toml").write_text('[Plans.OBEY.plan.Stop.steps]\nspare = [{ then = "end" }]')
    settings = Settings(["first.toml"], ["plans.obey.plan.stop.command=true"])
    (line,) = in_plans(settings)
    assert line.startswith("first.toml: plans.obey.plan.stop.steps.spare: nothing reaches")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (STOP + 'strat = [{ then = "end" }]', "steps.strat: nothing reaches.*mean 'start'"),
        (STOP + 'a = [{ then = "b" }]\nb = [{ then = "a" }]', "steps.a: nothing reaches.*nor 'b'"),
        (STOP + 'end = [{ say = "bye" }]', "steps.end: .*another name"),
        (STOP + 'start = [{ then = "end" }, { say = "bye" }]', "start #2: never fires, as rule 1"),
        (STOP + 'start = [{ if = "lost, not lost" }]', "#1: never fires.*'lost' both on and off"),
        (STOP + 'start = [{ if = "aim.{side}" }, { if = "lost, aim.left" }]', "#2: never fires"),
        (STOP + 'start = [{ set = "saw.{side}" }]', "'saw.{side}' is set and never tested"),
        (
            'plans.mine.reflexes = [{ if = "control.interrupt, not idle" }]',
            "reflex 2 of",
        ),
        ('plans.mine.plan.hop.steps.a = [{ then = "end" }]', "plan.hop: nothing calls this plan"),
        ('plans.mine.signs.stuck = ["body.bump"]', "signs.stuck: .* never tested"),
        ("plans.mine.counters.hops = 2", "counters.hops: .* never tested"),
        (f'plans.mine.counters.hops = 2\n{STOP}start = [{{ if = "hops" }}]', "never fills"),
    ],
)
def test_a_mistake_in_a_plan_gets_one_warning(text, warning):
    (line,) = in_plans(mine(text))
    assert re.match(f"mine.toml: .*{warning}", line)


def test_a_shipped_step_that_is_cut_off_names_both_files_and_may_be_emptied():
    text = '[plans.look.plan.face.steps]\nstart = [{ then = "end" }]\n'
    (line,) = in_plans(mine(text))
    assert re.match("configs/plans/look.toml: .*steps.found: nothing reaches.*mine.toml", line)
    assert in_plans(mine(text + "found = []")) == []


def test_a_watched_fact_needs_no_test():
    assert in_plans(mine(f'plans.mine.watched = ["x"]\n{STOP}start = [{{ set = "x" }}]')) == []


FACTS = ("lost", "moved", "told")


@given(st.lists(st.dictionaries(st.sampled_from(FACTS), st.booleans()), min_size=1, max_size=6))
def test_a_rule_is_hidden_just_when_no_facts_would_let_it_win(conditions):
    winners = {
        next((n for n, it in enumerate(conditions, 1) if it.items() <= facts.items()), None)
        for facts in (dict(zip(FACTS, on, strict=True)) for on in product([True, False], repeat=3))
    }
    texts = [", ".join("not " * (not on) + fact for fact, on in it.items()) for it in conditions]
    lines = in_plans(mine(STOP + "start = [" + ", ".join(f'{{ if = "{t}" }}' for t in texts) + "]"))
    hidden = {int(re.search(r"#(\d+): never fires", line)[1]) for line in lines}
    assert hidden == set(range(1, len(conditions) + 1)) - winners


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
        ('grammar.clauses.explore.act = "survey"', "the plan 'survey' command = true"),
        ('grammar.noun_slots.unit = "degree foot metre mile"', "'mile'.*planning.slots.unit"),
    ],
)
def test_what_planning_cannot_hear_gets_a_warning(text, warning):
    (line,) = warned(mine(text), ["parser"])
    assert re.match(f"mine.toml: .*{warning}", line)


def test_the_parser_runs_alone_beside_plans_that_do_not_compile():
    assert warned(mine("plans.mine.counters.strides = 1"), ["parser"]) == []
