"""Spike timing alone splits a neuron's weights into two groups, and steadies its rate.

After Song, Miller and Abbott (2000), "Competitive Hebbian learning through spike-timing-dependent
synaptic plasticity". Run `python examples/song_2000.py` to draw song_2000.png.

The paper's time is continuous, and its synapses are conductances. Our cycle is 10 ms and a synapse
is a current, so the window of 20 ms is two cycles long. A spike that arrives in the very cycle in
which its target fires counts as the earlier of the two, which adds to the window's strengthening
side. `DEPRESSION` makes up for that, so that the weakening side is 5% larger, as in the paper.
"""

import math

import matplotlib.pyplot as plt

from cabot import FLIF, STDP, AllToAll, Network, Simulator

HERTZ = [10, 20, 30, 40]  # of the input
SECONDS = 2500
TAU, CEILING = 2, 0.2  # cycles, and millivolts
POTENTIATION = 0.01 * CEILING
DEPRESSION = 1.05 * POTENTIATION * math.exp(1 / TAU)


def experiment(hertz, seconds=SECONDS):
    """The final weights, and the neuron's rate in hertz before learning and after it."""
    net = Network(seed=1)
    cell = net.subnet("cell", 1, FLIF(threshold=20, decay=math.exp(1 / TAU)))
    excitatory = net.subnet("excitatory", 1000, FLIF(spontaneous=hertz / 100))
    inhibitory = net.subnet("inhibitory", 200, FLIF(spontaneous=0.1))
    rule = STDP(POTENTIATION, DEPRESSION, TAU, TAU, CEILING)
    synapses = net.connect(excitatory, cell, AllToAll(0.6 * CEILING), rule)
    net.connect(inhibitory, cell, AllToAll(-0.1))

    def rate():
        sim.learning, probe = False, sim.probe(cell)
        sim.run(2000)
        probe.stop()
        sim.learning = True
        return 100 * probe.activity.mean()

    with Simulator(net) as sim:
        before = rate()
        sim.run(100 * seconds)
        return sim.weights(synapses) / CEILING, before, rate()


if __name__ == "__main__":
    weights, before, after = zip(*map(experiment, HERTZ), strict=True)
    figure, (slow, fast, rates) = plt.subplots(1, 3, figsize=(11, 3.2), layout="constrained")
    for axes, which in (slow, 0), (fast, -1):
        axes.hist(weights[which], bins=20, range=(0, 1))
        axes.set(title=f"Input at {HERTZ[which]} Hz", xlabel="weight / ceiling", ylabel="synapses")
    rates.plot(HERTZ, before, "o--", color="grey", label="before learning")
    rates.plot(HERTZ, after, "o-", label="after")
    rates.set(title="The neuron's rate", xlabel="input, Hz", ylabel="output, Hz", ylim=0)
    rates.legend()
    figure.savefig("song_2000.png")
    print(
        "Output in Hz, before and after:",
        *(f"{a:.0f}/{b:.0f}" for a, b in zip(before, after, strict=True)),
    )
