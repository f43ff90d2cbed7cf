"""Make a log's moves again with no agent, and check that they lead where the log says."""

import math
from collections.abc import Iterable
from copy import copy
from typing import Any, get_args

from launch.runtime.log import Event
from world.local import LocalWorld
from world.space.movement import Size

TOLERANCE = 1e-6  # metres or degrees


def first_misfit(state: dict[str, Any], events: Iterable[Event]) -> Event | None:
    """The first move or outcome whose pose does not follow, in a world that starts as `state`."""
    world = LocalWorld.from_state(state)
    try:
        world.look()  # which opens the eye that its copies share
        for event in events:
            match event["event"]:
                case "place":
                    world.place(event["x"], event["y"], event["heading"])
                case "mirror":
                    world.mirror(event["on"])
                case "outcome" if not _agrees(world, event):
                    return event
                case "action":
                    if not (moved := _moved(world, event)):
                        return event
                    world = moved
        return None
    finally:
        world.close()


def _moved(world: LocalWorld, move: Event) -> LocalWorld | None:
    """The world after a move. Release 1.0.0 logged no size, so then each is tried."""
    for size in [move["size"]] if move.get("size") else get_args(Size):
        trial = copy(world)
        trial.begin_move(move["action"], size)
        if _agrees(trial, move):
            return trial
    return None


def _agrees(world: LocalWorld, event: Event) -> bool:
    seen = world.look()
    x, y, heading = seen.pose
    errors = x - event["x"], y - event["y"], math.remainder(heading - event["heading"], 360)
    same = seen.room == event["room"] and seen.bump == event.get("bump", seen.bump)
    return same and max(map(abs, errors)) < TOLERANCE
