"""The world file: rooms, corridors, objects, and where the agent and the user start."""

import json
from functools import cached_property
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from cabot_common.files import SHIPPED, Strict, load
from world.space.floorplan import lay_out
from world.space.geometry import Floor
from world.space.movement import Obstacles
from world.space.schema import Corridor, Look, Object, Room, Start

__all__ = ["Layout", "default_layout", "load_layout"]

MAX_ROOMS = 500
MAX_CORRIDORS = 1000
MAX_OBJECTS = 1000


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

    @property
    def obstacles(self) -> Obstacles:
        """The walls and objects, as the agent's body meets them."""
        return Obstacles(self.floor, self.objects)

    @model_validator(mode="after")
    def _must_be_possible(self) -> Self:
        _ = self.floor
        return self

    def marked(self) -> Self:
        """Return the same world in the marked look."""
        return self.model_copy(update={"look": Look(style="marked")})

    def as_data(self) -> dict[str, object]:
        """Return the file's tables as plain data, which `model_validate` takes back."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

    def as_toml(self) -> str:
        """Return the text of a world file."""
        data = self.model_dump(mode="json", by_alias=True, exclude_none=True)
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
    """Read a world file, or raise `InputError` naming the field at fault."""
    return load(Path(path), Layout)


def default_layout() -> Layout:
    """Return the paper's four rooms in a ring."""
    return load_layout(SHIPPED / "worlds" / "default.toml")
