"""Saved brains: the engine's file of a network and its state, with the body beside."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel

import cabot
from cabot.backend.state import conditions
from cabot.circuits import inputs
from cabot_common.body import Body
from cabot_common.files import InputError, Settings, validate
from cabot_common.legacy import runs
from launch.runtime.bodies import Where, body_for, layout_of, make_body
from launch.runtime.damage import Dose
from launch.runtime.loop import Loop, Snapshot
from subsystems.declared import body_class

FORMAT = 2
KEY = "cabot3"  # in the `extra` of the engine's file


class Extra(BaseModel):
    """What the launcher adds to the engine's file."""

    format: int
    lesions: list[str]
    noise: list[Dose] = []  # only for the log to tell, since the network has its noise
    settings: list[tuple[str, dict[str, Any]]]
    body: dict[str, Any]
    nerves: dict[str, Any]
    text: dict[str, Any]
    conversation: dict[str, Any]


@dataclass(frozen=True)
class SavedRun:
    """The contents of a file from `--save`."""

    path: Path
    net: cabot.Network
    snapshot: Snapshot
    lesions: list[str]
    settings: Settings
    noise: list[Dose]
    moved: bool = False
    """Whether the world is a new one, which the neurons have yet to see."""

    def body(self) -> Body:
        """A new body, into which this run can be restored."""
        return body_for(self.settings, self.snapshot.rest["body"], f"{self.path}: world")

    def moved_to(self, where: Where) -> Self:
        """The same brain and body, at the starting pose of another world."""
        new, old = layout_of(make_body(self.settings, where)), layout_of(self.body())
        layout = runs.new_world(new, old, inputs(self.net), self.path)
        rest = self.snapshot.rest
        world = rest["body"] | {"layout": layout.as_data(), "pose": None, "bump": False}
        return replace(
            self, snapshot=Snapshot(self.snapshot.brain, rest | {"body": world}), moved=True
        )

    def restore(self, loop: Loop) -> None:
        """Put a loop of this network into the saved state."""
        try:
            loop.restore(self.snapshot)
        except (KeyError, IndexError, TypeError, ValueError) as error:
            raise InputError(f"{self.path}: the saved state is damaged: {error}") from error
        _, loop.sim.learning = conditions(self.snapshot.brain)
        if self.moved:
            loop.nerves.sense()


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
    try:
        plain = extra.model_dump(mode="json")
    except ValueError as error:
        cure = "give the body `state` and `restore` methods that use plain data"
        raise InputError(f"{path}: the body cannot be saved ({error}); {cure}") from error
    cabot.save(path, net, snapshot.brain, {KEY: plain})


def load_run(path: Path, trusted: Settings | None = None) -> SavedRun:
    """Read a file that `save_run` wrote, or raise `InputError`.

    A file never has code imported. A user's body must be imported already, or be that of `trusted`.
    """
    try:
        net, state, added = cabot.load(path)
    except cabot.SaveError as error:
        raise InputError(str(error)) from error
    if not (isinstance(added, dict) and isinstance(added.get(KEY), dict)):
        raise InputError(f"{path}: holds a network with no body or world; give a file from --save")
    if (version := added[KEY].get("format")) not in (1, FORMAT):
        raise InputError(
            f"{path}: format: this version reads brains of formats 1 and {FORMAT}, "
            f"not {version!r}; a later one needs a newer cabot3"
        )
    try:
        extra = validate(
            runs.saved_run(added[KEY]) if version == 1 else added[KEY], Extra, str(path)
        )
    except (KeyError, AttributeError) as error:
        raise InputError(f"{path}: the saved state is damaged: {error}") from error
    settings = Settings.from_changes(extra.settings)
    body_class(trusted or Settings())
    if (body := settings.agent.config.body).partition(":")[0] not in sys.modules:
        raise InputError(f"{path}: its body is {body!r}; give the agent's file too, with --agent")
    rest = {name: getattr(extra, name) for name in ("nerves", "body", "text", "conversation")}
    return SavedRun(path, net, Snapshot(state, rest), extra.lesions, settings, extra.noise)
