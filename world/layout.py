"""The world file: rooms, corridors, objects, and where the agent and the user start."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from cabot_common.files import SHIPPED, FieldError, Strict, load, validate
from world.space.floorplan import lay_out
from world.space.geometry import Floor
from world.space.movement import Obstacles
from world.space.schema import Corridor, Look, Object, Room, Start

__all__ = ["Layout", "default_layout", "load_layout"]

MAX_ROOMS = 500
MAX_CORRIDORS = 1000
MAX_OBJECTS = 1000
MAX_PICTURE_BYTES = 3 * 2**20  # of all the reduced pictures, so that a world fits in one message
MAX_FILE_BYTES = MAX_PICTURE_BYTES + 2**20


class Layout(Strict):
    """A whole world, known to be possible.

    In Python, make one from the file's own keys: `Layout.model_validate({"room": [...], ...})`.
    """

    format: Literal[1] = 1
    look: Look = Look()
    rooms: tuple[Room, ...] = Field(alias="room", min_length=1, max_length=MAX_ROOMS)
    corridors: tuple[Corridor, ...] = Field((), alias="corridor", max_length=MAX_CORRIDORS)
    objects: tuple[Object, ...] = Field((), alias="object", max_length=MAX_OBJECTS)
    agent: Start
    user: Start | None = None

    @cached_property
    def floor(self) -> Floor:
        """The walls, doorways and corridors that follow from the file."""
        return lay_out(self.rooms, self.corridors, self.objects, self.agent, self.user)

    @cached_property
    def obstacles(self) -> Obstacles:
        """The walls and objects, as the agent's body meets them."""
        return Obstacles(self.floor, self.objects)

    @model_validator(mode="after")
    def _must_be_possible(self) -> Self:
        _ = self.floor
        self._check_signs()
        return self

    def _check_signs(self) -> None:
        size = 0
        for index, thing in enumerate(self.objects):
            if thing.shape == "sign" and self.look.style == "marked":
                rule = 'the "marked" look has no signs; set look.style to "plain"'
                raise FieldError(("object", index, "shape"), rule)
            if (size := size + len(thing.picture or "")) > MAX_PICTURE_BYTES:
                raise FieldError(
                    ("object", index, "picture"),
                    f"even reduced, the pictures up to here take more than the limit of"
                    f" {MAX_PICTURE_BYTES // 2**20} MB; use fewer signs or smaller pictures",
                )

    @property
    def solids(self) -> tuple[Object, ...]:
        """The pyramids and stalactites, which an agent can name without being taught."""
        return tuple(thing for thing in self.objects if thing.shape != "sign")

    @property
    def signs(self) -> tuple[Object, ...]:
        """The objects that show a picture."""
        return tuple(thing for thing in self.objects if thing.shape == "sign")

    def marked(self) -> Self:
        """Return the same world in the marked look."""
        return validate(self.as_data() | {"look": {"style": "marked"}}, type(self), "the world")

    def as_data(self) -> dict[str, Any]:
        """Return the file's tables as plain data, which `model_validate` takes back."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

    def as_toml(self) -> str:
        """Return the text of a world file, which holds its pictures itself."""
        data = self.as_data()
        blocks = [f"format = {data.pop('format')}\n"]
        for name, value in data.items():
            if isinstance(value, list):
                blocks += [f"[[{name}]]\n{_assignments(table)}" for table in value]
            else:
                blocks.append(f"[{name}]\n{_assignments(value)}")
        return "\n".join(blocks)


def _assignments(table: dict[str, object]) -> str:
    # JSON's strings, numbers and lists are also TOML's.
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in table.items())
    return "".join(lines)


def load_layout(path: str | Path) -> Layout:
    """Read a world file, or raise `InputError` naming the field at fault.

    Args:
        path: A TOML file. Its signs' pictures are named from its folder.
    """
    return load(Path(path), Layout, MAX_FILE_BYTES)


def default_layout() -> Layout:
    """Return the paper's four rooms in a ring."""
    return load_layout(SHIPPED / "worlds" / "default.toml")
