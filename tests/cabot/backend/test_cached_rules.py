"""Rules whose kernels were compiled by different processes do not get in each other's way."""

import subprocess
import sys

import pytest

PROGRAM = """
import sys
from dataclasses import dataclass
from cabot import AllToAll, Network, Rule, Simulator

@dataclass(frozen=True)
class Up(Rule):
    def on_target(self, s):
        return 0.125 * s.source_trace(3.0)

@dataclass(frozen=True)
class Down(Rule):
    def on_target(self, s):
        return -0.0625 * s.source_trace(3.0) * s.weight

for name in sys.argv[1:]:
    net = Network()
    one, other = net.subnet("one", 4), net.subnet("other", 4)
    projection = net.connect(one, other, AllToAll(0.5), globals()[name]())
    with Simulator(net) as sim:
        sim.clamp(one)
        sim.clamp(other)
        sim.run(4)
        print(sim.weights(projection).sum())
"""


def weights(*rules):
    command = [sys.executable, "-c", PROGRAM, *rules]
    return subprocess.check_output(command, text=True, timeout=300).split()


@pytest.mark.slow
def test_two_cached_rules_learn_together_as_each_does_alone():
    alone = weights("Up") + weights("Down")
    assert float(alone[0]) > 8 > float(alone[1])
    assert weights("Up", "Down") == alone
