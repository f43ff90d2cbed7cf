import math

import numpy as np
import pytest

from cabot import (
    FLIF,
    AllToAll,
    Compensatory,
    Correlational,
    Network,
    Random,
    ShortTerm,
    Simulator,
)


def noisy_run(seed, names):
    net = Network(seed)
    for name in names:
        cells = net.subnet(name, 50, FLIF(spontaneous=0.1))
        net.connect(cells, cells, Random((0, 1), fan_out=5))
    sim = Simulator(net)
    sim.run(20)
    return sim.hashes


def test_randomness_follows_from_seed_and_name_not_from_what_else_was_made():
    hashes = noisy_run(1, ["a", "b"])
    assert noisy_run(1, ["c", "b", "a"]).items() >= hashes.items()
    assert len({*hashes.values(), *noisy_run(2, ["a", "b"]).values()}) == 4


def test_two_random_projections_between_the_same_groups_differ():
    net = Network()
    cells = net.subnet("cells", 100)
    first, second = (net.connect(cells, cells, Random(1, 3)).synapses() for _ in range(2))
    assert first.targets.tolist() != second.targets.tolist()


def test_a_named_generator_starts_afresh_each_time():
    net = Network(1)
    assert net.rng("a").random() == net.rng("a").random() != net.rng("b").random()


@pytest.mark.parametrize(
    ("selection", "expected"),
    [
        (-1, [7]),
        (slice(None, None, -2), [7, 5, 3]),
        ([2, 0], [4, 2]),
        ([], []),
        (np.arange(6) > 3, [6, 7]),
    ],
)
def test_groups_are_selected_as_from_an_array(selection, expected):
    assert Network().subnet("cells", 8)[2:][selection].indices.tolist() == expected


def test_neurons_added_later_are_not_reached_by_earlier_connections():
    net = Network()
    cells = net.subnet("cells", 2)
    net.connect(cells, cells, AllToAll(1))
    assert cells.grow(3).indices.tolist() == [2, 3, 4]
    assert (net.neurons, Simulator(net).synapses) == (5, 4)


def test_a_name_covers_what_follows_its_dot():
    net = Network()
    for name in ("eye.v1", "eye.v1.edges", "eye.v1_lines", "eyelid"):
        net.subnet(name, 1)
    assert net.parts == ["eye", "eyelid"]
    assert net.find(["eye"]) == {"eye.v1", "eye.v1.edges", "eye.v1_lines"}
    assert net.find("eye.v1") == {"eye.v1", "eye.v1.edges"}


def test_only_neurons_that_reach_another_part_cross():
    net = Network()
    eye, hand = net.subnet("eye.cells", 9), net.subnet("hand", 2)
    for source, target in ((eye[[7, 2]], hand), (eye[2:4], hand), (eye, eye)):
        net.connect(source, target, AllToAll(1))
    crossings = {link: neurons.tolist() for link, neurons in net.crossings().items()}
    assert crossings == {("eye.cells", "hand"): [2, 3, 7]}


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda net, a: Network(-1), "seed must be at least 0"),
        (lambda net, a: net.subnet("a", 1), "already a subnet named 'a'"),
        (lambda net, a: net.subnet("", 1), "name must be some text"),
        (lambda net, a: net.subnet("b", 2.5), "size of b must be a whole number"),
        (lambda net, a: net.subnet("b", 2**31), "size of b must be at most"),
        (lambda net, a: net.subnet("b", 1, FLIF), r"must be an FLIF\(...\)"),
        (lambda net, a: net.connect("a", a, AllToAll(1)), "expected a subnet"),
        (lambda net, a: net.connect(a, a, 1.0), "expected a connector"),
        (lambda net, a: net.connect(a, a, AllToAll(1), True), "expected a learning rule"),
        (lambda net, a: Network().connect(a, a, AllToAll(1)), "another network"),
        (lambda net, a: [net.label("x", a), net.label("x", a)], "already a group labelled 'x'"),
        (lambda net, a: a[3], "cannot select from <subnet a of 3 neurons>"),
        (lambda net, a: FLIF(decay=0), "decay must be between 1 and inf"),
        (lambda net, a: FLIF(threshold=math.nan), "threshold must be between"),
        (lambda net, a: FLIF(spontaneous=3), "spontaneous must be between 0 and 1"),
        (lambda net, a: Correlational(rate=2), "rate must be between 0 and 1"),
        (lambda net, a: Compensatory(margin=0.6), "margin must be between 0 and 0.5"),
        (lambda net, a: ShortTerm(floor=2), "ceiling must be between 2"),
    ],
)
def test_a_bad_description_is_refused_with_its_cause(misuse, message):
    net = Network()
    with pytest.raises((IndexError, TypeError, ValueError), match=message):
        misuse(net, net.subnet("a", 3))


@pytest.mark.parametrize("delay", [0, -1, 1.5, 10_001, None])
def test_a_delay_that_cannot_be_is_refused_and_connects_nothing(delay):
    net = Network()
    cells = net.subnet("cells", 2)
    with pytest.raises((TypeError, ValueError), match="delay must be"):
        net.connect(cells, cells, AllToAll(1), delay=delay)
    assert not net.projections
