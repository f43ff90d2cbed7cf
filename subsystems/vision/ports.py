"""What vision tells the other subsystems."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cabot.circuits import Assembly
from cabot_common.scene import KINDS
from subsystems.vision.config import Where
from subsystems.vision.doorways import Doorways
from subsystems.vision.maps import (
    AHEAD,
    ANY,
    BOTH,
    COLUMNS,
    HORIZON,
    SIDE,
    Field,
    Map,
    Maps,
    heard,
    more_than,
    within,
)
from subsystems.vision.objects import ENDS, Objects
from subsystems.vision.retina import Retina
from subsystems.vision.sights.signs import Signs
from subsystems.vision.spans import build_middles
from subsystems.vision.v1 import RIM

WHERE = "far_left", "left", "centre", "right", "far_right"
READABLE, NEAR_SIGN = 8, 13  # rows from eye level to the top of a sign 5.7 and 3.4 m away
MOST_SPECKS = 125  # with more, about one view in thirty gives a wrong identity
MOST_HOLES = 150  # noise that drowns the light makes over 200, and most clear views under 10
SQUARE = 0.72  # of its width shows of a sign that is 44 degrees from square
SWEEP = 12  # columns in a large turn, and a little more
WINDOW = 8  # columns in 10 degrees
SIZES = 1, 3, 4, 5, 6, 7, 9, 12, 16  # rows from eye level to the top of a doorway 65 / rows m away


class Ports:
    """Pools the maps of `objects` into assemblies, by bearing."""

    def __init__(self, maps: Maps, config: Where) -> None:
        self._maps, self._config = maps, config

    def sighted(self, light: Map, specks: Map, holes: Map) -> None:
        """A signal that passes every stage, so that seeing nothing differs from being blind."""
        for stage in "retina", "v1", "objects":
            light = self._maps.add(stage, [light.everywhere()])
        failing = heard(self._maps.circuit.failing, 1)
        noisy = self._maps.add("objects/noisy", [specks.everywhere()], MOST_SPECKS)
        swamped = self._maps.add("objects/swamped", [holes.everywhere()], MOST_HOLES)
        doubts = [noisy.everywhere(), swamped.everywhere(), failing]
        self._offer("sighted", [light.everywhere()], unless=doubts)

    def objects(self, objects: Objects) -> None:
        """`<shape or kind>.<where>`, and `unknown.<where>` for a figure of no kind."""
        for where in WHERE:
            zone = self._zone(where)
            found = {name: _within(zone, maps) for name, maps in objects.named.items()}
            for name, fields in found.items():
                self._offer(f"{name}.{where}", fields)
            known = [field for kind in KINDS for field in found[kind]]
            self._offer(f"unknown.{where}", _within(zone, objects.figures), unless=known)
        named = [axis.beside(within(3)) for kind in KINDS for axis in objects.named[kind]]
        unknown = self._maps.add(
            "objects/unknown", [axis.here for axis in objects.figures], unless=named
        )
        self._offer("unknown.ahead", [unknown.patch([0], range(AHEAD - SWEEP, AHEAD + SWEEP))])

    def doorways(self, found: Doorways) -> None:
        maps, ahead = self._maps, [AHEAD - 1, AHEAD]
        inside = found.corridor.everywhere(SIDE)
        self._placed("doorway", found.middle)
        self._placed("exit", maps.add("objects/way_out", [found.exit.here, inside], BOTH))
        self._offer("doorway.near", [found.near.patch([0], ahead)])
        for name, look in ("door", found.framed), ("entry", found.bare):
            middles = maps.add(f"objects/{name}", [found.middle.here, look.here], BOTH)
            self._placed(name, middles)
            self._offer(f"{name}.twice", [middles.everywhere()], more_than(1.2))
            # To count doorways as it turns, the agent watches them pass two bands. One that is so
            # close that it fills the view shows no frame.
            columns = maps.add("objects", [found.opening.here, look.here], BOTH)
            filling = [found.corridor.everywhere()] * (look is found.bare)
            for side, first in ("left", AHEAD - SWEEP), ("right", AHEAD):
                band = columns.patch([0], range(first, first + SWEEP))
                self._offer(f"{name}.band.{side}", [band, *filling])
            close = maps.add(f"objects/{name}_ahead", [found.near.here, look.here], BOTH)
            self._offer(f"{name}.near", [close.patch([0], ahead)])
        self._walking(found)
        self._offer("corridor", [found.corridor.everywhere()])

    def sizes(self, retina: Retina, found: Doorways) -> None:
        """`doorway.size.N` says that the middle of one at least so large is within 10° of ahead."""
        window, larger = range(AHEAD - WINDOW, AHEAD + WINDOW), [found.corridor.everywhere()]
        for size, rows in reversed(list(enumerate(SIZES, start=1))):
            top = 0.5 * retina.figure.columns([HORIZON - rows - 1, HORIZON - rows])
            tall = self._maps.add("objects", [found.middle.here, top], BOTH)
            larger.append((tall if size > 1 else found.middle).patch([0], window))
            self._offer(f"doorway.size.{size}", larger)

    def _walking(self, found: Doorways) -> None:
        """What the agent needs to find doorways as it walks along a wall."""
        path = range(AHEAD - 3, AHEAD + 3)
        self._offer("path.close", [found.close.patch([0], path)])
        self._offer("path.near", [found.near.patch([0], path), found.corridor.everywhere()])
        self._offer("beside.doorway", [found.beside.everywhere()], more_than(1))
        heavy, light = found.heavy.everywhere(), found.light.everywhere()
        self._offer("beside.door", [heavy, -1 * light], more_than(1))
        self._offer("beside.entry", [light, -1 * heavy], more_than(1))

    def signs(self, found: Signs, corridor: Map) -> None:
        """`sign.<where>`; and for one at the centre, `sign.readable`, `near` and `aslant`."""
        maps, inside = self._maps, corridor.everywhere(SIDE)
        core = maps.add("signs/core", [size.here for size in found.cores.values()], unless=[inside])
        self._placed("sign", build_middles(maps, "sign", core))
        ahead = range(AHEAD - 2, AHEAD + 2)
        covered = maps.add("signs/covered", found.columns, unless=[inside])
        centred = maps.add("signs", [covered.patch([0], [AHEAD - 1, AHEAD])])
        for name, least in ("readable", READABLE), ("near", NEAR_SIGN):
            high = [rim.patch([0], ahead) for height, rim in found.rims.items() if height >= least]
            tall = maps.add("signs", high, more_than(1))
            self._offer(f"sign.{name}", [tall.everywhere(), centred.everywhere()], BOTH)
        # Square on, a sign has twice as many columns as rows from eye level to its top.
        share = [1 / (2 * height) * rim.everywhere() for height, rim in found.rims.items()]
        square = maps.add("signs", share, SQUARE)
        self._offer("sign.aslant", [centred.everywhere()], unless=[square.everywhere()])

    def obstacles(self, v1: dict[str, Map], signs: Signs, corridor: Map) -> None:
        """Floor and ceiling leave the view 2.6 m ahead, so a base at its rim is closer."""
        path = self._config.path
        for side, first in ("left", AHEAD - path), ("right", AHEAD):
            columns = range(first, first + path)
            rims = [v1[f"base_{end}"].patch([RIM[end]], columns) for end in RIM]
            rims += [core.patch([0], columns) for core in signs.nearer(NEAR_SIGN)]
            rims.append(2 * signs.looming.everywhere())
            self._offer(f"obstacle.{side}", rims, more_than(1), [corridor.everywhere()])

    def near(self, retina: Retina, v1: dict[str, Map], corridor: Map) -> None:
        """The base of the object ahead must reach the rim of the view, and its tip be high."""
        config, maps, close = self._config, self._maps, []
        columns = range(AHEAD - config.far, AHEAD + config.far)
        for shape, (tip, base) in ENDS.items():
            row = HORIZON - config.near_height if tip == "top" else HORIZON - 1 + config.near_height
            tall = maps.add(f"objects/{shape}_tall", [retina.figure.patch([row], columns)])
            low = maps.add(
                f"objects/{shape}_cut",
                [v1[f"base_{base}"].patch([RIM[base]], columns)],
                more_than(1),
            )
            both = [tall.everywhere(), low.everywhere()]
            close.append(maps.add(f"objects/{shape}_near", both, BOTH).everywhere())
        self._offer("near", close, unless=[corridor.everywhere()])

    def _placed(self, name: str, found: Map) -> None:
        for where in WHERE:
            self._offer(f"{name}.{where}", [found.chosen(self._zone(where))])

    def _zone(self, where: str) -> NDArray[np.bool_]:
        offset = COLUMNS - (SIDE - 1) / 2
        steps = np.digitize(np.abs(offset), [self._config.centre, self._config.far], right=True)
        return np.sign(offset) * steps == WHERE.index(where) - WHERE.index("centre")

    def _offer(
        self,
        name: str,
        fields: Sequence[Field],
        at_least: float = ANY,
        unless: Sequence[Field] = (),
    ) -> None:
        report = self._maps.add("reports", fields, at_least, unless)
        self._maps.circuit.output(name, Assembly(name, report.cells, report.cells), report.lag)


def _within(zone: NDArray[np.bool_], maps: Sequence[Map]) -> list[Field]:
    return [each.chosen(zone) for each in maps]
