"""The panels that show the network: vision, the assemblies, value and explore, and spikes."""

from collections.abc import Iterator, Sequence
from itertools import cycle

from PIL import Image, ImageChops

from world.base import EYE_CELLS
from world.telemetry import AssemblyRow, FiringRate, Picture, SubnetSpikes
from world.window.pen import (
    AMBER,
    BLUE,
    DIM,
    FAINT,
    GREEN,
    INK,
    MARGIN,
    ORANGE,
    RAISED,
    RED,
    TEAL,
    TOP,
    VIOLET,
    WELL,
    Pen,
)

Chips = Sequence[tuple[str, bool]]
"""Assemblies' names, and whether each is on."""

STAGE_COLOURS = INK, ORANGE, AMBER, GREEN, TEAL, BLUE, VIOLET, RED
CHIP, CHIP_PITCH, CHIP_TEXT = 20, 24, 12
GHOST = [min(10 + (255 - light) // 3, 64) for light in range(256)]  # the view, under the spikes


def vision(
    pen: Pen, frame: bytes, pictures: Sequence[Picture], seen: Sequence[str], bump: bool
) -> None:
    """The eye, the stages that follow it, and what they report."""
    pen.card()
    eye = Image.frombytes("L", (EYE_CELLS, EYE_CELLS), frame)
    ghost = eye.point(GHOST).convert("RGB")
    stages = [("Eye", eye), *((it.title, ImageChops.lighter(_image(it), ghost)) for it in pictures)]
    side = pen.height - TOP - CHIP - 2 * MARGIN + 2
    pitch = (pen.width - 2 * MARGIN - side) / max(len(stages) - 1, 4)
    side = min(side, pitch - 6)
    for number, (title, image) in enumerate(stages):
        x = MARGIN + number * pitch
        pen.text(x, 16, title.upper(), DIM, size=10.5, bold=True, room=side)
        pen.picture(image, x, TOP, side, side)
    if bump:
        pen.text(MARGIN + side, 16, "BUMP", RED, size=10.5, bold=True, align=1)
    y = pen.height - MARGIN - CHIP
    pen.text(MARGIN, y + CHIP / 2, "sees" if seen else "sees nothing that it knows", DIM)
    _chips(pen, 52, y, 1, [(name, True) for name in seen], INK)


def assemblies(pen: Pen, rows: Sequence[AssemblyRow]) -> None:
    """A row for each stage. The rows keep their heights, so that the eye can rest on one."""
    pen.card("Assemblies", "bright: firing    grey: fired last")
    room, heights = pen.height - TOP - 4, [row.lines for row in rows]
    while sum(heights) * CHIP_PITCH > room and max(heights) > 1:  # a user's subsystems add rows
        heights[heights.index(max(heights))] -= 1
    gap = min((room - sum(heights) * CHIP_PITCH) / max(len(rows), 1), 48)
    y = TOP + gap / 2
    for number, (row, lines, colour) in enumerate(zip(rows, heights, cycle(STAGE_COLOURS))):
        height = lines * CHIP_PITCH + gap
        lit = any(on for _, on in row.assemblies)
        if number + 1 < len(rows):
            pen.box(MARGIN + 4.25, y + CHIP / 2, 1.5, height, RAISED)
        pen.dot(MARGIN + 5, y + CHIP / 2, 4.5, colour if lit else FAINT)
        pen.text(MARGIN + 17, y + CHIP / 2, row.title, colour, room=78)
        _chips(pen, 110, y, lines, row.assemblies, colour)
        y += height


def traces(pen: Pen, shown: Sequence[FiringRate]) -> None:
    """How much of each subnet has fired lately."""
    pen.card("Reinforcement", "" if shown else "none")
    pitch, width = (pen.height - TOP - 4) / max(len(shown), 1), pen.width - 2 * MARGIN
    for number, (trace, colour) in enumerate(zip(shown, cycle((GREEN, ORANGE)))):
        top, height = TOP + number * pitch, pitch - 6
        pen.box(MARGIN, top, width, height, WELL, radius=3)
        step, foot = width / (len(trace.levels) - 1), top + height - 1
        curve = [
            (MARGIN + n * step, foot - level / 255 * (height - 2))
            for n, level in enumerate(trace.levels)
        ]
        pen.polygon([(MARGIN, foot), *curve, (MARGIN + width, foot)], colour, opacity=0.3)
        pen.line(curve, colour, 1)
        pen.text(MARGIN + 6, top + 11, trace.title, INK, size=12)


def subnet_list(pen: Pen, names: Sequence[str], chosen: str) -> None:
    """The subnets around the chosen one."""
    pen.card("Subnets", "PgUp PgDn")
    line = 19
    fit = int((pen.height - TOP - 4) // line)
    index = names.index(chosen) if chosen in names else 0
    first = max(min(index - fit // 2, len(names) - fit), 0)
    for number, name in enumerate(names[first : first + fit]):
        y = TOP + number * line
        if name == chosen:
            pen.box(5, y, pen.width - 10, line, BLUE, radius=4)
        colour = WELL if name == chosen else INK
        pen.text(MARGIN, y + line / 2, name, colour, size=11.5, room=pen.width - 2 * MARGIN)


def spikes(pen: Pen, shown: SubnetSpikes | None) -> None:
    """One subnet: a dot for each neuron now, a raster of the last cycles, and its assemblies."""
    if shown is None:
        pen.card("Spikes", "waiting for the agent")
        return
    pen.card(shown.subnet)
    width, lines = pen.width - 2 * MARGIN, 4
    height = (pen.height - TOP - lines * CHIP_PITCH - 2 * 32) / 2
    y = float(TOP)
    for picture in shown.sheet, shown.raster:
        pen.text(MARGIN, y + 8, picture.title, DIM, size=12, room=width)
        across, down = width, height
        if picture is shown.sheet:  # its cells stay square
            cell = min(width / picture.width, height / picture.height, 16)
            across, down = cell * picture.width, cell * picture.height
        pen.picture(_image(picture), MARGIN, y + 22, across, down)
        y += height + 30
    _chips(pen, MARGIN, y, lines, [(name, True) for name in shown.assemblies], BLUE)


def _chips(pen: Pen, left: float, top: float, lines: int, chips: Chips, colour: str) -> None:
    """Lay names out in lines. If there are too many, the first give way to their count."""
    room = pen.width - MARGIN - left
    widths = [min(pen.measure(name, CHIP_TEXT) + 14, room - 36) for name, _ in chips]
    for skip in range(len(chips) + 1):
        places = list(_flow(widths[skip:], 32 if skip else 0, room, lines))
        if len(places) == len(chips) - skip:
            break
    if skip:
        pen.text(left + 2, top + CHIP / 2, f"+{skip}", DIM, size=CHIP_TEXT)
    for (name, on), width, (x, line) in zip(chips[skip:], widths[skip:], places, strict=True):
        x, y = left + x, top + line * CHIP_PITCH
        pen.box(x, y, width, CHIP, colour if on else RAISED, radius=5)
        pen.text(x + 7, y + CHIP / 2, name, WELL if on else DIM, size=CHIP_TEXT, room=width - 13)


def _flow(
    widths: Sequence[float], x: float, room: float, lines: int
) -> Iterator[tuple[float, int]]:
    line = 0
    for width in widths:
        if x + width > room:
            x, line = 0, line + 1
        if line == lines:
            return
        yield x, line
        x += width + 4


def _image(picture: Picture) -> Image.Image:
    return Image.frombytes("RGB", (picture.width, picture.height), picture.rgb)
