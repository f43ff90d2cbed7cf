import pytest

from cabot import Network, Simulator
from cabot.circuits import WIDTH, Circuit
from cabot.circuits.populations import quorum


class Rig:
    """A circuit to build on, and a way to play pulses into it, with some neurons dead or noisy."""

    def __init__(self, size=None, dead=0, noise=0, seed=0):
        self.circuit = Circuit(Network(seed=seed), "rig", size)
        self.circuit.pulsed("pins")
        self._dead, self._noise = dead, noise

    def pins(self, count):
        return [self.circuit.gate("pins") for _ in range(count)]

    def simulator(self):
        net = self.circuit.net
        net.set_noise(self._noise)
        sim = Simulator(net)
        for name, subnet in net.subnets.items():
            sim.lesion(subnet[net.rng(name).random(subnet.size) < self._dead])
        return sim

    def play(self, schedule, watched, cycles):
        """Fire each pin in its cycles, and return the cycles in which each watched one was on."""
        on = [[] for _ in watched]
        with self.simulator() as sim:
            for cycle in range(cycles):
                for pin, times in schedule.items():
                    sim.clamp(pin.cells, cycle in times)
                sim.step()
                for assembly, times in zip(watched, on, strict=True):
                    firing = len(sim.fired(assembly.cells))
                    assert self.circuit.size or firing in (0, WIDTH), f"{assembly.name}: {firing}"
                    if firing >= quorum(assembly.cells):
                        times.append(cycle)
        return on


@pytest.fixture(scope="session")
def new_rig():
    return Rig


@pytest.fixture
def rig():
    return Rig()


@pytest.fixture(params=["minimal", "whole", "damaged"])
def any_rig(request):
    """A rig of minimal elements, of cell assemblies, and of those with a fifth of them dead."""
    options = {"minimal": {}, "whole": {"size": 32}, "damaged": DAMAGED}
    return Rig(**options[request.param])


DAMAGED = {"size": 32, "dead": 0.2, "noise": 0.05}
