"""A network of fatiguing leaky integrate-and-fire neurons in Brian2, exported from CABot3.

    python model.py CYCLES

runs on from the exported state, and writes spikes.npz beside this file. For each subnet, that holds
the cycle and the neuron of every spike, as NAME/cycles and NAME/neurons. To extend the model,
change the equations, or import `build` and add to the network that it returns.

The equations come first, then the code that builds the model, and last the tables of its subnets
and pathways. The synapses and the state are in arrays.npz.
"""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

import brian2 as b2
import numpy as np

# With these three, every sum is rounded as CABot3 rounds it, and so the spikes are the same.
b2.prefs.core.default_float_dtype = np.float32
b2.prefs.codegen.loop_invariant_optimisations = False
b2.prefs.codegen.target = "numpy"

HERE = Path(__file__).parent
CYCLE = b2.defaultclock.dt = 10 * b2.ms

# The order of work in a cycle. It begins with what the last cycle's spikes teach and deliver.
SCHEDULE = ["start", "input", "axons", "learning", "delivery"]
SCHEDULE += ["groups", "thresholds", "synapses", "resets", "end"]

NEURON = """
A : 1  # activation
F : 1  # fatigue
synaptic : 1  # the weights of the spikes that arrive in this cycle
external : 1  # all other input in this cycle
drive : 1
fired : boolean
forced : boolean  # it must fire in this cycle
clamped : boolean  # it must fire in every cycle
lesioned : boolean  # it never fires
threshold : 1 (constant)
decay : 1 (constant)
fatigue : 1 (constant)
recovery : 1 (constant)
spontaneous : 1 (constant)
noise : 1 (constant)
"""
BEGIN = "external += drive"
UPDATE = """
external += 2 * threshold * int(rand() < spontaneous)
external += noise * abs(threshold) * randn()
A = A / decay + synaptic + external
fired = (A - F >= threshold or clamped or forced) and not lesioned
A *= int(abs(A) >= 1e-9 and not lesioned)
F = clip(F - recovery * int(not fired), 0, inf)
"""
# Input is cleared as soon as it is used, so whatever is added later counts in the next cycle.
CLEAR = """
synaptic = 0
external = 0
forced = False
"""
RESET = """
A = 0
F += fatigue
"""

# A neuron has an axon for each pathway in which it has synapses. The axon holds the delay and the
# learning rule. In a pooled pathway, a pool of neurons shares one axon, which counts their spikes.
# Axons are numbered in the order in which their targets add them up.
AXON = """
arriving : 1  # how many spikes reach its synapses in this cycle
learning : boolean (shared)
owed : boolean (shared)  # learning was on in the last cycle
silence : integer  # cycles of learning since a spike last arrived
sent : 1  # the sum of its weights
W : 1  # that of all its neuron's weights into the target's part, but for short-term ones
k : 1  # the compensatory factor
gain : 1
loss : 1
fallen : 1
rule : integer (constant)
rate : 1 (constant)
ceiling : 1 (constant)
least : 1 (constant)
most : 1 (constant)
saturation : 1 (constant)
base : 1 (constant)
fall : 1 (constant)
"""
DOUBLES = ["sent", "W", "k", "saturation", "base", "fall"]
RATES = """
k = clip(base ** (saturation - abs(W)), 1e-18, 1e18)
gain = rate * k
loss = rate / k
fallen = fall * clip(silence, 0, inf)
"""
REST = """
silence = (silence + int(owed)) * int(arriving == 0)
arriving = 0
"""
DELIVER = "synaptic_post += w * arriving_pre"

# An excitatory weight grows if its target fired too, and an inhibitory one if its target did not.
HEBBIAN = """
grows = int(fired_post != (w < 0))
change = grows * (gain_pre * (ceiling_pre - {weight})) - (1 - grows) * (loss_pre * abs(w))
w = (1 - 2 * int(w < 0)) * clip(abs(w) + change, least_pre, most_pre)
"""
# The fall over a silence is taken in one step, when the next spike arrives.
SHORT_TERM = """
w = clip(w - fallen_pre, clip(w, -inf, least_pre), inf)
grows = int(fired_post and owed_pre)
w = grows * clip(w + rate_pre, -inf, most_pre) + (1 - grows) * w
"""
# What each rule does to a synapse when a spike arrives, and on what condition.
RULES = {
    "correlational": (HEBBIAN.format(weight="abs(w)"), "owed"),
    "compensatory": (HEBBIAN.format(weight="w"), "owed"),
    "short_term": (SHORT_TERM, "True"),
}


class Subnet(NamedTuple):
    """Neurons that share their parameters."""

    size: int
    threshold: float
    decay: float
    fatigue: float
    recovery: float
    spontaneous: float
    noise: float


