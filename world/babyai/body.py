"""The body of the BabyAI agent. It senses minigrid's standard observation, a cell at a time."""

from typing import Any

import numpy as np

from cabot_common.body import Declaration, Flag, OneOf, Sense, Sheet
from cabot_common.files import InputError, Settings
from world.gym_body import GymBody
from world.gym_task import Task, pick

# Minigrid gives three numbers for a cell: its kind, its colour and, of a door, its state.
UNSEEN, WALL, DOOR, LAVA = 0, 2, 4, 9
THINGS = {5: "key", 6: "ball", 7: "box"}
COLOURS = "red", "green", "blue", "purple", "yellow", "grey"
STATES = "open", "closed", "locked"
FEATURES = "seen", "wall", *THINGS.values(), *STATES, *COLOURS
VIEW = 7
IMAGE = VIEW, VIEW, 3
OWN_CELL = 0, VIEW // 2


class GridBody(GymBody):
    """The sense `view` has a sheet for each feature, in rows from the nearest."""

    action_names = "left", "right", "forward", "pickup", "drop", "toggle", "done"
    idle = action_names.index("done")
    patience = 5000
    rest = 60

    @classmethod
    def declare(cls, settings: Settings) -> Declaration:
        declared = super().declare(settings)
        constants = {"features": FEATURES, "things": (*THINGS.values(),), "colours": COLOURS}
        return Declaration(declared.senses, declared.actions, constants | {"view": VIEW})

    @classmethod
    def observed(cls, task: Task) -> dict[str, Sense]:
        sizes = {part.path: len(part.ranges) for part in task.parts}
        if task.parts != Task().parts and sizes.get(("image",)) != np.prod(IMAGE):
            raise InputError(f"this brain needs minigrid's observation, with an image of {IMAGE}")
        return {
            "view": Sheet((len(FEATURES), VIEW, VIEW)),
            "holding": Flag(),
            "hand_shape": OneOf([*THINGS.values()]),
            "hand_colour": OneOf(COLOURS),
            "rewarded": Flag(),
        }

    def transduce(self, observation: Any) -> dict[str, Any]:
        image = np.asarray(pick(observation, ("image",)))
        if image.shape != IMAGE:
            raise InputError(f"observation.image: has the shape {image.shape}, not {IMAGE}")
        kind, colour, state = image[:, ::-1].T
        coloured = (kind == DOOR) | np.isin(kind, [*THINGS])
        view = np.array(
            [
                kind != UNSEEN,
                (kind == WALL) | (kind == LAVA),
                *(kind == number for number in THINGS),
                *((kind == DOOR) & (state == number) for number in range(len(STATES))),
                *(coloured & (colour == number) for number in range(len(COLOURS))),
            ],
            np.float32,
        )
        view[:, *OWN_CELL] = 0  # where minigrid shows what is carried, and not the floor
        held = THINGS.get(int(kind[OWN_CELL]))
        return {
            "view": view,
            "holding": bool(held),
            "hand_shape": held,
            "hand_colour": held and COLOURS[colour[OWN_CELL]],
        }

    def present(self, observation: Any, reward: Any, terminated: bool | None = None) -> None:
        super().present(observation, reward, terminated)
        self._sensed["rewarded"] = float(reward) > 0

    def state(self) -> dict[str, Any]:
        state = super().state()
        state["sensed"]["view"] = np.ravel(state["sensed"]["view"]).tolist()
        return state
