"""An actor and a critic, after Frémaux, Sprekeler and Gerstner (2013).

    senses ──► fields ──► state ══► critic ──► error ◄── reward       ══► learns, by the error
                            ╚═════► actor ──► winner ──► action

A step begins when `fresh` fires, and each stage takes a cycle:

    2  the state cells fire
    3  the critic's count of spikes is the state's value; noisy actor neurons compete
    4  error neurons count reward + discount × this value − the last; the most spikes win
    5  the error changes every eligible synapse; the action fires
    6  the state cells fire again, with the critic and the winner's actor neurons. That coincidence
       makes their synapses eligible, after the error that they had no part in.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cabot import FLIF, AllToAll, Group, Modulated, Pooled, ShortTerm
from cabot.circuits import Circuit, Winners
from cabot_common.files import InputError
from subsystems.reinforcement.config import ActorCriticConfig, Plasticity
from subsystems.reinforcement.tiling import Dimension, plan_tilings, size_of, state_cells

STEP = 6
"""Cycles. An error is found only between two steps that begin so far apart."""
SIZE = 32  # neurons in each signal, and in each action
VOTERS = 12  # actor neurons for each action
LEVELS = 32  # critic neurons for each tiling
ERRORS = 256  # error neurons of each sign
HEADROOM = 0.5  # how far one tiling's value may pass each end of the range, as a share of it
VETO = 1e9
MOST_SYNAPSES = 30_000_000


@dataclass(frozen=True)
class ActorCritic:
    """The neurons by which a task meets the circuit.

    Attributes:
        fresh: Must fire for one cycle, to begin each step.
        ended: While it fires, no action is chosen.
        terminated: While it fires, the state has no value.
        better: The positive error. It must be given the reward as a current.
        worse: The negative error. It must be given the opposite.
        actor: The neurons that vote for each action.
        actions: One of them fires in the last cycle of each step.
    """

    fresh: Group
    ended: Group
    terminated: Group
    better: Group
    worse: Group
    actor: list[Group]
    actions: list[Group]


def build_actor_critic(
    circuit: Circuit,
    config: ActorCriticConfig,
    dimensions: Sequence[Dimension],
    actions: int,
    values: tuple[float, float],
) -> ActorCritic:
    """A circuit that learns which action is best in each state.

    Args:
        circuit: The part that it is in.
        config: Its parameters.
        dimensions: The senses that make up a state.
        actions: How many there are.
        values: The range of the discounted return.
    """
    rng = circuit.net.rng(f"{circuit.part}.tilings")
    plan = plan_tilings(dimensions, config.tilings, config.side, rng)
    if (synapses := sum(map(size_of, plan)) * (LEVELS + VOTERS * actions)) > MOST_SYNAPSES:
        cure = "give it fewer actions, or a smaller observation"
        raise InputError(f"the learner would need {synapses:,} learning synapses; {cure}")
    tilings = state_cells(circuit, plan)
    state = tilings[0].subnet
    fresh, ended, terminated = _parts(circuit.subnet("signals", 3 * SIZE, _exact(1)), 3)
    # These fire of their own accord, and each holds a stage shut until it is itself inhibited.
    hold_state, hold_critic, hold_error = _parts(circuit.subnet("hold", 3 * SIZE, _exact(-1)), 3)

    def link(source: Group, target: Group, total: float, delay: int = 1, pools: int = 1) -> None:
        """`total` is what a neuron receives when the whole of its source fires."""
        circuit.net.connect(source, target, Pooled(total * pools / len(source), pools), delay=delay)

    link(hold_state, state, -VETO)
    link(fresh, hold_state, -SIZE * 2)
    link(terminated, hold_state, VETO)

    # The critic. A weight is a value, as a share of the range, and each tiling has a ladder of
    # thresholds to turn that into a count. With no state cell firing, the count stands for 0.
    low, span = min(values[0], 0), max(values[1], 0) - min(values[0], 0)
    ceiling, zero, count = 1 + 2 * HEADROOM, HEADROOM - low / span, len(tilings)
    ladder = _ladder(count * LEVELS, ceiling).reshape(LEVELS, count).T.ravel() - zero
    critic = circuit.subnet("critic", len(ladder), _exact(ladder))
    link(hold_critic, critic, -VETO)
    link(fresh, hold_critic, -SIZE * 2, delay=2)

    # The error is in the reward's own units. Delayed synapses bring it the last step's value.
    worth = ceiling * span  # of the whole critic's firing
    bias = (1 - config.discount) * worth * np.mean(ladder <= 0)
    ladder = _ladder(ERRORS, config.greatest_error * span)
    error = circuit.subnet("error", 2 * ERRORS, _exact(np.r_[ladder - bias, ladder + bias]))
    better, worse = _parts(error, 2)
    for cells, sign in (better, 1), (worse, -1):
        link(critic, cells, sign * config.discount * worth)
        link(critic, cells, -sign * worth, delay=1 + STEP)
    link(hold_error, error, -VETO * span)
    for delay in (3, 3 + STEP):  # it takes both this step and the last
        link(fresh, hold_error, -0.95, delay)

    # The actor. An action's weights add up to its preference, from 0 to twice the greatest.
    most = config.greatest_preference
    noise = math.sqrt(VOTERS) * config.noise  # since a vote averages it away
    threshold = 2 * most + 10 * noise
    neuron = FLIF(threshold, math.inf, noise=noise / threshold)
    actor = Winners(circuit.net, f"{circuit.part}.actor", actions * VOTERS, VOTERS, neuron).cells
    neuron = FLIF(0.5, math.inf, noise=0.1)  # which breaks ties
    winner = Winners(circuit.net, f"{circuit.part}.winner", actions * VOTERS, 1, neuron).cells
    action = circuit.subnet("action", actions * SIZE, _exact(0.5))
    link(fresh, actor, 4 * threshold, delay=3)
    link(ended, actor, -VETO)
    link(actor, winner, VOTERS, pools=actions)
    link(winner, action, VOTERS, pools=actions)

    # Eligibility.
    link(winner, hold_state, -2 * len(winner))
    link(action, critic, SIZE * VETO * actions)
    link(action, actor, 4 * threshold, pools=actions)
    link(action, winner, -VETO, delay=2)

    def rule(plasticity: Plasticity, share: float, ceiling: float) -> Modulated:
        faded = plasticity.trace ** ((STEP - 1) / STEP)  # by the time that the first error comes
        gain = share * plasticity.rate * config.greatest_error / faded
        coincidence = ShortTerm(gain, fall=0, floor=0, ceiling=ceiling)
        return Modulated(coincidence, better, worse, tau=-STEP / math.log(plasticity.trace))

    for cells, own in zip(tilings, _parts(critic, count), strict=True):
        circuit.net.connect(cells, own, AllToAll(zero), rule(config.critic, 1, ceiling))
        circuit.net.connect(cells, own, Pooled(-zero))
    learning = rule(config.actor, 1 / count, 2 * most / count)
    circuit.net.connect(state, actor, AllToAll(most / count), learning)
    return ActorCritic(
        fresh, ended, terminated, better, worse, _parts(actor, actions), _parts(action, actions)
    )


def _exact(threshold: ArrayLike) -> FLIF:
    """Neurons that keep nothing from one cycle to the next."""
    return FLIF(threshold, decay=math.inf)


def _ladder(rungs: int, top: float) -> np.ndarray:
    """Thresholds at which the count of spikes is the input, rounded."""
    return (np.arange(rungs) + 0.5) * top / rungs


def _parts(cells: Group, count: int) -> list[Group]:
    size = len(cells) // count
    return [cells[n * size : (n + 1) * size] for n in range(count)]