class Pathway(NamedTuple):
    """The synapses from one subnet to another that share a delay, in cycles, and a rule.

    Learning keeps a weight between `least` and `most`; under the two Hebbian rules, its size.
    """

    source: str
    target: str
    delay: int
    rule: str = "fixed"
    rate: float = 0
    ceiling: float = 0
    least: float = 0
    most: float = np.inf
    saturation: float = 0
    base: float = 1
    fall: float = 0


def build() -> b2.Network:
    """The model in its exported state, with "neurons", and "axons" and "synapses" if it has any."""
    b2.seed(SEED)
    with np.load(HERE / "arrays.npz") as file:
        arrays = dict(file)
    neurons = make_neurons(arrays)
    network = b2.Network(neurons, *forced_spikes(arrays, neurons), *currents(arrays, neurons))
    if PATHWAYS:
        axons = make_axons(arrays)
        network.add(axons, feed(arrays, neurons, axons), make_synapses(arrays, axons, neurons))
        network.add(*spikes_in_flight(arrays, axons), *total_weights(arrays, axons))
    network.schedule = SCHEDULE
    return network


def span(name: str) -> slice:
    """Where a subnet lies among the neurons: `network["neurons"][span(name)]` is its subgroup."""
    start = sum(subnet.size for subnet in list(SUBNETS.values())[: list(SUBNETS).index(name)])
    return slice(start, start + SUBNETS[name].size)


def make_neurons(arrays: dict[str, Any]) -> b2.NeuronGroup:
    """Every subnet, end to end in one group."""
    sizes = [subnet.size for subnet in SUBNETS.values()]
    neurons = b2.NeuronGroup(sum(sizes), NEURON, threshold="fired", reset=RESET, name="neurons")
    neurons.run_regularly(BEGIN, when="start")
    neurons.run_regularly(UPDATE + CLEAR, when="groups")
    for name in Subnet._fields[1:]:
        setattr(neurons, name, np.repeat([getattr(each, name) for each in SUBNETS.values()], sizes))
    for name in ("A", "F", "drive", "fired", "clamped", "lesioned"):
        setattr(neurons, name, arrays[f"neurons/{name}"])
    return neurons


def make_axons(arrays: dict[str, Any]) -> b2.NeuronGroup:
    """A relay for each axon. A spike's arrival raises the event of the axon's rule."""
    used = {pathway.rule for pathway in PATHWAYS}
    events = {
        rule: f"arriving > 0 and rule == {number} and {condition}"
        for number, (rule, (_, condition)) in enumerate(RULES.items(), start=1)
        if rule in used
    }
    pathway = arrays["axons/pathway"]
    axons = b2.NeuronGroup(
        len(pathway),
        AXON,
        threshold="arriving > 0",
        reset="",
        events=events,
        dtype=dict.fromkeys(DOUBLES, np.float64),
        name="axons",
    )
    if events:
        axons.run_regularly(RATES, when="axons", order=2)
    for event in ("spike", *events):
        axons.set_event_schedule(event, when="axons", order=3)
    axons.run_regularly(REST, when="groups")
    axons.run_regularly("owed = learning", when="end")
    for name in Pathway._fields[4:]:
        setattr(axons, name, np.array([getattr(each, name) for each in PATHWAYS])[pathway])
    rules = np.array([["fixed", *RULES].index(each.rule) for each in PATHWAYS])
    axons.rule = np.where(arrays["axons/frozen"], 0, rules[pathway])  # onto a lesioned subnet
    axons.silence, axons.owed, axons.learning = arrays["axons/silence"], OWED, LEARNING
    return axons


def feed(arrays: dict[str, Any], neurons: b2.NeuronGroup, axons: b2.NeuronGroup) -> b2.Synapses:
    """Carry each spike down its neuron's axons. Their synapses take one cycle of the delay."""
    axon, neuron = members(arrays["axons/first"], arrays["axons/count"])
    delays = np.array([pathway.delay for pathway in PATHWAYS])[arrays["axons/pathway"]]
    conduction = b2.Synapses(neurons, axons, on_pre="arriving_post += 1", name="conduction")
    conduction.connect(i=neuron, j=axon)
    conduction.delay = (delays[axon] - 1) * CYCLE
    return conduction


def make_synapses(
    arrays: dict[str, Any], axons: b2.NeuronGroup, neurons: b2.NeuronGroup
) -> b2.Synapses:
    """The synapses, which first learn from a spike and then deliver it."""
    rules = [rule for rule in RULES if rule in axons.events]
    on_pre = {rule: RULES[rule][0] for rule in rules} | {"deliver": DELIVER}
    synapses = b2.Synapses(
        axons,
        neurons,
        "w : 1\nsent_pre = w : 1 (summed)" if "compensatory" in rules else "w : 1",
        on_pre=on_pre,
        on_event={rule: rule for rule in rules} | {"deliver": "spike"},
        delay=dict.fromkeys(on_pre, 0 * CYCLE),
        name="synapses",
    )
    entry, neuron = members(arrays["synapses/first"], arrays["synapses/count"])
    synapses.connect(i=arrays["synapses/axon"][entry], j=neuron)
    synapses.w = arrays["synapses/w"][entry]
    for name in on_pre:
        getattr(synapses, name).when = "delivery" if name == "deliver" else "learning"
    for updater in synapses.summed_updaters.values():
        updater.when, updater.order = "axons", 0
    return synapses


