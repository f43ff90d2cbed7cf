"""A cognitive map of cells, for a body in a grid world. docs/babyai.md describes it."""

from cabot.circuits import Circuit
from cabot_common.files import InputError, Settings
from subsystems.declared import body_of
from subsystems.grid_map.cells import AHEAD, DOORS, Cells
from subsystems.grid_map.layers import Layers
from subsystems.grid_map.wave import find_routes
from subsystems.panels import Row, shows


@shows(Row("route", "cognitive_map.route/"))
def build(circuit: Circuit, settings: Settings) -> None:
    """Keep what has been seen, and give the next move toward what the planner seeks."""
    layers, body = Layers(circuit), body_of(settings)
    if "features" not in body.constants:
        where = settings.locate("agent", "subsystems", circuit.part)
        raise InputError(f"{where}: this map needs a body that sees cells, as BabyAI's does")
    cells, asked = Cells(layers, body), layers.input("planning.sought.asking")
    find_routes(layers, cells, body, asked)
    for state in DOORS:
        layers.output(f"ahead.{state}", cells[state][AHEAD])
    layers.monitor(asked)
