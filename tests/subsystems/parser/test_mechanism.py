"""Claims about the neurons, and about the parser's side of its ports."""

from itertools import groupby

import numpy as np
import pytest

from cabot import ShortTerm
from cabot.circuits.binding import FAN_IN, FLOOR
from launch.inspect.parser_bench import ParserBench

FOUR = "turn left 125 degrees twice, go to the barred pyramid, back 21 feet 3 times, go to the door"


@pytest.fixture
def fresh(parser):
    return lambda **options: ParserBench(net=parser.net, **options)


def record(bench, text, measure):
    """What `measure` gives after each cycle of a line."""
    values = []
    bench.watchers.append(lambda on: values.append(measure(on)))
    bench.parse(text)
    bench.watchers.pop()
    return values


def bindings(bench):
    plastic = [it for it in bench.net.projections if isinstance(it.learning, ShortTerm)]
    return np.concatenate([bench.sim.weights(it) / it.learning.ceiling for it in plastic])


def test_no_short_term_potentiation_no_case_frame(fresh):
    parse = fresh(learning=False).parse("turn left")
    assert parse.frames == []
    assert parse.refused


@pytest.mark.parametrize(
    "lesion",
    [
        "parser",
        "control",
        "parser.verb_access",
        "parser.semantics",
        "parser.phrase_rules",
        "parser.clause_rules",
        "parser.verb_instances",
        "parser.fillers",
    ],
)
def test_a_lesion_leaves_no_case_frame(fresh, lesion):
    assert fresh(lesions=[lesion]).parse("turn left").frames == []


def test_bindings_outlast_the_parse_and_then_decay(fresh):
    bench = fresh()
    assert bindings(bench).max() == pytest.approx(FLOOR)
    bench.parse("go to the door")
    # Two values, and the verb's object and its mark of a whole frame.
    assert np.count_nonzero(bindings(bench) > 0.5) == 4 * FAN_IN * 32
    bench.sim.run(128)
    assert FLOOR < bindings(bench).max() < 0.5
    bench.sim.run(128)
    assert bindings(bench).max() == pytest.approx(FLOOR)


def test_synonyms_share_their_semantic_neurons_and_related_words_overlap(parser):
    semantics = parser.net.subnets["parser.semantics"]

    def neurons(word):
        return set(record(parser, word, lambda _: parser.sim.fired(semantics).tolist())[2])

    assert neurons("rotate") == neurons("pivot") == neurons("turn") != set()
    assert neurons("pyramid") & neurons("stalactite")
    assert neurons("pyramid") != neurons("stalactite")
    assert not neurons("pyramid") & neurons("turn")


def test_an_earlier_clause_has_less_activity(fresh):
    bench = fresh()
    instances = [bench.net.labels[f"parser.verb_activity/{number}"] for number in (1, 2, 3, 4)]
    units = record(bench, FOUR, lambda _: [len(bench.sim.fired(it)) // 28 for it in instances])
    assert [key for key, run in groupby(units) if len(list(run)) > 1][:6] == [
        [0, 0, 0, 0],
        [4, 0, 0, 0],
        [3, 4, 0, 0],
        [2, 3, 4, 0],
        [1, 2, 3, 4],
        [0, 1, 2, 3],
    ]


def test_it_means_nothing_until_something_is_named(fresh):
    assert fresh().parse("go to it").frames == []


def test_each_frame_is_steady_under_its_clause_port_and_within_set_goal(parser):
    cycles = record(parser, FOUR, lambda on: on)
    shown = [{p for p in on if p.startswith(("parser.frame", "parser.clause"))} for on in cycles]
    runs = [(ports, len(list(run))) for ports, run in groupby(shown) if ports]
    assert [min(ports) for ports, _ in runs] == [f"parser.clause.{n}" for n in (1, 2, 3, 4)]
    assert all(length >= 2 for _, length in runs)
    for cycle in (cycle for cycle, ports in enumerate(shown) if ports):
        assert all("control.set_goal" in on for on in cycles[cycle : cycle + 4])


def test_frames_survive_a_planner_that_never_comes_to_rest(parser, fresh):
    bench = fresh()
    bench.extinguish("planning.idle")
    assert bench.parse(FOUR).frames == parser.parse(FOUR).frames != []


@pytest.mark.parametrize("before", ["explore", FOUR, "xyzzy", "left, left, left, left, left"])
@pytest.mark.parametrize("text", ["stop", "Stop!", "please stop."])
def test_stop_interrupts_within_60_cycles(parser, before, text):
    parser.parse(before)
    assert record(parser, text, lambda on: "control.interrupt" in on).index(True) < 60


@pytest.mark.parametrize(
    "line",
    [
        "x",
        "left",
        "back 2 feet x",
        "left, right, left, right x x",
        "explore explore explore explore explore explore explore explore",
        "turn left turn right turn left turn right turn left turn right",
    ],
)
def test_the_rings_outlast_the_bindings_of_the_briefest_lines(parser, line):
    expected = parser.parse(FOUR).frames
    for repeats in (1, 4, 7, 16):
        for _ in range(repeats):
            parser.parse(line)
        assert parser.parse(FOUR).frames == expected
