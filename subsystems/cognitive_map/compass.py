"""The sense of direction: a ring of head-direction assemblies, and what is read from it."""

from collections.abc import Callable

from cabot.circuits import Assembly, Circuit

POINTS = "east", "north_east", "north", "north_west", "west", "south_west", "south", "south_east"
"""Anticlockwise, as headings are."""
WALLS = POINTS[::2]

SMALL_TURN, LARGE_TURN = 5, 15
ZONES = {
    "far_left": range(LARGE_TURN - 2, 181),
    "left": range(3, LARGE_TURN - 2),
    "centre": range(-2, 3),
    "right": range(3 - LARGE_TURN, -2),
    "far_right": range(-179, 3 - LARGE_TURN),
}
"""Degrees to the left of the heading at which a point may lie, by the turn that it calls for."""


def build_compass(circuit: Circuit) -> dict[str, Assembly]:
    """Offer `facing.POINT`, `POINT.WHERE`, `nearest.WALL` and `askew.SIDE.DEGREES`.

    The body holds on the one assembly that is nearest to the heading. Returns the `nearest` ports.
    """
    circuit.pulsed("compass")
    ring = [circuit.input(f"body.heading.{n}", circuit.gate(f"compass/{n}")) for n in range(360)]

    def offer(name: str, wanted: Callable[[int], bool], point: str = "east") -> Assembly:
        """A port for the headings from which a point lies so many degrees to the left."""
        towards = 45 * POINTS.index(point)
        headings = [cell for n, cell in enumerate(ring) if wanted((towards - n + 179) % 360 - 179)]
        return circuit.output(name, circuit.gate(f"bearings/{name}", any_of=headings))

    for point in POINTS:
        offer(f"facing.{point}", range(-22, 23).__contains__, point)
        for where, zone in ZONES.items():
            offer(f"{point}.{where}", zone.__contains__, point)
    # No turn can make up for these degrees, so a long walk must.
    for side, sign in ("left", -1), ("right", 1):
        for degrees in 1, 2:
            alike = [sign * degrees + turns for turns in range(-180, 181, SMALL_TURN)]
            offer(f"askew.{side}.{degrees}", alike.__contains__)
    return {wall: offer(f"nearest.{wall}", range(-45, 45).__contains__, wall) for wall in WALLS}
