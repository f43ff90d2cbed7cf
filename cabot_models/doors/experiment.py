"""Learn four rooms by their coloured doors, then know the way into any one (Nadh 2011, 5.2)."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from cabot import Network
from cabot_models.base import Figure, Result, Row, Setup
from cabot_models.doors.network import COLOURS, HEIGHT, WIDTH, DoorMap, DoorMapConfig
from cabot_models.sheet import Activity, Stimulus, Training
from world.layout import Layout, default_layout
from world.local import LocalWorld
from world.render.eye import Eye

ROOMS = len(COLOURS)
CHAIN = ("room1", "episode", "room2", "door", "colour")  # the subnets that hold an episode


class DoorsConfig(DoorMapConfig):
    rooms_at_once: bool
    ignited: float = Field(gt=0, le=1)
    colours: Training
    lesson: Training
    glance: Stimulus
    cue: Stimulus
    recall: int = Field(ge=1, le=10_000)


class Walker:
    """The script that walks the agent round the ring, from the middle of one room to the next."""

    def __init__(self, start: int) -> None:
        ring: dict[str, object] = default_layout().marked().as_data() | {"object": []}
        corridors = [
            corridor.model_copy(update={"colour": "#" + bytes(colour).hex()})
            for corridor, colour in zip(default_layout().corridors, COLOURS.values(), strict=True)
        ]
        layout = Layout.model_validate(ring | {"corridor": corridors})
        self.world, self._eye = LocalWorld(layout), Eye(layout, (WIDTH, HEIGHT), for_people=True)
        # The rooms are listed anticlockwise, and the first one's door is to the east.
        self.room = self.world.place(*layout.rooms[start].centre, 90 * start).room
        self.path = [self.world.pose[:2]]
        self._leg = math.dist(layout.rooms[0].centre, layout.rooms[1].centre)

    def to_next_room(self) -> Iterator[NDArray[np.uint8]]:
        """Walk straight on, giving the picture before each step, and then turn left."""
        moves = self.world.config
        for _ in range(round(self._leg / moves.large_step)):
            yield self._eye.look_in_colour(*self.world.pose)
            self.room = self.world.move("forward", "large").room
            self.path.append(self.world.pose[:2])
        for _ in range(round(90 / moves.large_turn)):
            self.world.move("left", "large")

    def close(self) -> None:
        self.world.close()
        self._eye.close()


def run(setup: Setup) -> Result:
    config = setup.settings.get("doors", DoorsConfig)
    net = Network(setup.seed)
    rng = net.rng("doors")
    start, ahead = int(rng.integers(ROOMS)), int(rng.integers(1, ROOMS))
    brain = DoorMap(net, setup.learning, config)
    brain.train([[colour] for colour in brain.blocks["colour"]], config.colours)

    with closing(Walker(start)) as walker:
        rooms = _explore(brain, walker, config)
        # The goal binds to whichever door the target room's episode brings to mind.
        brain.train([[brain.blocks["room2"][ahead], brain.goal]], config.lesson)
        brain.sim.learning = False
        walker.path = walker.path[-1:]
        goal, announced = _navigate(brain, walker, config)

    recalls = [_recall(brain, room, config) for room in range(ROOMS)]
    # The nth episode holds room n, its door, that door's colour and the next room.
    held = [(n, n, (n + 1) % ROOMS, n, (start + n) % ROOMS) for n in range(ROOMS)]
    return {
        "start": rooms[0],
        "target": rooms[ahead],
        "reached": walker.room,
        "announced": announced,
        "recalled": [
            np.array_equal(activity.mean(axis=0) >= config.ignited, np.eye(ROOMS)[list(blocks)])
            for activity, blocks in zip(recalls, held, strict=True)
        ],
        "_layout": walker.world.layout,
        "_path": walker.path,
        "_goal": goal,
        "_recall": recalls[0][:, range(len(CHAIN)), held[0]],
    }


def _explore(brain: DoorMap, walker: Walker, config: DoorsConfig) -> list[str | None]:
    """Go round once, learning at each door that the neurons notice; name the rooms in order."""
    blocks, lesson, rooms = brain.blocks, config.lesson, []
    for n in range(ROOMS):
        rooms.append(walker.room)
        here, there = blocks["room1"][n], blocks["room2"][(n + 1) % ROOMS]
        this_room, next_room = [here], [there]
        if config.rooms_at_once:
            this_room.append(blocks["room2"][n])
            next_room.append(blocks["room1"][(n + 1) % ROOMS])
        door, episode, noticed = blocks["door"][n], blocks["episode"][n], False
        for picture in walker.to_next_room():
            near = brain.see(picture, config.glance, watched=[brain.near_door])
            if not noticed and near.mean() >= config.ignited:
                noticed = True
                brain.rest(lesson.rest)
                brain.train([this_room, [door]], lesson)
                brain.see(picture, lesson, also=[door])
                brain.rest(lesson.rest)
        brain.rest(lesson.rest)
        if noticed:
            brain.train([next_room, [here, door, there, episode]], lesson)
    return rooms


def _navigate(brain: DoorMap, walker: Walker, config: DoorsConfig) -> tuple[list[float], bool]:
    """Walk until the goal ignites, and on through that door; give up after one lap."""
    goal: list[float] = []
    for _ in range(ROOMS):
        for picture in walker.to_next_room():
            goal.append(float(brain.see(picture, config.glance, watched=[brain.goal]).mean()))
        if max(goal) >= config.ignited:
            return goal, True
        brain.rest(config.lesson.rest)
    return goal, False


def _recall(brain: DoorMap, room: int, config: DoorsConfig) -> Activity:
    """What follows a cue to one room, by cycle, subnet of the chain and block."""
    watched = [block for name in CHAIN for block in brain.blocks[name]]
    brain.rest(config.lesson.rest)
    during = brain.stimulate([brain.blocks["room1"][room]], config.cue, watched)
    return np.vstack([during, brain.watch(watched, config.recall)]).reshape(-1, len(CHAIN), ROOMS)


def compare(results: Sequence[Result]) -> list[Row]:
    arrived = [result["reached"] == result["target"] for result in results]
    recalled = [result["recalled"] for result in results]
    return [
        Row("networks that reach the target", float(np.mean(arrived)), "30 of 30", ".0%"),
        Row("episodes recalled whole and alone", float(np.mean(recalled)), style=".0%"),
    ]


def plot(results: Sequence[Result], figure: Figure) -> None:
    figure.set_size_inches(10, 4.5)
    plan, chain = figure.subplots(1, 2, width_ratios=(2, 3))
    first = results[0]
    floor = first["_layout"].floor
    for name, rect in floor.rooms.items():
        plan.fill(*zip(*rect.corners, strict=True), color="0.9")
        role = {first["start"]: "start", first["target"]: "target"}.get(name, "")
        plan.text(rect.west + 0.5, rect.north - 0.5, role, va="top")
    for passage in floor.passages:
        plan.fill(*zip(*passage.rect.corners, strict=True), color="0.8")
        ends = zip(passage.door.start, passage.door.end, strict=True)
        plan.plot(*ends, color=passage.colour, linewidth=4)
    x, y = np.transpose(first["_path"][1:])
    dots = plan.scatter(x, y, 8, first["_goal"], cmap="copper", vmin=0, vmax=1, zorder=3)
    figure.colorbar(dots, ax=plan, location="bottom", label="fraction of the goal firing")
    plan.set(aspect="equal", title="the way to the target")
    plan.set_axis_off()

    chain.plot(first["_recall"], label=CHAIN)
    chain.set(title="recall from a cue to the first room", ylim=(-0.03, 1.03))
    chain.set(xlabel="cycle, in the first network", ylabel="fraction firing")
    chain.legend(loc="lower right")
