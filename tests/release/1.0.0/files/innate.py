"""A subsystem of one's own: an agent that is born knowing how to centre a target.

It offers the ports that planning hears from `reinforcement`, and learns nothing.

    python -m launch cabot3 --config examples/innate.toml --say "centre the pyramid"
"""

from cabot.circuits import Circuit
from configs import Settings


def build(circuit: Circuit, settings: Settings) -> None:
    """Always choose the turn toward the target, and keep it until the next choice."""
    asked = {side: circuit.input(f"planning.centre.{side}") for side in ("left", "right")}
    turn = {side: circuit.output(f"turn.{side}", circuit.latch(f"turn/{side}")) for side in asked}
    chosen = circuit.output("chosen", circuit.gate("answers"))
    for side, other in (("left", "right"), ("right", "left")):
        circuit.ignite(asked[side], turn[side])
        circuit.extinguish(asked[side], turn[other])
        circuit.ignite(circuit.gate("answers", when=[asked[side], turn[side]]), chosen)
    circuit.output(
        "reviewed", circuit.gate("answers", when=circuit.input("planning.centre.review"))
    )
