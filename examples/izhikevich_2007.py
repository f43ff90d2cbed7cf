"""A reward that comes seconds late strengthens the one synapse that earned it.

After Izhikevich (2007), "Solving the distal reward problem through linkage of STDP and dopamine
signaling". Run `python examples/izhikevich_2007.py` to draw izhikevich_2007.png.

The paper steps by 1 ms, and rewards a target's spike that comes within 10 ms of its source's. Our
cycle is 10 ms, so that means the next cycle. Our neurons are fLIF ones that noise fires about once
a second. Dopamine is the fraction of some neurons that fire, and there is none between rewards.
Learning is slower than the paper's, so that chance moves the other synapses less.
"""

import math

import matplotlib.pyplot as plt
import numpy as np

from cabot import FLIF, STDP, Modulated, Network, Random, Simulator

SECONDS, CEILING = 7200, 0.25
BURST = np.exp(-np.arange(100) / 20)[:, np.newaxis]  # dopamine falls in 200 ms


def experiment(seconds=SECONDS, seed=1):
    """All the final weights, the chosen one's at each minute, and the second of each reward."""
    net = Network(seed)
    cells = net.subnet("cells", 1000, FLIF(threshold=1, decay=math.inf, noise=0.43))
    dopamine = net.subnet("dopamine", 20, FLIF(np.linspace(0.05, 1, 20), decay=math.inf))
    timing = STDP(0.001, 1.5 * 0.001 * math.exp(1 / 2), ceiling=CEILING)
    rule = Modulated(timing, by=dopamine, tau=100)
    synapses = net.connect(cells[:800], cells, Random(0.02, fan_out=100), rule)
    net.connect(cells[800:], cells[:800], Random(-0.1, fan_out=100))

    sources, targets, weights = synapses.synapses()
    weights[0] = 0  # the chosen synapse
    rng, history, rewards = net.rng("waits"), [], []
    with Simulator(net) as sim:
        sim.set_weights(synapses, weights)
        source, target = sim.probe(cells[sources[0]]), sim.probe(cells[targets[0]])
        for second in range(seconds):
            if second % 60 == 0:
                history.append(sim.weights(synapses)[0])
            sim.run(100)
            for cycle in np.flatnonzero(source.counts[:-1] & target.counts[1:]):
                wait = cycle + rng.integers(200)  # so that it comes 1 to 3 s after the spikes
                sim.play(dopamine, np.vstack([np.zeros((wait, 1)), BURST]))
                rewards.append(second)
            source.clear()
            target.clear()
        return sim.weights(synapses) / CEILING, np.array(history) / CEILING, np.array(rewards)


if __name__ == "__main__":
    weights, history, rewards = experiment()
    figure, (growth, spread) = plt.subplots(1, 2, figsize=(11, 3.2), layout="constrained")
    growth.plot(history, label="the chosen synapse")
    growth.plot(rewards / 60, np.full(len(rewards), -0.05), "|", label="rewards")
    growth.set(xlabel="minute", ylabel="weight / ceiling", title="Rewards come 1 to 3 s late")
    growth.legend()
    spread.hist(weights[1:], bins=50, range=(0, 1), log=True, color="grey", label="the others")
    spread.axvline(weights[0], label="the chosen synapse")
    spread.set(xlabel="weight / ceiling", ylabel="synapses", title="After two hours")
    spread.legend()
    figure.savefig("izhikevich_2007.png")
    print(f"{len(rewards)} rewards; chosen {weights[0]:.2f}, next best {weights[1:].max():.2f}")
