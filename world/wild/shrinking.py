"""Cut a world and a script down to what it takes to make the script's last line go wrong."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from world.layout import Layout
from world.space.movement import Pose
from world.space.schema import Start
from world.wild.layouts import changed
from world.wild.scripts import placing


class Case(NamedTuple):
    """A world, and the lines that are typed in it."""

    layout: Layout
    script: list[str]


def shrink(case: Case, pose: Pose, fails: Callable[[Case], bool]) -> Case:
    """Return a smaller case that still fails.

    Args:
        case: One whose last line goes wrong.
        pose: Where the agent stood when that line began.
        fails: Says whether the last line of another case goes wrong in the same way.
    """
    start = Start(at=(round(pose.x, 2), round(pose.y, 2)), heading=round(pose.heading, 1))
    layout, (*earlier, last) = case
    bare = last.partition(" ")[2] if last.startswith("+") else last
    alone = changed(layout, agent=start)
    if earlier and fails(
        short := Case(alone, [bare]) if alone else Case(layout, [placing(start), bare])
    ):
        case = short
    elif earlier and fails(placed := Case(layout, [*earlier, placing(start), bare])):
        case = _fewer_lines(placed, fails, kept=2)
    case = _fewer_lines(case, fails, kept=1)
    passed = 0  # the changes at the head of the list that did not keep the failure
    while simpler := list(_simpler(case.layout))[passed:]:
        if simpler[0] and fails(smaller := Case(simpler[0], case.script)):
            case = smaller
        else:
            passed += 1
    return case


def _fewer_lines(case: Case, fails: Callable[[Case], bool], kept: int) -> Case:
    """Leave out ever shorter runs of lines, but not the last few."""
    size = len(case.script) - kept
    while size := (size + 1) // 2 if size > 1 else size:
        first = 0
        while first + size <= len(case.script) - kept:
            fewer = case._replace(script=case.script[:first] + case.script[first + size :])
            case, first = (fewer, first) if fails(fewer) else (case, first + size)
        if size == 1:
            break
    return case


def _simpler(layout: Layout) -> Iterator[Layout | None]:
    """The world less each room, object and corridor, and each thing that makes it hard to see."""
    for room in layout.rooms:
        yield changed(
            layout,
            room=[each for each in layout.rooms if each is not room],
            corridor=[c for c in layout.corridors if room.name not in (c.source, c.target)],
            object=[thing for thing in layout.objects if not room.rect.holds(*thing.at)],
        )
    for table, rows in ("object", layout.objects), ("corridor", layout.corridors):
        for row in rows:
            yield changed(layout, **{table: [each for each in rows if each is not row]})
    for key, plain in ("style", "plain"), ("noise", 0), ("walls", "smooth"):
        if getattr(layout.look, key) != plain:
            yield changed(layout, look=layout.look.model_copy(update={key: plain}))
    if any(room.light != 1 for room in layout.rooms):
        yield changed(layout, room=[room.model_copy(update={"light": 1}) for room in layout.rooms])
