import pytest
from hypothesis import given, strategies as st

from cabot import Simulator
from cabot.circuits.populations import quorum

SUBNETS = st.sampled_from(["rig.pins", "rig.gates", "rig.latches", "rig.rhythm", "rig.tonic"])


def fails(new_rig, seed, dead, noisy=()):
    rig = new_rig(size=32, seed=seed)
    circuit, net, (call,) = rig.circuit, rig.circuit.net, rig.pins(1)
    circuit.ignite(circuit.gate("gates", call), circuit.latch("latches"))
    circuit.monitor(call)
    net.set_noise(0.05)
    net.set_noise(0.8, noisy)
    with Simulator(net) as sim:
        for name, subnet in net.subnets.items():
            victims = round(dead.get(name, dead.get(None, 0)) * len(subnet))
            sim.lesion(subnet[net.rng(name).permutation(len(subnet))[:victims]])
        for calling, cycles in (False, 10), (True, 1), (False, 10):
            sim.clamp(call.cells, calling)
            sim.run(cycles)
        return len(sim.fired(circuit.failing.cells)) >= quorum(circuit.failing.cells)


@given(st.integers(0, 999), SUBNETS, st.floats(0.3, 0.8))
def test_dead_neurons_in_one_subnet_are_noticed(new_rig, seed, subnet, share):
    assert fails(new_rig, seed, {subnet: share})


@pytest.mark.parametrize("subnet", ["rig.gates", "rig.latches"])
def test_so_is_noise_in_one(new_rig, subnet):
    assert fails(new_rig, 0, {}, noisy=[subnet])


@given(st.integers(0, 999), st.floats(0, 0.3))
def test_even_damage_and_a_whole_lesion_raise_no_alarm(new_rig, seed, share):
    assert not fails(new_rig, seed, {None: share, "rig.gates": 1})
