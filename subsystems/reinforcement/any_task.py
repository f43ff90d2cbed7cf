"""The whole brain of the agent "learner": an actor and a critic, wired to a Gymnasium body."""

from cabot import FLIF
from cabot.circuits import Circuit
from cabot.circuits.ports import as_assembly
from cabot_common.body import Level
from cabot_common.files import InputError, Settings
from subsystems.declared import body_of
from subsystems.reinforcement.actor_critic import build_actor_critic
from subsystems.reinforcement.config import ReinforcementConfig
from subsystems.reinforcement.tiling import COPIES, Dimension


def build(circuit: Circuit, settings: Settings) -> None:
    body, senses = body_of(settings), circuit.subnet("senses", 0, FLIF())
    dimensions = []
    for name in (name for name in body.senses if name.startswith("observation")):
        ports = body.ports_of(name).values()
        cells = senses.grow(len(ports) * COPIES)
        for n, port in enumerate(ports):
            circuit.input(port, cells[n * COPIES : (n + 1) * COPIES])
        dimensions.append(Dimension(cells, ordered=isinstance(body.senses[name], Level)))
    if not dimensions:
        raise InputError("the learner needs an observation with a number in it")

    config = settings.get("reinforcement", ReinforcementConfig).actor_critic
    values = body.constants["values"]
    learner = build_actor_critic(circuit, config, dimensions, len(body.actions), values)
    circuit.input("body.fresh", learner.fresh)
    circuit.input("body.ended", learner.ended)
    circuit.input("body.terminated", learner.terminated)
    circuit.input("body.reward", learner.better)
    circuit.input("body.cost", learner.worse)
    for name, cells in zip(body.actions, learner.actions, strict=True):
        circuit.output(f"action.{name}", as_assembly(name, cells))
