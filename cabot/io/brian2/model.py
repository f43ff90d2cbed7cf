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
SCHEDULE = ["start", "input", "axons", "learning", "delivery", "arrival"]
SCHEDULE += ["groups", "thresholds", "synapses", "resets", "end"]

NEURON = """
A : 1  # activation
F : 1  # fatigue
synaptic : 1  # the weights of the spikes that arrive in this cycle
external : 1  # all other input in this cycle
drive : 1
resting : 1  # the cycles for which it cannot fire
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
refractory_cycles : 1 (constant)
"""
BEGIN = "external += drive"
UPDATE = """
external += 2 * threshold * int(rand() < spontaneous)
external += noise * abs(threshold) * randn()
A = A / decay + synaptic + external
fired = ((A - F >= threshold and resting < 1) or clamped or forced) and not lesioned
"""
# Input is cleared as soon as it is used, so whatever is added later counts in the next cycle.
SETTLE = """
A *= int(abs(A) >= 1e-9 and not lesioned)
F = clip(F - recovery * int(not fired), 0, inf)
resting = clip(resting - 1, 0, inf)
synaptic = 0
external = 0
forced = False
"""
RESET = """
A = 0
F += fatigue
resting = refractory_cycles
"""

# A neuron has an axon for each pathway in which it has synapses. The axon holds the delay and the
# learning rule. In a pooled pathway, a pool of neurons shares one axon, which counts their spikes.
# Axons are numbered in the order in which their targets add them up.
AXON = """
arriving : 1  # how many spikes reach its synapses in this cycle
learning : boolean (shared)
owed : boolean (shared)  # learning was on in the last cycle
recording : boolean (shared)  # the last cycle has yet to leave its traces
phase : integer (shared)  # the cycle's number, modulo 32
x : 1  # the trace of the spikes that have arrived
modulation : 1
scale : 1  # of what joins an eligibility, for the last cycle
next_scale : 1  # and for this one
unscale : 1
fade : 1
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
potentiation : 1 (constant)
depression : 1 (constant)
tau_plus : 1 (constant)
tau_minus : 1 (constant)
tau : 1 (constant)
x_decay : 1 (constant)
y_decay : 1 (constant)
"""
DOUBLES = ["sent", "W", "k", "saturation", "base", "fall", "tau_plus", "tau_minus", "tau"]
SYNAPSE = """
w : 1
y : 1  # the trace of the target's spikes
eligibility : 1
plastic : boolean  # false if it is frozen
"""
RATES = """
k = clip(base ** (saturation - abs(W)), 1e-18, 1e18)
gain = rate * k
loss = rate / k
fallen = fall * clip(silence, 0, inf)
"""
REST = """
x += arriving
silence = (silence + int(owed)) * int(arriving == 0)
arriving = 0
"""
DELIVER = "synaptic_post += w * arriving_pre"

NEXT_CYCLE = """
owed = learning
recording = True
phase = (phase + 1) % 32
"""

