"""Saved brains: the engine's file of a network and its state, with the body and world beside."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel

import cabot
from cabot.backend.state import conditions
from cabot_common.files import InputError, Settings, validate
from launch.runtime.damage import Dose
from launch.runtime.loop import Loop, Snapshot
from launch.runtime.receptors import sees_plain_look
from world.layout import Layout
from world.local import WorldState

FORMAT = 1
KEY = "cabot3"  # in the `extra` of the engine's file


class Extra(BaseModel):
    """What the launcher adds to the engine's file."""

    format: int
    lesions: list[str]
    noise: list[Dose] = []  # only for the log to tell, since the network has its noise
    settings: list[tuple[str, dict[str, Any]]]
    body: dict[str, Any]
    conversation: dict[str, Any]


@dataclass(frozen=True)
class SavedRun:
    """The contents of a file from `--save`."""

    path: Path
    net: cabot.Network
    snapshot: Snapshot
    layout: Layout
    lesions: list[str]
    settings: Settings
    noise: list[Dose]
    moved: bool = False
    """Whether the world is a new one, which the neurons have yet to see."""

    def moved_to(self, layout: Layout) -> Self:
        """The same brain and body, at the starting pose of another world."""
        if self.layout.look.style == "marked" and not sees_plain_look(self.net):
            if layout.signs:
                raise InputError(
                    f"{self.path}: a brain of release 1.0.0 needs the marked look, which has no"
                    " signs; give a world without them"
                )
            layout = layout.marked()
        body = self.snapshot.rest["body"]
        world = body["world"] | {"layout": layout.as_data(), "pose": None, "bump": False}
        rest = self.snapshot.rest | {"body": body | {"world": world}}
        return replace(
            self, snapshot=Snapshot(self.snapshot.brain, rest), layout=layout, moved=True
        )

    def restore(self, loop: Loop) -> None:
        """Put a loop of this network into the saved state."""
        try:
            loop.restore(self.snapshot)
        except (KeyError, IndexError, TypeError, ValueError) as error:
            raise InputError(f"{self.path}: the saved state is damaged: {error}") from error
        _, loop.sim.learning = conditions(self.snapshot.brain)
        if self.moved:
            loop.body.sense()


def save_run(
    path: Path,
    net: cabot.Network,
    snapshot: Snapshot,
    lesions: Iterable[str],
    settings: Settings,
    noise: Iterable[Dose] = (),
) -> None:
    """Write a run to a file, which is replaced whole or not at all."""
    extra = Extra(
        format=FORMAT,
        lesions=list(lesions),
        noise=list(noise),
        settings=settings.changes,
        **snapshot.rest,
    )
    cabot.save(path, net, snapshot.brain, {KEY: extra.model_dump(mode="json")})


def load_run(path: Path) -> SavedRun:
    """Read a file that `save_run` wrote, or raise `InputError`."""
    try:
        net, state, added = cabot.load(path)
    except cabot.SaveError as error:
        raise InputError(str(error)) from error
    if not (isinstance(added, dict) and isinstance(added.get(KEY), dict)):
        raise InputError(f"{path}: holds a network with no body or world; give a file from --save")
    if (version := added[KEY].get("format")) != FORMAT:
        raise InputError(
            f"{path}: format: this version reads brains of format {FORMAT}, not {version!r}; "
            "a later one needs a newer cabot3"
        )
    extra = validate(added[KEY], Extra, str(path))
    world = validate(extra.body.get("world"), WorldState, f"{path}: world")
    snapshot = Snapshot(state, {"body": extra.body, "conversation": extra.conversation})
    settings = Settings.from_changes(extra.settings)
    return SavedRun(path, net, snapshot, world.layout, extra.lesions, settings, extra.noise)
