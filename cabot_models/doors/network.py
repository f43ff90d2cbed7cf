"""The door map's network (Nadh 2011, 5.2): receptors, and seven subnets that start blank."""

from collections.abc import Sequence
from typing import Annotated, Literal, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from cabot import FLIF, Group, Network, Random
from cabot_common.files import Strict
from cabot_models.sheet import Activity, Experimenter, Sheet, SheetConfig, Stimulus

Name = Literal["colour", "object", "door", "room1", "room2", "episode", "goal"]
FanOut = Annotated[int, Field(ge=0, le=1000)]

WIDTH, HEIGHT = 100, 80  # of the picture
RIM = 20  # rows at the top and at the bottom, which only a near door fills
COLOURS = {"yellow": (255, 255, 0), "blue": (0, 0, 255), "red": (255, 0, 0), "green": (0, 128, 0)}
TOLERANCE = 20  # in each of red, green and blue
BLOCKS = len(COLOURS)


class ProjectionConfig(Strict):
    fan_out: FanOut
    weight: float = Field(gt=0, le=100)
    learns: bool = False


class DoorMapConfig(Strict):
    sheet: SheetConfig
    receptors_to_object: ProjectionConfig
    colour_to_object: ProjectionConfig
    link_weight: float = Field(gt=0, le=100)
    links: dict[Name, dict[Name, FanOut]]
    fixed: list[Name]


class DoorMap(Experimenter):
    """`blocks[name][n]` are the neurons set aside for the nth assembly of a subnet."""

    def __init__(self, net: Network, learning: bool, config: DoorMapConfig) -> None:
        # One part, so that a neuron's synapses into all seven count toward one total.
        sheets = {name: Sheet(net, f"map.{name}", config.sheet) for name in get_args(Name)}
        self.blocks = {name: sheet.blocks(BLOCKS) for name, sheet in sheets.items()}
        self.near_door, self.goal = self.blocks["object"][0], self.blocks["goal"][0]
        self._receptors = net.subnet("vision", WIDTH * HEIGHT, FLIF())

        excitatory = {name: sheet.cells[sheet.excites] for name, sheet in sheets.items()}
        rule = config.sheet.rule(excitatory=True)
        for source, targets in config.links.items():
            for target, fan_out in targets.items():
                synapses = Random(config.link_weight, min(fan_out, len(sheets[target].cells)))
                own_rule = None if source in config.fixed else rule
                net.connect(excitatory[source], sheets[target].cells, synapses, own_rule)
        for group, link in (
            (self._receptors[np.arange(-RIM * WIDTH, RIM * WIDTH)], config.receptors_to_object),
            (excitatory["colour"], config.colour_to_object),
        ):
            synapses = Random(link.weight, min(link.fan_out, len(self.near_door)))
            net.connect(group, self.near_door, synapses, rule if link.learns else None)
        super().__init__(net, learning)

    def see(
        self,
        picture: NDArray[np.uint8],
        stimulus: Stimulus,
        also: Sequence[Group] = (),
        watched: Sequence[Group] = (),
    ) -> Activity:
        """Switch on the receptors of coloured pixels, and stimulate the commonest colour."""
        channels = np.ascontiguousarray(picture.reshape(-1, 3).T)
        known = np.array(list(COLOURS.values()), np.int16)[:, :, None]
        matches = np.abs(channels - known).max(axis=1) <= TOLERANCE  # by colour and pixel
        counts = matches.sum(axis=1)
        colour = [self.blocks["colour"][counts.argmax()]] if counts.any() else []
        self.sim.clamp(self._receptors, matches.any(axis=0))
        activity = self.stimulate([*colour, *also], stimulus, watched)
        self.sim.clamp(self._receptors, False)
        return activity
