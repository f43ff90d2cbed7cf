"""CABot3's own choices, such as that of a door, which an actor and a critic learn from praise.

Praise comes long after a choice, when no synapse is still eligible. So planning remembers the
choice, and asks for it again with the verdict, which then follows as the reward of the next step.

    planning.memory.choice.objects.N, .topic.N   the situation, with each N from 1
    planning.choice.offered.N                    the options
    planning.choice.ask                          choose one
    planning.choice.good, .bad                   and be rewarded or punished for it
    reinforcement.decided, .option.N             the one chosen; on until the request is dropped
"""

from cabot import FLIF, Pooled
from cabot.circuits import FIRE, Circuit
from subsystems.reinforcement.actor_critic import STEP, build_actor_critic
from subsystems.reinforcement.config import ReinforcementConfig
from subsystems.reinforcement.learner import whole
from subsystems.reinforcement.tiling import COPIES, Dimension

SITUATION = {"objects": 16, "topic": 19}
OPTIONS = 8
SETTLE = 6  # cycles in which the situation reaches the state cells


def build_choices(circuit: Circuit, config: ReinforcementConfig) -> None:
    """Add the circuit and its ports."""
    senses, dimensions = circuit.subnet("senses", 0, FLIF()), []
    for name, count in SITUATION.items():
        dimensions.append(Dimension(senses.grow(count * COPIES)))
        for n in range(count):
            port = circuit.input(f"planning.memory.choice.{name}.{n + 1}")
            circuit.link(port, whole(dimensions[-1].cells[n * COPIES :][:COPIES]), 3 * FIRE)
    parameters = config.actor_critic.model_copy(update=dict(config.choices))
    learner = build_actor_critic(circuit, parameters, dimensions, OPTIONS, values=(-1, 1))

    ask, good, bad = (circuit.input(f"planning.choice.{name}") for name in ("ask", "good", "bad"))
    asked = circuit.gate("gates", when=ask, unless=circuit.gate("gates", when=ask))
    judged = circuit.gate("gates", when=asked, any_of=[good, bad])
    circuit.link(asked, whole(learner.fresh), 3 * FIRE, SETTLE)
    last_step = [whole(learner.fresh), whole(learner.terminated)]
    circuit.link(judged, last_step, 3 * FIRE, SETTLE + STEP - judged.cycles)
    for verdict, reward in (good, 1), (bad, -1):
        circuit.net.connect(verdict.cells, learner.better, Pooled(reward / verdict.width))
        circuit.net.connect(verdict.cells, learner.worse, Pooled(-reward / verdict.width))

    options = [circuit.latch(f"memory/option.{n}") for n in range(OPTIONS)]
    circuit.output("decided", circuit.gate("gates", any_of=options))
    circuit.extinguish(circuit.negation("gates", ask), options)
    for n, option in enumerate(options):
        barred = circuit.negation("gates", circuit.input(f"planning.choice.offered.{n}"))
        circuit.link(barred, whole(learner.actor[n]), -16 * FIRE)
        circuit.ignite(whole(learner.actions[n]), circuit.output(f"option.{n}", option))
