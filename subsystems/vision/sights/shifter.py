"""A shifter circuit: the rim's edges gate which cells of the view feed a small standard sheet.

Each column is scaled by its own height, which undoes distance. The result is moved so that the left
edge comes first, scaled by the width, and evened out, since the nearer half of a slanted sign is
the wider. Every step has cells for each choice, and the edges shut all choices but one.

A shade of grey is the number of planes that fire at a place, from the palest to the darkest.
"""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import eye_array, kron

from cabot.circuits import Assembly
from subsystems.vision.maps import AHEAD, BOTH, COLUMNS, HORIZON, SHEET, SIDE, Map, Maps, heard
from subsystems.vision.sights.signs import Signs

GRID = 12  # cells along each side of the standard sheet
PICTURE = 0.74  # the share of a sign's side that lies safely inside its rim
BLUR = 1.6  # how many cells of the sheet each one averages over, so that a near miss counts
EVEN = 20  # columns across a whole sign, before its slant is undone
HEIGHTS, WIDTHS = range(6, 24), range(9, 42)
STRIDE = 5  # the left edge is moved by so many columns at a time, and then by the rest
SLANTS = np.linspace(-0.24, 0.24, 7)  # by which the left edge is higher than the mean of both
INNER = np.arange(1.0, GRID - 1)  # the columns that the rim never bleeds into
SHIFTS = 0, -0.33, 0.33, -0.7, 0.7  # columns, since an edge is found only to the nearest cell
DEPTH = 13  # cycles from attending until the sheet is steady

Weights = NDArray[np.float64]