# Each rule works out a `change`, in steps that keep it a float32.
# An excitatory weight grows if its target fired too, and an inhibitory one if its target did not.
HEBBIAN = """
grows = int(fired_post != (w < 0))
change = gain_pre * (ceiling_pre - {weight})
change *= grows
change -= (1 - grows) * (loss_pre * abs(w))
change *= 1 - 2 * int(w < 0)
"""
SHORT_TERM = """
change = rate_pre
change *= int(arriving_pre > 0 and fired_post)
change += int(arriving_pre == 0) * clip(least_pre - w, -fall_pre, 0)
"""
POTENTIATION = """
change = potentiation_pre * x_pre
change *= int(fired_post)
"""
DEPRESSION = "change = -depression_pre * (y * y_decay_pre)\n"
# Each rule's changes: where in the schedule they come, and on what condition.
RULES = {
    "correlational": [("learning", "owed and arriving > 0", HEBBIAN.format(weight="abs(w)"))],
    "compensatory": [("learning", "owed and arriving > 0", HEBBIAN.format(weight="w"))],
    "short_term": [("learning", "owed", SHORT_TERM)],
    "stdp": [
        ("learning", "owed", POTENTIATION),
        ("arrival", "learning and arriving > 0", DEPRESSION),
    ],
}
# The change goes to the weight, within its bounds.
BOUNDED = """
moves = int({})
side = 1 - 2 * int(w < 0 and rule_pre <= 2)
low = int(rule_pre != 3) * least_pre + int(rule_pre == 3) * clip(w, -ceiling_pre, least_pre)
w = moves * side * clip(side * (w + change), low, most_pre) + (1 - moves) * w
"""
# Or if the rule is modulated, to the eligibility. That is kept as it would have been when the phase
# was last 0, and falls only then; unless tau is below 1, when it falls in every cycle.
ELIGIBLE = "eligibility += int(plastic) * (change * {}_pre)"
SCALES = """
window = 1 + 31 * int(tau >= 1)
slope = 1 / (tau + int(tau == 0))
scale = exp((phase + 31) % window * slope)
next_scale = exp(phase % window * slope)
unscale = exp(-((phase + 31) % window) * slope)
fade = exp(-window * slope * int(phase % window == 0))
"""
MODULATION = "change = eligibility * (modulation_pre * unscale_pre)\n"
FADING = """
eligibility *= fade_pre
eligibility *= int(abs(eligibility) >= 1e-12 or phase_pre > 0)
"""
# Traces of spikes fall in every cycle, and whenever the phase is 0 a negligible one is dropped.
SOURCE_TRACE = """
x *= int(recording) * x_decay + int(not recording)
x *= int(x >= 1e-9 or phase > 0)
"""
TARGET_TRACE = """
y *= y_decay_pre
y *= int(y >= 1e-9 or phase_pre > 0)
y += int(fired_post)
"""
# With no modulation, a short-term weight takes a silence's fall in one step, when a spike arrives.
SHORT_TERM_AT_ONCE = """
w = clip(w - fallen_pre * plastic, clip(w, -inf, least_pre), inf)
grows = int(fired_post and owed_pre and plastic)
w = grows * clip(w + rate_pre, -inf, most_pre) + (1 - grows) * w
"""


class Subnet(NamedTuple):
    """Some neurons. A parameter that is None has a value for each, in arrays.npz.

    Unless `winners` is 0, only so many fire in a cycle.
    """

    size: int
    threshold: float | None
    decay: float | None
    fatigue: float | None
    recovery: float | None
    spontaneous: float | None
    noise: float | None
    refractory_cycles: float | None = 0
    winners: int = 0


class Pathway(NamedTuple):
    """The synapses from one subnet to another that share a delay, in cycles, and a rule.

    Learning keeps a weight between `least` and `most`; under the two Hebbian rules, its size.
    A rule is modulated if it has a `tau`.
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
    potentiation: float = 0
    depression: float = 0
    tau_plus: float = 1
    tau_minus: float = 1
    tau: float = 0


def build() -> b2.Network:
    """The model in its exported state, with "neurons", and "axons" and "synapses" if it has any."""
    b2.seed(SEED)
    with np.load(HERE / "arrays.npz") as file:
        arrays = dict(file)
    neurons = make_neurons(arrays)
    network = b2.Network(neurons, *forced_spikes(arrays, neurons), *currents(arrays, neurons))
    network.add(*competition(neurons))
    if PATHWAYS:
        axons = make_axons(arrays)
        network.add(axons, feed(arrays, neurons, axons), make_synapses(arrays, axons, neurons))
        network.add(*spikes_in_flight(arrays, axons), *total_weights(arrays, axons))
        network.add(*modulators(arrays, neurons, axons))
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
    neurons.run_regularly(UPDATE, when="groups")
    neurons.run_regularly(SETTLE, when="groups", order=2)
    for name in Subnet._fields[1:-1]:
        given = enumerate(getattr(each, name) for each in SUBNETS.values())
        values = [arrays[f"parameters/{n}/{name}"] if each is None else each for n, each in given]
        setattr(neurons, name, np.concatenate([*map(np.broadcast_to, values, sizes)]))
    for name in ("A", "F", "drive", "resting", "fired", "clamped", "lesioned"):
        setattr(neurons, name, arrays[f"neurons/{name}"])
    return neurons


def competition(neurons: b2.NeuronGroup) -> list[b2.BrianObject]:
    """In a subnet with winners, only those with the greatest A - F fire, and any that must."""
    contests = [(span(name), each.winners) for name, each in SUBNETS.items() if each.winners]

    def compete() -> None:
        fired, must = neurons.fired[:], neurons.clamped[:] | neurons.forced[:]
        margins = np.where(must, np.inf, neurons.A[:] - neurons.F[:])
        for where, winners in contests:
            able = where.start + np.flatnonzero(fired[where])
            losers = able[np.argsort(-margins[able], kind="stable")[winners:]]
            fired[losers] = must[losers]
        neurons.fired = fired

    return [b2.NetworkOperation(compete, when="groups", order=1)] if contests else []


def learning_steps() -> dict[str, tuple[str, str, str]]:
    """By name and in order, each step's place in the schedule, its condition and its code."""
    steps = []
    for rule, modulated in sorted({(each.rule, each.tau > 0) for each in PATHWAYS}):
        own = f"rule == {['fixed', *RULES].index(rule)} and tau {'>' if modulated else '=='} 0"
        if rule == "short_term" and not modulated:
            steps.append(("learning", f"{own} and arriving > 0", SHORT_TERM_AT_ONCE))
            continue
        for when, condition, change in RULES.get(rule, []):
            eligible = ELIGIBLE.format("scale" if when == "learning" else "next_scale")
            code = change + (eligible if modulated else BOUNDED.format("plastic"))
            steps.append((when, f"{own} and {condition}", code))
    if any(each.rule == "stdp" for each in PATHWAYS):
        steps.append(("learning", "rule == 4 and recording", TARGET_TRACE))
    if any(each.tau for each in PATHWAYS):
        code = MODULATION + BOUNDED.format("plastic and change != 0")
        steps.append(("learning", "rule > 0 and tau > 0 and owed and modulation != 0", code))
        steps.append(("learning", "tau > 0 and recording", FADING))
    return {f"learn_{number}": step for number, step in enumerate(steps)}


