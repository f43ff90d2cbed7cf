"""The exported model, run by a real Brian2 in the environment that `make brian2` sets up."""

import ast
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, given, settings, strategies as st

from cabot import (
    FLIF,
    STDP,
    AllToAll,
    Compensatory,
    Correlational,
    Modulated,
    Network,
    OneToOne,
    Pooled,
    Random,
    ShortTerm,
    Simulator,
    to_brian2,
)
from cabot.backend.wiring import wire
from cabot.circuits import Winners
from tests.cabot.programs import SHIPPED, Busy, events, perform, plastic_networks

PYTHON = Path(__file__).parents[3] / "build" / "brian2" / "bin" / "python"
needs_brian2 = pytest.mark.skipif(not PYTHON.exists(), reason="`make brian2` installs Brian2")

EXTENSION = """
import sys, numpy, model
network = model.build()
spikes = model.run(network, int(sys.argv[1]))
neurons = network["neurons"]
numpy.savez("spikes.npz", A=neurons.A[:], F=neurons.F[:], w=network["synapses"].w[:], **spikes)
"""


def in_brian2(folder, cycles, program=("model.py",)):
    command = [PYTHON, "-E", *program, str(cycles)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    with np.load(folder / "spikes.npz") as file:
        return dict(file)


def assert_runs_on_alike(sim, folder, cycles, program=("model.py",)):
    to_brian2(sim, folder)
    theirs = in_brian2(folder, cycles, program)
    probes = {name: sim.probe(subnet) for name, subnet in sim.net.subnets.items()}
    sim.run(cycles)
    for name, probe in probes.items():
        for key, ours in zip(("cycles", "neurons"), probe.raster(), strict=True):
            np.testing.assert_array_equal(theirs[f"{name}/{key}"], ours, name, strict=True)
    return theirs


def learners():
    """Every rule at two delays, with figures that float32 cannot hold, among fixed synapses."""
    net = Network(3)
    one = net.subnet("a.one", 90, FLIF(4.1, 1.3, fatigue=0.7, recovery=0.3))
    each = {"threshold": np.linspace(2.9, 3.7, 70), "refractory": np.arange(70) % 3}
    two = net.subnet("a.two", 70, FLIF(**each, fatigue=0.9, recovery=0.4))
    other = Winners(net, "b", 50, 6, FLIF(0.3, math.inf, fatigue=0.2, recovery=0.1)).cells
    tonic = net.subnet("tonic", 7, FLIF(fatigue=1.1, recovery=3, spontaneous=1))
    rules = Correlational(0.07, 1.3), Compensatory(0.03, 9, 1.7), ShortTerm(0.13, 0.011, 0.05), None
    for rule in rules:
        for source, target, delay in (one, two, 1), (two, one, 4), (one, one, 2), (one, other, 3):
            net.connect(source, target, Random((-0.5, 0.6), fan_out=9), rule, delay)
    timed = STDP(0.013, 0.017, 2.3, 3.1, ceiling=0.6)
    modulated = [Modulated(rule, one[::3], two[:20], tau=9.1) for rule in (*rules[:3], timed)]
    for rule in (timed, Modulated(timed, other, tau=0.7), *modulated):
        net.connect(one, two, Random((0, 0.25), fan_out=3), rule, delay=(1, 2))
    net.connect(tonic, one, Pooled(0.13))
    net.connect(one[5:65], two[::2], Pooled(-0.07, pools=3), delay=6)
    net.connect(other, one[10:], Pooled(-0.03), delay=100)
    return net


@needs_brian2
@pytest.mark.parametrize("learning", [True, False])
@pytest.mark.slow
def test_a_learning_network_runs_on_with_the_same_spikes_and_the_same_bits(tmp_path, learning):
    net = learners()
    one, two, other, _ = net.subnets.values()
    rng, sim = net.rng("test"), Simulator(net)
    sim.drive(one, rng.uniform(0, 2, 90))
    sim.run(130)
    sim.clamp(two[:3])
    sim.clamp(other[7])
    for projection in net.projections[:-3:5]:
        if projection.learning:
            sim.freeze(projection)
    sim.lesion(two[2:9])
    sim.play(one[[4, 9, 4]], rng.normal(1, 2, (30, 3)))
    sim.play(one, rng.normal(0, 1, (50, 90)))
    sim.fire_at(two, [131, 140, 140, 150, 999], [20, 21, 21, 5, 0])
    sim.run(1)
    sim.learning = learning
    theirs = assert_runs_on_alike(sim, tmp_path, 300, ("-c", EXTENSION))
    for subnet in (one, two, other):
        assert 0.02 < len(theirs[f"{subnet.name}/cycles"]) / subnet.size / 300 < 0.9
    for key, read in ("A", sim.activation), ("F", sim.fatigue):
        np.testing.assert_array_equal(theirs[key], np.hstack([*map(read, net.subnets.values())]))
    state, weights = sim.state(), []
    for each in wire(net):
        own = state.get(f"weights/{each.name}", each.matrix.data)
        copies = np.diff(each.pools.target_edges)[each.matrix.indices] if each.pools else 1
        weights.append(np.repeat(own, copies))
    np.testing.assert_array_equal(theirs["w"], np.concatenate(weights))


@needs_brian2
@settings(max_examples=3, phases=[Phase.generate])  # each takes Brian2 a few seconds
@given(plastic_networks(rules=SHIPPED), st.integers(5, 40))
def test_any_network_runs_on_alike_whatever_was_done_to_it(tmp_path, net, cycles):
    sim = Simulator(net)
    for _ in range(cycles):
        sim.step()
        for event in events(net, sim.cycle):
            perform(sim, *event)
    assert_runs_on_alike(sim, tmp_path, 60)


@needs_brian2
def test_weights_onto_a_subnet_that_is_lesioned_by_name_stay_as_they_are(tmp_path):
    sim = Simulator(learners())
    sim.drive(sim.net.subnets["a.one"], 1.5)
    sim.run(20)
    sim.lesions = ["a.two"]
    assert len(assert_runs_on_alike(sim, tmp_path, 100)["a.one/cycles"]) > 100


@needs_brian2
def test_random_input_comes_at_its_rate_and_names_stay_text(tmp_path):
    net = Network(2**70)
    name = "x\"\"\"'''\nraise SystemExit(3)  # \\ {0} ../é"
    net.subnet(name, 500, FLIF(decay=math.inf, spontaneous=0.1))
    net.subnet("empty", 0)
    net.subnet("SEED = 0", 500, FLIF(decay=math.inf, noise=1))
    to_brian2(Simulator(net), tmp_path / "a new" / "folder")
    spikes = in_brian2(tmp_path / "a new" / "folder", 100)
    rates = [len(spikes[f"{each}/cycles"]) / 50_000 for each in net.subnets]
    assert rates == pytest.approx([0.1, 0, 0.1587], abs=0.007)  # the normal tail beyond 1


OWN_INPUT = """
import brian2 as b2, numpy, model
network = model.build()
cells = network["neurons"][model.span("cells")]
mine = b2.SpikeGeneratorGroup(2, [0, 1], [2, 5] * model.CYCLE)
for name, index in ("synaptic", 0), ("external", 1):
    synapses = b2.Synapses(mine, cells, on_pre=f"{name}_post += 4")
    synapses.connect(i=index, j=index)
    network.add(synapses)
network.add(mine)
numpy.savez("spikes.npz", **model.run(network, 9))
"""


@needs_brian2
def test_input_that_a_user_adds_counts_once_in_the_next_cycle(tmp_path):
    to_brian2(Simulator(pair()), tmp_path)
    spikes = in_brian2(tmp_path, 9, ("-c", OWN_INPUT))
    assert (spikes["cells/cycles"].tolist(), spikes["other/cycles"].tolist()) == ([3, 6], [4, 7])


def pair(name="cells"):
    net = Network()
    cells = net.subnet(name, 3)
    net.connect(cells, net.subnet("other", 3), OneToOne(4))
    return net


def test_the_model_imports_only_brian2_numpy_and_the_standard_library(tmp_path):
    to_brian2(Simulator(pair()), tmp_path)
    nodes = list(ast.walk(ast.parse((tmp_path / "model.py").read_bytes())))
    imported = {each.names[0].name for each in nodes if isinstance(each, ast.Import)}
    imported |= {each.module for each in nodes if isinstance(each, ast.ImportFrom)}
    assert imported - sys.stdlib_module_names == {"brian2", "numpy"}


def test_pools_are_not_expanded(tmp_path):
    net = Network()
    cells = net.subnet("cells", 100_000)
    net.connect(cells, cells, Pooled(0.1, pools=2))
    to_brian2(Simulator(net), tmp_path)
    with np.load(tmp_path / "arrays.npz") as arrays:
        assert arrays["axons/count"].tolist() == arrays["synapses/count"].tolist() == [50_000] * 2


def changed():
    sim = Simulator(pair())
    with pytest.warns(UserWarning, match="connecting"):
        sim.net.connect(*sim.net.subnets.values(), AllToAll(1))
    return sim


def redelayed():
    sim = Simulator(pair())
    with pytest.warns(UserWarning, match="delay"):
        sim.net.projections[0].delay = 2
    return sim


def own_rule():
    net = pair()
    net.connect(*net.subnets.values(), OneToOne(1), Busy())
    return Simulator(net)


def far_ahead():
    sim = Simulator(pair())
    sim.fire_at(sim.net.subnets["cells"], [2**31], [0])
    return sim


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (pair, "expected a Simulator"),
        (lambda: Simulator(pair(), part="other"), "the part 'other' alone"),
        (lambda: Simulator(Network()), "0 neurons"),
        (lambda: Simulator(pair("a\0b")), r"subnet 'a\\x00b'"),
        (lambda: Simulator(pair("a\udc80")), r"subnet 'a\\udc80'"),
        (changed, "has been changed"),
        (redelayed, "has been changed"),
        (own_rule, "Busy, which is a rule of your own"),
        (far_ahead, "fire_at's spike of 'cells'"),
    ],
)
def test_what_cannot_be_exported_is_named_and_nothing_is_written(tmp_path, make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        to_brian2(make(), tmp_path / "model")
    assert not list(tmp_path.iterdir())


def test_an_export_replaces_an_earlier_one_but_never_a_users_work(tmp_path):
    sim, model = Simulator(pair()), tmp_path / "model.py"
    to_brian2(sim, tmp_path)
    sim.run(7)
    to_brian2(sim, tmp_path)
    assert "FIRST_CYCLE = 7 " in model.read_text()
    model.write_text(mine := model.read_text() + "# mine\n")
    with pytest.raises(ValueError, match="has been edited"):
        to_brian2(sim, tmp_path)
    with pytest.raises(ValueError, match="cannot export to"):
        to_brian2(sim, model)
    assert model.read_text() == mine
    assert sorted(path.name for path in tmp_path.iterdir()) == ["arrays.npz", "model.py"]
