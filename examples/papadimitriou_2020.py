"""A stimulus forms an assembly in an area of winners, and a part of the stimulus recalls it.

After Papadimitriou, Vempala, Mitropolsky, Collins and Maass (2020), "Brain computation by
assemblies of neurons". Run `python examples/papadimitriou_2020.py` to draw papadimitriou_2020.png.

The paper's time is in steps too, and each of its steps is one of our cycles of 10 ms. Its areas are
far larger than this one, and more sparsely connected.
"""

from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np

from cabot import Network, Random, Rule, Simulator
from cabot.circuits import Winners

SIZE, K, CHANCE, CYCLES = 5000, 70, 0.05, 30
BETAS, PARTS = [0, 0.03, 0.1], np.linspace(0.1, 1, 10)


@dataclass(frozen=True)
class Multiplicative(Rule):
    """A weight is multiplied by 1 + beta whenever its spike helps to fire its target."""

    beta: float

    def on_target(self, s):
        arrived = s.source_trace(0.01)  # so brief a trace is 1 as a spike arrives, and then 0
        return self.beta * s.weight * arrived


def experiment(beta):
    """How many neurons have ever won, by cycle; and how much of the assembly each part recalls."""
    net = Network(seed=1)
    stimulus, area = net.subnet("stimulus", K), Winners(net, "area", SIZE, K).cells
    for source in (stimulus, area):
        net.connect(source, area, Random(1, probability=CHANCE), Multiplicative(beta))

    with Simulator(net) as sim:
        sim.clamp(stimulus)
        ever, support, recalled = set(), [], []
        for _ in range(CYCLES):
            sim.step()
            ever.update(assembly := sim.fired(area))
            support.append(len(ever))
        for part in PARTS:
            sim.reset(keep_weights=True)
            sim.learning = False
            sim.clamp(stimulus[: round(part * K)])
            sim.run(10)
            recalled.append(np.isin(assembly, sim.fired(area)).mean())
    return support, recalled


if __name__ == "__main__":
    figure, (forming, recall) = plt.subplots(1, 2, figsize=(11, 3.2), layout="constrained")
    for beta in BETAS:
        support, recalled = experiment(beta)
        forming.plot(support, label=f"β = {beta}")
        recall.plot(PARTS, recalled, "o-")
        print(f"β = {beta}: {support[-1]} ever won; half the stimulus recalls {recalled[4]:.0%}")
    forming.set(title="Projection", xlabel="cycle", ylabel="neurons that have ever won")
    forming.legend()
    recall.set(title="Recall", xlabel="part of the stimulus", ylabel="part of the assembly", ylim=0)
    figure.savefig("papadimitriou_2020.png")