def make_axons(arrays: dict[str, Any]) -> b2.NeuronGroup:
    """A relay for each axon, which raises an event for each step of learning."""
    events = {name: condition for name, (_, condition, _) in learning_steps().items()}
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
        axons.run_regularly(RATES + SCALES, when="axons", order=2)
        axons.run_regularly(SOURCE_TRACE, when="delivery")
    for event in ("spike", *events):
        axons.set_event_schedule(event, when="axons", order=3)
    axons.run_regularly(REST, when="groups")
    axons.run_regularly(NEXT_CYCLE, when="end")
    for name in Pathway._fields[4:]:
        setattr(axons, name, np.array([getattr(each, name) for each in PATHWAYS])[pathway])
    rules = np.array([["fixed", *RULES].index(each.rule) for each in PATHWAYS])
    axons.rule = np.where(arrays["axons/frozen"], 0, rules[pathway])  # onto a lesioned subnet
    axons.silence, axons.owed, axons.learning = arrays["axons/silence"], OWED, LEARNING
    axons.x, axons.modulation = arrays["axons/x"], arrays["axons/modulation"]
    axons.x_decay, axons.y_decay = np.exp(-1 / axons.tau_plus[:]), np.exp(-1 / axons.tau_minus[:])
    axons.recording, axons.phase = OWED, FIRST_CYCLE % 32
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
    steps, totals = learning_steps(), any(each.rule == "compensatory" for each in PATHWAYS)
    on_pre = {name: code for name, (*_, code) in steps.items()} | {"deliver": DELIVER}
    synapses = b2.Synapses(
        axons,
        neurons,
        SYNAPSE + "sent_pre = w : 1 (summed)" * totals,
        on_pre=on_pre,
        on_event={name: name for name in steps} | {"deliver": "spike"},
        delay=dict.fromkeys(on_pre, 0 * CYCLE),
        name="synapses",
    )
    entry, neuron = members(arrays["synapses/first"], arrays["synapses/count"])
    synapses.connect(i=arrays["synapses/axon"][entry], j=neuron)
    for name in ("w", "y", "eligibility", "plastic"):
        setattr(synapses, name, arrays[f"synapses/{name}"][entry])
    synapses.deliver.when = "delivery"
    for order, (name, (when, *_)) in enumerate(steps.items()):
        getattr(synapses, name).when, getattr(synapses, name).order = when, order
    for updater in synapses.summed_updaters.values():
        updater.when, updater.order = "axons", 0
    return synapses


def modulators(
    arrays: dict[str, Any], neurons: b2.NeuronGroup, axons: b2.NeuronGroup
) -> list[b2.BrianObject]:
    """Give each modulated axon the fraction of `by` that last fired, less that of `against`."""
    numbers = [number for number, pathway in enumerate(PATHWAYS) if pathway.tau]

    def modulate() -> None:
        fired, levels = neurons.fired[:], np.zeros(len(PATHWAYS))
        for n in numbers:
            by, against = (fired[arrays[f"modulators/{n}/{side}"]] for side in ("by", "against"))
            levels[n] = by.mean() - against.sum() / max(len(against), 1)
        axons.modulation = levels[arrays["axons/pathway"]]

    return [b2.NetworkOperation(modulate, when="arrival")] if numbers else []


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
