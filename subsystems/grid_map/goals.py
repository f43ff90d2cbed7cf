"""The cells that fit what the planner seeks."""

from typing import NamedTuple

from cabot_common.body import Declaration
from subsystems.grid_map.cells import CORNERS, DOORS, SHEET, STEPS, Cells, around
from subsystems.grid_map.layers import VETO, Layer, Layers


class Goals(NamedTuple):
    """Sheets of cells from which a wave starts.

    Attributes:
        wanted: Those that the agent is to face, a sheet for each kind of goal.
        frontier: If there are none of those, the unseen cells in which one might be.
        beside: Those next to the thing described, even if something would have to be moved.
    """

    wanted: list[Layer]
    frontier: Layer
    beside: Layer


def find_goals(layers: Layers, cells: Cells, body: Declaration, resting: Layer) -> Goals:
    """Match the facts `planning.sought.…` against every cell at once, unless `resting`."""
    things, colours = body.constants["things"], body.constants["colours"]

    def lacking(asked: list[Layer], sheets: list[Layer]) -> Layer:
        """In the subnet of the match, which a lesion of these alone would make true everywhere."""
        return layers.gate("match", asked, sheets, SHEET)

    def ask(slot: str, values: list[str]) -> dict[str, Layer]:
        return {value: layers.input(f"planning.sought.{slot}.{value}") for value in values}

    shapes, sides = ask("shape", [*things, "thing", "door"]), ask("place", [*STEPS])
    others = ask("colour", colours) | ask("state", ["locked", "unlocked"])
    classes = {"thing": things, "door": DOORS, "unlocked": ("open", "closed")}
    unlike = [
        lacking([port], cells.each(classes.get(name, [name])))
        for name, port in (shapes | others).items()
    ]
    elsewhere = [lacking([port], [cells[side]]) for side, port in sides.items()]
    elsewhere.append(lacking([*sides.values()], [*around([cells["home"]]), cells["moved"]]))
    match = layers.gate("match/described", [*shapes.values()], [*unlike, *elsewhere], SHEET)
    layers.output("known", layers.gate("lines", match))

    def goal(name: str, any_of: list[Layer], unless: list[Layer]) -> Layer:
        return layers.gate(f"goals/{name}", any_of, [*unless, resting], SHEET)

    kinds = ask("goal", ["thing", "beside", "space", "floor"])
    not_floor = [cells.solid, *cells.doors]
    not_beside = layers.negation(kinds["beside"])
    # A thing that is put in a space shuts no door and cuts off no cell.
    crowded = around([*cells.things, *cells.doors, cells["unseen"]])
    crowded += [sheet.at(corner) for sheet in cells.things for corner in CORNERS]
    wanted = [
        goal("thing", [match], [layers.negation(kinds["thing"])]),
        goal("beside", around([match]), [*not_floor, not_beside]),
        goal("space", [kinds["space"]], [*not_floor, *crowded]),
        goal("floor", [kinds["floor"]], not_floor),
    ]
    unwanted = [layers.gate("lines", wanted), layers.negation([*kinds.values()])]
    frontier = goal("frontier", [cells["unseen"]], [*unwanted, *elsewhere])
    for delay in (2, 3):  # until it is known that there is no other goal
        layers.link(resting, frontier, VETO, delay)
    return Goals(wanted, frontier, goal("neighbours", around([match]), [not_beside]))
