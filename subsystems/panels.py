"""What the window shows of a subsystem. Say so beside the function that describes it:

    @shows(Row("mood", "mine.mood/"), Rate("mine.value"))
    def build(circuit, settings): ...

A subsystem that says nothing gets one row, of all its named assemblies.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from math import isqrt
from typing import Any, TypeVar

from numpy.typing import NDArray

__all__ = ["WHOLE_LINE", "Picture", "Rate", "Row", "shows"]

WHOLE_LINE = None
"""The `memory` of a row that keeps every name until the next line is read."""

Build = TypeVar("Build", bound=Callable[..., None])


@dataclass(frozen=True)
class Row:
    """The names of the assemblies that are on. Rows of one title are shown as one.

    Args:
        title: What stands before the names.
        labels: How the assemblies' labels begin, such as `control.state/`; one or several.
        memory: A name stays until others have fired for so many cycles.
        lines: How many lines of text it takes.
    """

    title: str
    labels: str | tuple[str, ...]
    memory: int | None = 0
    lines: int = 1


@dataclass(frozen=True)
class Rate:
    """A graph of the share of a subnet that fires.

    Args:
        subnet: Its full name.
    """

    subnet: str


def _square(neurons: NDArray[Any]) -> NDArray[Any] | None:
    side = isqrt(len(neurons))
    return neurons.reshape(1, side, side) if side**2 == len(neurons) else None


@dataclass(frozen=True)
class Picture:
    """The labelled sheets of a subnet, painted over one another where they fire.

    Args:
        title: What stands above it.
        subnet: Its full name.
        colours: A colour for the sheets whose names fit each pattern, such as `edge_*`.
        arrange: Lays a sheet's neurons out as copies × rows × columns; by default as one square.
    """

    title: str
    subnet: str
    colours: Mapping[str, str]
    arrange: Callable[[NDArray[Any]], NDArray[Any] | None] = _square


@dataclass(frozen=True)
class Seen:
    """The list under the pictures: what `choose` makes of the labels that are on and begin so."""

    labels: str
    choose: Callable[[Collection[str]], Sequence[str]]


@dataclass(frozen=True)
class Rooms:
    """The map: `read(net, sim)` when `ready` ignites, and the room whose number follows `here`."""

    read: Callable[..., Sequence[Any]]
    ready: str
    here: str


Panel = Row | Rate | Picture | Seen | Rooms


def shows(*panels: Panel) -> Callable[[Build], Build]:
    """Mark the function that describes a subsystem with what the window is to show of it.

    Args:
        *panels: Rows, rates and pictures, in the order in which they are to stand.
    """

    def mark(build: Build) -> Build:
        build.panels = panels  # type: ignore[attr-defined]
        return build

    return mark