def total_weights(arrays: dict[str, Any], axons: b2.NeuronGroup) -> list[b2.BrianObject]:
    """Give each compensatory axon its W, from the axons that count toward it."""
    if not len(arrays["siblings/i"]):
        return []
    siblings = b2.Synapses(axons, axons, "W_post = sent_pre : 1 (summed)", name="siblings")
    siblings.connect(i=arrays["siblings/i"], j=arrays["siblings/j"])
    updater = siblings.summed_updaters["W_post"]
    updater.when, updater.order = "axons", 1
    return [siblings]


def spikes_in_flight(arrays: dict[str, Any], axons: b2.NeuronGroup) -> list[b2.BrianObject]:
    """The spikes that were fired before the export, and have yet to arrive."""
    if not len(arrays["in_flight/axon"]):
        return []
    past = b2.SpikeGeneratorGroup(1, [0], [0] * CYCLE, when="start", name="past")
    flights = b2.Synapses(past, axons, "number : 1", "arriving_post += number", name="flights")
    flights.connect(i=0, j=arrays["in_flight/axon"])
    flights.number, flights.delay = arrays["in_flight/number"], arrays["in_flight/wait"] * CYCLE
    flights.pre.when = "input"
    return [past, flights]


def forced_spikes(arrays: dict[str, Any], neurons: b2.NeuronGroup) -> list[b2.BrianObject]:
    """The spikes that the experimenter has asked for."""
    chosen, times = arrays["forced/neuron"], arrays["forced/wait"] * CYCLE
    if not len(chosen):
        return []
    stimulus = b2.SpikeGeneratorGroup(len(neurons), chosen, times, when="start", name="stimulus")
    electrodes = b2.Synapses(stimulus, neurons, on_pre="forced_post = True", name="electrodes")
    electrodes.connect(j="i")
    electrodes.pre.when = "input"
    return [stimulus, electrodes]


def currents(arrays: dict[str, Any], neurons: b2.NeuronGroup) -> list[b2.BrianObject]:
    """The currents that are being played, each a row a cycle."""
    players = []
    for number in range(PLAYS):
        chosen, rows = arrays[f"played/{number}/neurons"], arrays[f"played/{number}/currents"]
        played = b2.TimedArray(np.vstack([rows, np.zeros(len(chosen))]), dt=CYCLE)  # it ends at 0
        player = b2.Synapses(neurons, neurons, "column : integer", name=f"player_{number}")
        player.namespace["played"] = played
        player.connect(i=chosen, j=chosen)
        player.column = np.arange(len(chosen))
        player.run_regularly("external_post += played(t, column)", when="input", order=number)
        players.append(player)
    return players


def members(first: Any, count: Any) -> tuple[Any, Any]:
    """Unroll runs of neighbouring neurons into each member's run, and its own index."""
    run = np.repeat(np.arange(len(count), dtype=np.int32), count)
    return run, np.arange(len(run)) + (first + count - np.cumsum(count))[run]


def run(network: b2.Network, cycles: int) -> dict[str, Any]:
    """Run, and return each subnet's spikes, by cycle and then by neuron."""
    monitor = b2.SpikeMonitor(network["neurons"])
    network.add(monitor)
    with np.errstate(over="ignore"):  # the compensatory factor may overflow before it is clipped
        network.run(cycles * CYCLE, namespace={})
    network.remove(monitor)
    cycle, neuron = FIRST_CYCLE + np.rint(monitor.t / CYCLE).astype(np.int64), monitor.i[:]
    spikes = {}
    for name in SUBNETS:
        where = span(name)
        own = (where.start <= neuron) & (neuron < where.stop)
        spikes[f"{name}/cycles"], spikes[f"{name}/neurons"] = cycle[own], neuron[own] - where.start
    return spikes


def main() -> None:
    parser = argparse.ArgumentParser(description="Run the model, and write spikes.npz beside it.")
    parser.add_argument("cycles", type=int, help="how many cycles of 10 ms to run")
    cycles = parser.parse_args().cycles
    if cycles < 0:
        parser.error("cycles must be at least 0")
    np.savez_compressed(HERE / "spikes.npz", **run(build(), cycles))


# The network, as it was exported.

SEED = 0
FIRST_CYCLE = 0  # the number of the cycle that is Brian2's time 0
LEARNING = True
OWED = False  # whether the spikes of the cycle before that have yet to be learnt from
PLAYS = 0

SUBNETS: dict[str, Subnet] = {}

PATHWAYS: list[Pathway] = []

if __name__ == "__main__":
    main()
