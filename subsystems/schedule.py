"""Schedules: which ports the bench holds on, and when."""

import re
from dataclasses import dataclass
from typing import Self

from pydantic import Field

from cabot_common.files import InputError, Strict


@dataclass(frozen=True)
class Cue:
    """Hold a port on from cycle `start` until just before `end`, or for good."""

    name: str
    start: int = 0
    end: int | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `NAME`, `NAME@START` or `NAME@START-END`."""
        match = re.fullmatch(r"\s*([^@\s]+)\s*(?:@\s*(\d{1,9})\s*(?:[-–]\s*(\d{1,9})\s*)?)?", text)
        if match is None:
            raise InputError(f"{text!r}: write NAME, NAME@START or NAME@START-END, in cycles")
        cue = cls(match[1], int(match[2] or 0), int(match[3]) if match[3] else None)
        if cue.end is not None and cue.end <= cue.start:
            raise InputError(f"{text!r}: the end must come after the start")
        return cue


class Schedule(Strict):
    """Cues as text, and for how many cycles to run."""

    cycles: int = Field(ge=1)
    ignite: tuple[str, ...]


class Schedules(Strict):
    """The demonstrations in configs/schedules.toml."""

    planning: Schedule
    cognitive_map: Schedule
    control: Schedule
    reinforcement: Schedule
