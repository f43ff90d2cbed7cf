"""What is in each cell. The agent is always at (0, 0), facing along the first axis.

So the view is always written to the same cells, and the agent's own moves shift and turn the map.
"""

from collections.abc import Sequence

import numpy as np

from cabot_common.body import Declaration
from subsystems.grid_map.layers import ERASE, EXCITE, SET, SIZE, VETO, WRITE, Layer, Layers

SIDE = 24  # of a torus, on which no level of up to 22 cells overlaps itself
SHEET = SIDE, SIDE
HERE, AHEAD = (0, 0), (1, 0)
STEPS = {"front": AHEAD, "right": (0, 1), "behind": (-1, 0), "left": (0, -1)}
"""Each as (forward, rightward), in clockwise order."""
CORNERS = (1, 1), (1, -1), (-1, 1), (-1, -1)
VIEW_DELAY = 2  # so that the view from a new pose arrives just as the map has shifted
DOORS = "open", "closed", "locked"
MARKS = "unseen", "home", "moved", *STEPS
"""What the map knows of a cell, beyond what the view shows.

`home` is the floor of the room in which the agent started, and the four steps say where the cell
lay from its starting pose. A thing takes those four with it when it is `moved`.
"""


def around(sheets: Sequence[Layer]) -> list[Layer]:
    """The four neighbours of each cell, in each of these sheets."""
    return [sheet.at(step) for sheet in sheets for step in STEPS.values()]


class Cells:
    """A sheet of latches for each feature and mark.

    Attributes:
        things: The sheets of what can be carried.
        doors: Those of a door in each of its states.
        solid: The cells that cannot be walked into, or opened with no key.
        actions: A port for each of the planner's.
        clearing: Fires at birth and between episodes, as the map is wiped.
    """

    def __init__(self, layers: Layers, body: Declaration) -> None:
        self._layers, features = layers, body.constants["features"]
        names = [name for name in (*features, *MARKS) if name != "seen"]
        self._sheets = {name: layers.layer(f"cells/{name}", SHEET) for name in names}
        numbers = np.stack([sheet.numbers for sheet in self._sheets.values()])
        self._all = Layer(self["wall"].subnet, numbers)
        layers.link(self._all, self._all, EXCITE)
        self.things, self.doors = self.each(body.constants["things"]), self.each(DOORS)
        obstacles = [*self.each(["unseen", "wall", "locked"]), *self.things]
        self.solid = layers.gate("ground", obstacles, shape=SHEET)

        self.actions = {name: layers.input(f"planning.action.{name}") for name in body.actions}
        in_the_way = [self.solid[AHEAD], self["closed"][AHEAD]]
        layers.link(in_the_way, self.actions["forward"], VETO)
        layers.link([*in_the_way, self["open"][AHEAD]], self.actions["drop"], VETO)
        layers.link(layers.input("body.holding"), self.actions["pickup"], VETO)

        self._wipe = layers.layer("lines")
        layers.link(self._wipe, self._all, VETO)
        self._see(features, body.constants["view"])
        self._follow_moves()
        self.clearing = self._begin_episodes()
        self._carry_places()

    def __getitem__(self, name: str) -> Layer:
        return self._sheets[name]

    def each(self, names: Sequence[str]) -> list[Layer]:
        """The sheets of these names."""
        return [self[name] for name in names]

    def _see(self, features: Sequence[str], width: int) -> None:
        """What is in view overwrites what was known of those cells."""
        layers = self._layers
        view = layers.layer("view", (len(features), width, width))
        for copy in range(SIZE):
            layers.circuit.input(f"body.view.{copy}", view.cells[copy::SIZE])
        window = np.ix_(np.arange(width), np.arange(width) - width // 2)
        seen = view[features.index("seen")]
        layers.link(seen, self["unseen"][window], ERASE, VIEW_DELAY)
        for number, name in enumerate(features):
            if name != "seen":
                layers.link(seen, self[name][window], ERASE, VIEW_DELAY)
                layers.link(view[number], self[name][window], WRITE, VIEW_DELAY)

    def _follow_moves(self) -> None:
        """A move opens a gate from each latch to the one that now stands for its cell."""
        layers, (forward, rightward) = self._layers, np.indices(SHEET)
        sources = {
            "forward": self._all.at(AHEAD),
            "left": self._all[:, rightward, -forward],
            "right": self._all[:, -rightward, forward],
        }
        for action, source in sources.items():
            shut = layers.negation(self.actions[action])
            gates = layers.gate(f"{action}_shift", source, shut, source.numbers.shape)
            layers.link(gates, self._all, SET)
            layers.link(self.actions[action], self._wipe, EXCITE, delay=2)

    def _begin_episodes(self) -> Layer:
        """Wipe the map, mark it as of the starting pose, and let `home` spread over the floor."""
        layers = self._layers
        clearing = layers.gate("lines", layers.input("body.ended"))
        layers.follow(layers.circuit.birth, clearing, delay=3)  # once the gates are shut
        layers.link(clearing, self._wipe, EXCITE)
        offsets = (np.indices(SHEET) + SIDE // 2) % SIDE - SIDE // 2
        marked = [self["unseen"][offsets.any(axis=0)], self["home"][HERE]]
        marked += [self[side][np.tensordot(step, offsets, 1) > 0] for side, step in STEPS.items()]
        for cells in marked:
            layers.link(clearing, cells, SET, delay=2)
        layers.link(around([self["home"]]), self["home"], EXCITE)
        layers.link([self["unseen"], self["wall"], *self.doors], self["home"], VETO)
        return clearing

    def _carry_places(self) -> None:
        """Keep "the ball on your left" true of that ball, wherever it is put."""
        layers, pickup, drop = self._layers, self.actions["pickup"], self.actions["drop"]
        abroad = layers.negation([self["home"][AHEAD], self["moved"][AHEAD]])
        keeping = layers.negation(drop)
        layers.link(drop, self["moved"][AHEAD], SET)
        for side in STEPS:
            mark, held = self[side][AHEAD], layers.layer("lines")
            layers.link(held, held, EXCITE)
            layers.link([pickup, self.clearing], held, VETO)
            layers.link(layers.gate("lines", pickup, [abroad, layers.negation(mark)]), held, SET)
            layers.link(drop, mark, VETO)
            layers.link(layers.gate("lines", held, keeping), mark, SET)
