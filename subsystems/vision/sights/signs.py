"""Signs: boards whose dark rim lies as far above eye level as below, from side to side.

A door's frame has no sill, so only its narrow jambs look like that.
"""

from dataclasses import dataclass

from subsystems.vision.maps import HORIZON, SIDE, Field, Map, Maps, within

HEIGHTS = range(4, HORIZON)
"""Rows from eye level to the top of a sign, which is 43 divided by its distance in metres."""
SIZES = range(4, 6), range(5, 9), range(7, 12), range(10, 16), range(14, 21), range(18, HORIZON)
"""They overlap, since a slanted sign is taller at one side."""
MOST = 0.78  # of the columns round its middle must show the rim


@dataclass(frozen=True)
class Signs:
    """Each map but `looming` has a cell for every column."""

    rims: dict[int, Map]
    """By height: where the topmost dark cell is so high, and the lowest about as low."""
    cores: dict[range, Map]
    """By size: the middle part of a sign that is no more than 60 degrees from square."""
    looming: Map
    """One cell, for a sign so close that its rim is the view's."""

    @property
    def columns(self) -> list[Field]:
        """For a reader in each column, the cells that show a sign to cover it."""
        return [core.beside(within(size[0] // 2 + 2)) for size, core in self.cores.items()]

    @property
    def sides(self) -> list[Field]:
        """The same, and beside a close sign, whose nearer side may be too tall to show as a rim."""
        return [*self.columns, self.cores[SIZES[-1]].beside(within(SIDE // 2))]

    def nearer(self, height: int) -> list[Map]:
        """The cores of the sizes that are at least so high."""
        return [core for size, core in self.cores.items() if size[0] >= height]


def build_signs(maps: Maps, dark: Map, blinding: Map) -> Signs:
    rims = {}
    for height in HEIGHTS:
        top, bottom, slack = HORIZON - height, HORIZON - 1 + height, int(height >= SIZES[1][1])
        sill = range(bottom - slack, min(bottom + slack + 1, SIDE))
        beyond = [*range(top), *range(sill.stop, SIDE)]
        fields = [dark.columns([top]), 0.3 * dark.columns(sill)]
        rims[height] = maps.add("signs", fields, 1.1, [dark.columns(beyond)], copies=2)
    cores = {}
    for size in SIZES:
        across = within(size[0] // 2)
        fields = [rims[height].beside(across) for height in size]
        cores[size] = maps.add(f"signs/size_{size[0]}", fields, MOST * len(across))
    return Signs(rims, cores, maps.add("signs/looming", [blinding.everywhere()], 2 * SIDE))
