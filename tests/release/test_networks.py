"""Library networks and circuits give the spikes and weights that they gave in each release."""

import hashlib
import json
import math
from pathlib import Path

import numpy as np
import pytest

import cabot
from cabot import (
    FLIF,
    AllToAll,
    Compensatory,
    Correlational,
    DistanceBiased,
    Explicit,
    FeatureMap,
    Network,
    OneToOne,
    Pooled,
    Random,
    ShortTerm,
    Simulator,
)
from cabot.circuits import (
    FIRE,
    Circuit,
    Counter,
    Rules,
    Speech,
    StateMachine,
    delay,
    first_of,
    join,
    timer,
)
from tests.release.frozen import only

KERNEL = np.array([[0.5, 1, 0], [-1, 2, 1.5], [0, 0.7, -0.3]])

CONNECTORS = {
    "explicit": Explicit([0, 5, 5, 63, 9], [1, 1, 7, 0, 9], [3, 2.5, -1, 4, 1]),
    "all to all": AllToAll(0.15),
    "one to one": OneToOne(2.5),
    "fan out": Random((-0.5, 1.5), fan_out=6),
    "probability": Random(0.6, probability=0.1),
    "distance": DistanceBiased((0, 0.3)),
    "near": DistanceBiased(0.5, shape=(4, 16), sparseness=2, radius=2, long_axon=False),
    "map cut": FeatureMap(KERNEL, (8, 8)),
    "map repeat": FeatureMap(KERNEL, (8, 8), origin=(0, 2), edge="repeat"),
    "map wrap": FeatureMap([KERNEL, KERNEL.T, -KERNEL, KERNEL / 2], (8, 8), stride=2, edge="wrap"),
}
RULES = {
    "correlational": Correlational(),
    "correlational, tuned": Correlational(rate=0.03, ceiling=2),
    "compensatory": Compensatory(),
    "compensatory, tuned": Compensatory(0.05, saturation=3, ceiling=2, base=1.5, margin=0.05),
    "short term": ShortTerm(),
    "short term, tuned": ShortTerm(rate=0.5, fall=0.02, floor=0.1, ceiling=2),
}


def summary(sim):
    """The spikes, and a hash of all the weights as they now are."""
    weights = hashlib.sha256()
    subnets = [subnet for _, subnet in sorted(sim.net.subnets.items())]
    for source in subnets:
        for target in subnets:
            weights.update(sim.matrix(source, target).toarray().astype("<f4").tobytes())
    return f"{sim.spikes} spikes, digest {sim.digest()}, weights {weights.hexdigest()[:16]}"


def two_sheets(connector=CONNECTORS["fan out"], rules=(None,), delay=1):
    net = Network(seed=11)
    eye = net.subnet("in.eye", 64, FLIF(decay=math.inf, spontaneous=0.2))
    cells = net.subnet("out.cells", 64, FLIF(3, 1.5, fatigue=0.6, recovery=0.2, spontaneous=0.02))
    for rule in rules:
        net.connect(eye, cells, connector, rule, delay)
        net.connect(cells, cells, Random((-0.4, 0.4), fan_out=4), rule)
    net.label("odd", cells[1::2])
    return net


def stimulated(net, **options):
    """A simulator that has been driven, clamped, and run with learning on and off."""
    sim = Simulator(net, **options)
    sim.run(40)
    sim.drive(net.labels["odd"], np.linspace(-1, 2, 32))
    sim.clamp(net.subnets["in.eye"][:5])
    sim.run(40)
    sim.learning = not sim.learning
    sim.run(20)
    sim.learning = not sim.learning
    sim.run(20)
    return sim


def latches(circuit, a, b, c):
    latch = circuit.latch("latches/one")
    circuit.ignite([a, circuit.birth], latch)
    circuit.extinguish(b, latch)
    circuit.link([latch, c], circuit.latch("latches/two"), FIRE / 2)


def gates(circuit, a, b, c):
    quiet = circuit.negation("gates/quiet", [a, b])
    circuit.gate("gates/all", when=[quiet, c])
    circuit.gate("gates/some", when=circuit.always, any_of=[a, b], unless=c)


def rules(circuit, a, b, c):
    one, two = circuit.latch("facts/one"), circuit.latch("facts/two")
    book = Rules(circuit)
    book.add("begin", when=a, unless=[one, two], ignite=one)
    book.add("pass", when=one, any_of=[b, c], ignite=two, extinguish=one)
    book.add(when=[two, c], extinguish=two)


def state_machine(circuit, a, b, c):
    machine = StateMachine(circuit, "states", ["rest", "walk", "run"], start="rest")
    machine.on("rest", goto="walk", when=a)
    machine.on("rest", goto="run", when=b, unless=c)
    machine.on("walk", goto="run", when=c)
    machine.after(12, "run", goto="rest")


def ranks(circuit, a, b, c):
    first_of(circuit, [a, b, c], ["first/a", "first/b", "first/c"])


def delays(circuit, a, b, c):
    circuit.gate("both", when=delay(circuit, a, 7), unless=delay(circuit, b, 2, "short"))


def timers(circuit, a, b, c):
    running = circuit.latch("running")
    circuit.ignite(a, running)
    circuit.extinguish(b, running)
    timer(circuit, "timer/nine", running, 9)


def counter(circuit, a, b, c):
    Counter(circuit, "counter/three", 3).wire(count=[a, b], reset=c)


def speech(circuit, a, b, c):
    voice = Speech(circuit)
    voice.say(voice.say(a, ["round", "round", "again"]), ["done"])
    voice.say(b, ["again"])


