import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from subsystems.bench import Bench

SIDES = ("left", "right")
STRAIGHT = {"left": "left", "right": "right"}
CROSSED = {"left": "right", "right": "left"}


class Planner(Bench):
    """Stands in for planning at reinforcement's ports."""

    def __init__(self, seed, lesions=()):
        super().__init__("reinforcement", seed=seed, lesions=lesions)

    def ask(self, *requests, until):
        ports = [f"planning.centre.{request}" for request in requests]
        self.ignite(*ports)
        self.assert_ignites(f"reinforcement.{until}", within=110)
        self.extinguish(*ports)
        self.run(10)
        assert not self.is_on(f"reinforcement.{until}")

    def choose(self, side):
        self.ask(side, until="chosen")
        (way,) = (way for way in SIDES if self.is_on(f"reinforcement.turn.{way}"))
        return way

    def review(self, *verdicts):
        self.ask("review", *verdicts, until="reviewed")

    def train(self, rule, trials):
        """Whether each turn was right, for targets on alternate sides."""
        right = []
        for side in SIDES * (trials // 2):
            right.append(self.choose(side) == rule[side])
            self.review(*["centred"] * right[-1])
        return right

    def weights(self):
        subnets = self.net.subnets
        ends = subnets["reinforcement.stimulus"], subnets["reinforcement.response"]
        return self.sim.matrix(*ends).toarray()

    def favourite(self, side):
        """The turn that a target on this side has the stronger synapses to."""
        stimulus = self.net.labels[f"reinforcement.stimulus/{side}"]
        responses = {way: self.net.labels[f"reinforcement.response/{way}"] for way in SIDES}
        return max(SIDES, key=lambda way: self.sim.matrix(stimulus, responses[way]).sum())


@pytest.mark.parametrize("rule", [STRAIGHT, CROSSED])
def test_it_learns_a_two_by_two_rule_from_chance(rule):
    right = np.array([Planner(seed).train(rule, 24) for seed in range(8)])
    assert 0.25 <= right[:, :2].mean() <= 0.75
    assert right[:, -8:].mean() >= 0.92


def test_it_learns_afresh_when_the_rule_changes():
    planner = Planner(seed=1)
    planner.train(STRAIGHT, 30)
    right = planner.train(CROSSED, 40)
    assert not any(right[:2])
    assert np.mean(right[-20:]) >= 0.9


def test_without_value_it_stays_at_chance_and_forms_no_habit():
    for seed in range(3):
        right = Planner(seed, lesions=["reinforcement.value"]).train(STRAIGHT, 80)
        assert 0.25 <= np.mean(right[0::2]) <= 0.75
        assert 0.25 <= np.mean(right[1::2]) <= 0.75


@pytest.mark.parametrize(
    ("verdicts", "lesions", "strengthened"),
    [
        (["praise"], [], True),
        (["centred"], [], True),
        ([], [], False),
        (["centred", "blame"], [], False),
        (["praise"], ["reinforcement.value"], False),
    ],
)
def test_a_late_verdict_acts_on_the_latest_choice_through_value(verdicts, lesions, strengthened):
    for seed, side in enumerate(SIDES * 2):
        planner = Planner(seed, lesions)
        way = planner.choose(side)
        planner.run(500)
        planner.review(*verdicts)
        assert (planner.favourite(side) == way) == strengthened


def test_at_rest_it_forgets_nothing_and_no_response_stirs():
    planner = Planner(seed=2)
    planner.train(CROSSED, 10)
    learnt = planner.weights()
    responses = planner.sim.probe(planner.net.subnets["reinforcement.response"])
    planner.run(5000)
    assert responses.counts.sum() == 0
    assert np.array_equal(planner.weights(), learnt)


def test_a_review_before_any_choice_teaches_nothing():
    planner = Planner(seed=3)
    blank = planner.weights()
    planner.review("praise")
    assert np.array_equal(planner.weights(), blank)


@settings(max_examples=12)
@given(st.lists(st.tuples(st.sampled_from([*SIDES, "review"]), st.integers(1, 30)), max_size=5))
def test_a_request_may_be_dropped_at_any_moment(dropped):
    planner = Planner(seed=4)
    for request, cycles in dropped:
        planner.pulse(f"planning.centre.{request}", cycles=cycles)
        planner.run(10)
    way = planner.choose("right")
    planner.review("praise")
    planner.review("praise")
    assert planner.favourite("right") == way
