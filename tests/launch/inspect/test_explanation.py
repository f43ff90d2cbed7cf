"""The explanation of a line is read from the parser's neurons, and agrees with its verdict."""

import pytest
from hypothesis import given, strategies as st

from cabot_common.files import InputWarning, Settings
from launch.inspect.explanation import explain
from launch.inspect.parse_history import History
from launch.inspect.parser_bench import ParserBench
from subsystems.intervals import ActivityIntervals


@pytest.fixture(scope="module")
def bench():
    return ParserBench()


def names(parts):
    return [(part["text"], *(rule["name"] for rule in part["rules"])) for part in parts]


def test_phrases_boundaries_and_clauses_are_found_with_their_words(bench):
    _, why = explain(bench, Settings(), "please turn left, 45 degrees then go to the door")
    assert names(why.phrases) == [
        ("turn", "Turn"),
        ("left", "Side"),
        ("comma", "Pause"),
        ("forty five degree", "Angle"),
        ("then", "Conjunction"),
        ("go", "Go"),
        ("to the door", "Goal"),
    ]
    assert why.phrases[3]["joins"] == [{"name": "late_angle", "file": "configs/packs/moving.toml"}]
    assert [part["text"] for part in why.phrases if part["splits"]] == ["go"]
    assert names(why.clauses)[1] == ("go to the door", "go_to")
    assert why.fault is None


@pytest.mark.parametrize(
    ("line", "kind", "text", "said"),
    [
        ("turn rihgt now", "unknown_word", "rihgt", "did you mean 'right'"),
        ("stop or go", "stray", "or", "neither continues"),
        ("make a u stop", "partial", "a u", "UTurn (configs/packs/moving.toml) needs turn"),
        ("turn 45 degrees", "incomplete", "turn forty five degree", "needs Side"),
        ("turn left right", "role_twice", "right", "has Side already"),
        ("turn left and", "refusal", "", "dangling (configs/packs/core.toml)"),
        ("turn left 370 degrees", "refusal", "three hundred seventy degree", "past_360"),
        ("stop centre the door explore", "no_clause", "centre the door", "not take shape.door"),
        ("explore stop " * 3, "too_many_clauses", "explore", "at most 4 clauses"),
        ("stop " * 70, "too_long", "stop", "at most 60 words"),
        ("please", "unbound", "please", "holds no clause"),
    ],
)
def test_each_fault_is_placed_and_named(bench, line, kind, text, said):
    _, why = explain(bench, Settings(), line)
    assert (why.fault["kind"], why.fault["text"]) == (kind, text)
    assert said in "\n".join(why.lines())


def test_two_clauses_that_fit_are_named_with_their_files():
    settings = Settings(assignments=['grammar.clauses.halt={act="stop", roles="Stop"}'])
    with pytest.warns(InputWarning):
        bench = ParserBench(settings)
    _, why = explain(bench, settings, "stop")
    assert {rule["name"]: rule["file"][:9] for rule in why.fault["rules"]} == {
        "halt": "--set gra",
        "stop": "configs/p",
    }


def test_it_tells_what_the_neurons_did_and_not_what_the_grammar_says():
    _, why = explain(ParserBench(lesions=["parser.clause_rules"]), Settings(), "turn left")
    assert why.fault["kind"] == "no_clause"
    assert why.fault["rules"][0]["note"] == "has all it needs"


WORDS = ["turn", "left", "go", "to", "the", "door", "and", "stop", "two", "feet", "uh", "xyz"]
PIECES = st.sampled_from([*WORDS, "turn left", "go to the door", "explore", "back up two feet"])


@given(st.lists(PIECES, max_size=7))
def test_there_is_a_fault_just_when_the_line_is_refused(bench, pieces):
    parse, why = explain(bench, Settings(), " ".join(pieces))
    assert (why.fault is not None) == parse.refused
    if parse.frames:
        assert len(why.clauses) == len(parse.frames)
        assert " ".join(clause["text"] for clause in why.clauses) == " ".join(why.words)


@pytest.mark.parametrize("line", ["turn left, ten degrees go to the", "stop turn left left"])
def test_only_the_order_of_events_matters(line):
    bench = ParserBench()
    intervals = ActivityIntervals(bench.net)
    bench.watchers.append(lambda _: intervals.update(bench.sim))
    bench.parse(line)
    warped = {
        name: [(start**2, end**2) for start, end in times]
        for name, times in intervals.found().items()
    }
    plain, slow = History(intervals.found(), {}), History(warped, {})
    assert plain.fault
    assert (slow.phrases, slow.clauses, slow.fault) == (plain.phrases, plain.clauses, plain.fault)