def ports(circuit, a, b, c):
    other = Circuit(circuit.net, "other")
    circuit.output("a", a)
    heard = other.output("heard", other.latch("heard/a"))
    other.ignite(other.input("part.a"), heard)
    other.extinguish(other.input("part.b"), heard)
    other.input("body.bump")
    circuit.output("b", b)
    circuit.input("other.heard", circuit.subnet("own", 6, FLIF(threshold=2, fatigue=1, recovery=1)))
    join(circuit.net, outside=["body"])


def pulsed(describe, size=None):
    """A simulator of a circuit whose three inputs have pulsed, each with its own period."""
    circuit = Circuit(Network(), "part", size)
    inputs = {period: circuit.gate(f"inputs/{period}") for period in (14, 22, 34)}
    describe(circuit, *inputs.values())
    sim = Simulator(circuit.net)
    for cycle in range(1, 500):
        for period, gate in inputs.items():
            sim.clamp(gate.cells, cycle % period == 0)
        sim.step()
    return sim


def everything(**options):
    return stimulated(two_sheets(rules=[None, *RULES.values()]), **options)


def noisy():
    net = two_sheets()
    net.set_noise(0.2, ["out"])
    return stimulated(net)


def interfered_with():
    """A simulator with delayed spikes, currents and forced spikes all still to come."""
    net = two_sheets(rules=[None, *RULES.values()], delay=7)
    net.set_noise(0.1)
    eye, cells = net.subnets["in.eye"], net.subnets["out.cells"]
    net.connect(cells, eye, Pooled(0.3, pools=4), delay=2)
    back = net.connect(cells, eye, OneToOne(0.5))
    sim = stimulated(net)
    sim.set_weights(back, np.linspace(-1, 3, 64))
    sim.lesion(cells[:20])
    sim.play(cells[30:], np.linspace(0, 3, 50)[:, np.newaxis])
    sim.fire_at(eye, [125, 125, 160], [7, 9, 11])
    sim.run(10)
    sim.heal(cells[:10])
    sim.run(10)
    return sim


def exportable():
    """Brian2 cannot draw our random numbers, so this network has none."""
    net = Network(seed=2)
    cells = net.subnet("cells", 12, FLIF(fatigue=0.5, recovery=0.5))
    net.connect(cells, cells, Random(0.9, fan_out=4), Compensatory(), delay=3)
    sim = Simulator(net)
    sim.drive(cells[:6], 3)
    sim.play(cells[6:], np.full((30, 1), 1.5))
    sim.fire_at(cells, [25], [11])
    sim.run(20)
    return sim


def started_again():
    sim = everything()
    sim.reset(keep_weights=True)
    sim.run(40)
    return sim


def loaded():
    """`library.brain` is `everything()` from release 1.0.0, and `interfered_with()` from 1.1.0."""
    sim = Simulator.load("library.brain")
    sim.run(60)
    return sim


CIRCUITS = latches, gates, rules, state_machine, ranks, delays, timers, counter, speech, ports
FIRST_CASES = {
    **{name: lambda c=each: stimulated(two_sheets(c)) for name, each in CONNECTORS.items()},
    **{name: lambda r=each: stimulated(two_sheets(rules=[r])) for name, each in RULES.items()},
    **{each.__name__: lambda describe=each: pulsed(describe) for each in CIRCUITS},
    "everything": everything,
    "threads": lambda: everything(threads=2),
    "learning off": lambda: everything(learning=False),
    "lesioned part": lambda: everything(lesions=["in"]),
    "lesioned subnet": lambda: everything(lesions=["out.cells"]),
    "loaded": loaded,
}
CASES = {
    "1.0.0": FIRST_CASES,
    "1.1.0": {
        "pooled": lambda: stimulated(two_sheets(Pooled(0.15))),
        "pools": lambda: stimulated(two_sheets(Pooled(0.6, pools=4))),
        "delayed": lambda: stimulated(two_sheets(rules=[None, *RULES.values()], delay=5)),
        "noisy": noisy,
        "interfered with": interfered_with,
        "started again": started_again,
        **{f"{each.__name__} of 32": lambda d=each: pulsed(d, size=32) for each in CIRCUITS},
        "loaded": loaded,
    },
}


@pytest.mark.parametrize(("release", "case"), [(r, case) for r in CASES for case in CASES[r]])
def test_the_spikes_and_weights_are_those_of_the_release(release, case):
    with CASES[release][case]() as sim:
        assert summary(sim) == json.loads(Path("networks.json").read_text())[case]


@only("1.1.0")
def test_an_export_to_brian2_keeps_its_tables_and_replaces_an_old_one_unless_edited():
    with np.load("exported/arrays.npz") as file:
        old = dict(file)
    program = Path("exported/model.py")
    written = program.read_bytes()
    with exportable() as sim:
        program.write_bytes(written + b"# mine\n")
        with pytest.raises(ValueError, match=r"model\.py"):
            cabot.to_brian2(sim, "exported")
        program.write_bytes(written)
        cabot.to_brian2(sim, "exported")
    with np.load("exported/arrays.npz") as new:
        assert set(old) <= set(new)
        for name in old:
            if name.startswith(("neurons/", "forced/", "played/")):
                np.testing.assert_array_equal(new[name], old[name], name)


@pytest.mark.parametrize(("release", "noise"), [("1.0.0", 0), ("1.1.0", 0.1)])
def test_a_saved_network_keeps_its_labels_and_extra(noise):
    net, _, extra = cabot.load("library.brain")
    assert (net.seed, extra) == (11, {"note": ["é", 1]})
    assert net.labels["odd"].indices.tolist() == list(range(1, 64, 2))
    assert net.subnets["out.cells"].neuron == FLIF(3, 1.5, 0.6, 0.2, 0.02, noise)
