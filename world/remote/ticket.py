"""How a launcher finds a world and proves that it may command it."""

import os
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from cabot_common.files import InputError, Strict
from cabot_common.links import Keys
from world.protocol import VERSION


def _key(text: str) -> str:
    Keys.from_secret(text)
    return text


def _version(version: int) -> int:
    if version != VERSION:
        raise ValueError(f"must be {VERSION}; install the same cabot3 on both machines")
    return version


Key = Annotated[str, AfterValidator(_key)]


class Ticket(Strict):
    """An address, and keys that last for one run of the world."""

    protocol: Annotated[int, AfterValidator(_version)] = VERSION
    address: str = Field(pattern=r"^tcp://\S+:\d+$")
    world_key: Key
    launcher_secret: Key = Field(repr=False)

    def as_toml(self) -> str:
        """Return the text of a ticket file."""
        return "".join(f"{name} = {value!r}\n" for name, value in self.model_dump().items())

    def save(self, path: Path) -> None:
        """Write a file that only its owner can read."""
        try:
            path.unlink(missing_ok=True)
            with open(path, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                file.write(self.as_toml())
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from error