class Shifter:
    """Silent unless `attending` is on."""

    def __init__(self, maps: Maps, signs: Signs, attending: Assembly) -> None:
        self._maps, self._signs, self._attending = maps, signs, partial(heard, attending)
        board = maps.add("signs/board", [rim.here for rim in signs.rims.values()])
        self._left = self._edge("left", board, -1, COLUMNS <= AHEAD)
        self._right = self._edge("right", board, 1, COLUMNS >= AHEAD - 1)

    def sheet(self, planes: Sequence[Map], shifting: Assembly) -> Map:
        """Return the sign at the centre, as planes × GRID rows × SHIFTS × INNER columns.

        The shifts are all nil, unless `shifting` is on.
        """
        count, every = len(planes), np.arange(SHEET)
        fields = [
            plane.listed(every, every + n * SHEET, count * SHEET) for n, plane in enumerate(planes)
        ]
        view = self._maps.add("shifter", [*fields, self._attending(count * SHEET)], BOTH, copies=1)
        # A cell of the nth plane fires if the mean shade that it reads rounds to n or more.
        shades, same = (
            np.ones((count, count)) / (np.arange(count)[:, None] + 0.5),
            np.eye(count) * 2,
        )

        rows = [kron(_bands(HORIZON - high, 2 * high, SIDE), eye_array(SIDE)) for high in HEIGHTS]
        view = self._step(view, shades, rows, [self._signs.rims[high] for high in HEIGHTS])
        reach = WIDTHS.stop + STRIDE
        shifted, unshifted = np.add.outer(SHIFTS, INNER).ravel(), np.tile(INNER, len(SHIFTS))
        shift = self._maps.add("shifter", [heard(shifting, 1)])
        stay = self._maps.add("shifter", [self._attending(1)], unless=[shift.everywhere()])
        for planar, matrices, chosen in (
            (same, [np.eye(reach, SIDE, by) for by in range(0, AHEAD + 1, STRIDE)], self._coarse()),
            (same, [np.eye(WIDTHS.stop, reach, by) for by in range(STRIDE)], self._fine()),
            (
                shades,
                [_shares(np.linspace(0, wide, EVEN + 1), WIDTHS.stop) for wide in WIDTHS],
                self._widths(),
            ),
            (shades, [_bands(0, EVEN, EVEN, slant) for slant in SLANTS], self._slants()),
            (shades, [_shares(at, GRID, at + 1) for at in (shifted, unshifted)], [shift, stay]),
        ):
            view = self._step(
                view, planar, [kron(eye_array(GRID), each) for each in matrices], chosen
            )
        return view

    def _step(
        self, source: Map, planar: Weights, matrices: list[Weights], chosen: list[Map]
    ) -> Map:
        """Resample by the matrix whose choice fires: for the whole sheet, or column by column."""
        maps, passed = self._maps, []
        for matrix, choice in zip(matrices, chosen, strict=True):
            whole = kron(planar, matrix, format="coo")
            field = source.listed(whole.col, whole.row, whole.shape[0], whole.data)
            own = choice.chosen(np.eye(choice.places))
            shut = maps.add("shifter", [self._attending(choice.places)], unless=[own], copies=2)
            readers = np.arange(field.places)
            veto = shut.listed(readers % shut.places, readers, field.places)
            passed.append(maps.add("shifter", [field], 1, [veto], copies=1))
        places = np.arange(passed[0].places)
        return maps.add(
            "shifter", [each.listed(places, places, len(places)) for each in passed], copies=1
        )

    def _edge(self, name: str, board: Map, outward: int, half: NDArray[np.bool_]) -> Map:
        """The end of the board that is nearest to the centre on one side."""
        beyond = board.beside([outward, 2 * outward])
        ends = self._maps.add("signs", [board.chosen(np.diag(half))], unless=[beyond])
        nearer = ends.chosen(outward * (COLUMNS[:, None] - COLUMNS) > 0)
        return self._maps.add(f"signs/{name}", [ends.here], unless=[nearer])

    def _coarse(self) -> list[Map]:
        return self._classes(self._left, COLUMNS // STRIDE, AHEAD // STRIDE + 1)

    def _fine(self) -> list[Map]:
        return self._classes(self._left, COLUMNS % STRIDE, STRIDE)

    def _widths(self) -> list[Map]:
        lefts, rights = np.transpose([*product(range(AHEAD + 1), range(AHEAD - 1, SIDE))])
        pairs = self._pairs(self._left, lefts, self._right, rights)
        return self._classes(pairs, rights - lefts + 1 - WIDTHS[0], len(WIDTHS))

    def _slants(self) -> list[Map]:
        """Compare the heights just inside the two edges. With none to compare, it is square on."""
        maps, heights, sides = self._maps, np.array([*self._signs.rims]), []
        for edge, outward in (self._left, -1), (self._right, 1):
            found = [
                maps.add("shifter", [rim.here, edge.beside([outward])], BOTH, copies=2)
                for rim in self._signs.rims.values()
            ]
            rows = np.eye(len(found))[:, :, None] * np.ones(SIDE)
            sides.append(
                maps.add("shifter", [rim.chosen(row) for rim, row in zip(found, rows, strict=True)])
            )
        lefts, rights = np.indices((len(heights), len(heights))).reshape(2, -1)
        slant = 1.1 * (heights[lefts] - heights[rights]) / (heights[lefts] + heights[rights])
        nearest = np.abs(slant[:, None] - SLANTS).argmin(axis=1)
        classes = self._classes(
            self._pairs(sides[0], lefts, sides[1], rights), nearest, len(SLANTS)
        )
        middle = len(SLANTS) // 2
        others = [each.everywhere() for each in classes if each is not classes[middle]]
        classes[middle] = maps.add("shifter", [self._attending(1)], unless=others)
        return classes

    def _pairs(self, one: Map, its: NDArray[np.int_], other: Map, others: NDArray[np.int_]) -> Map:
        """A cell for each listed place of one map, together with that of the other."""
        readers = np.arange(len(its))
        fields = one.listed(its, readers, len(its)), other.listed(others, readers, len(its))
        return self._maps.add("shifter", fields, BOTH, copies=2)

    def _classes(self, source: Map, classes: NDArray[np.int_], count: int) -> list[Map]:
        """For each class, one cell that fires with any place of that class."""
        return [self._maps.add("shifter", [source.chosen(classes == n)]) for n in range(count)]


def _shares(bounds: Weights, cells: int, ends: Weights | None = None) -> Weights:
    """For each stretch between two bounds, or from a bound to its end, its share of each cell."""
    starts, ends = (bounds[:-1], bounds[1:]) if ends is None else (bounds, ends)
    before, until = (np.clip(at[:, None] - np.arange(cells), 0, 1) for at in (starts, ends))
    return (until - before) / (ends - starts)[:, None]


def _bands(start: int, length: int, cells: int, slant: float = 0) -> Weights:
    """The same for GRID bands of the picture on a sign that lies so, and is seen in perspective."""
    middles = (np.arange(GRID) + 0.5) / GRID - 0.5
    along = (0.5 + PICTURE * np.clip(middles + end * BLUR / GRID, -0.5, 0.5) for end in (-0.5, 0.5))
    starts, ends = (
        start + length * at * (1 + slant) / (1 - slant + 2 * slant * at) for at in along
    )
    return _shares(starts, cells, ends)
