"""Connectors for neurons that lie on a sheet, numbered row by row from the top left."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cabot import checks
from cabot.checks import Indices
from cabot.connectors import Connector, Layout, Synapses, Weight, check_weight, draw_weights

Pair = tuple[int, int]
Edge = Literal["cut", "repeat", "wrap"]


@dataclass(frozen=True)
class DistanceBiased(Connector):
    """Neighbours on a torus, and the neighbours of the point where one long axon lands.

    A neuron at city-block distance d from either is a target with probability
    min(1, 1 / (d * sparseness)). No pair is connected twice, and no neuron to itself.

    Attributes:
        weight: A number, or the bounds of a uniform draw.
        shape: The torus's rows and columns, for both groups; by default it is square.
        sparseness: The papers' v.
        radius: The greatest distance.
        long_axon: Whether each neuron has one.
    """

    weight: Weight
    shape: Pair | None = None
    sparseness: float = 1
    radius: int = 4
    long_axon: bool = True

    random = True
    autapses = False

    def __post_init__(self) -> None:
        check_weight(self.weight)
        checks.number("sparseness", self.sparseness, 1e-9)
        checks.whole("radius", self.radius, 1)
        checks.truth("long_axon", self.long_axon)
        if self.shape is not None:
            _pair("shape", self.shape, 1)

    def fit(self, sources: int, targets: int) -> Connector:
        """Check that both groups fill the torus."""
        rows, columns = self._torus(sources)
        if not sources == targets == rows * columns:
            raise ValueError(
                f"a torus of shape ({rows}, {columns}) needs {rows * columns} sources and targets, "
                f"not {sources} and {targets}; give DistanceBiased the right shape"
            )
        return self

    def expand(self, layout: Layout) -> Synapses:
        size, _, rng = layout
        rows, columns = self._torus(size)
        everyone = np.arange(size)
        centres = [everyone, rng.integers(size or 1, size=size)] if self.long_axon else [everyone]
        pairs = [everyone[:0]]
        for centre in centres:
            y, x = np.divmod(centre, columns or 1)
            for dy, dx, distance in self._neighbourhood(rows, columns):
                chosen = np.flatnonzero(rng.random(size) * distance * self.sparseness < 1)
                reached = (y[chosen] + dy) % rows * columns + (x[chosen] + dx) % columns
                pairs.append(chosen * size + reached)
        ordered = np.sort(np.concatenate(pairs))
        sources, targets = np.divmod(ordered[np.diff(ordered, prepend=-1) > 0], size or 1)
        weights = draw_weights(self.weight, len(sources), rng)
        return Synapses(sources.astype(np.int32), targets.astype(np.int32), weights)

    def _torus(self, size: int) -> Pair:
        return _pair("shape", self.shape, 1) if self.shape else (math.isqrt(size),) * 2

    def _neighbourhood(self, rows: int, columns: int) -> list[tuple[int, int, int]]:
        """Each place within the radius once, however small the torus, with its distance."""
        down, across = (
            [step for step in range(-((side - 1) // 2), side // 2 + 1) if abs(step) <= self.radius]
            for side in (rows, columns)
        )
        places = [(dy, dx, abs(dy) + abs(dx)) for dy in down for dx in across]
        return [place for place in places if place[2] <= self.radius]


class FeatureMap(Connector):
    """One receptive field, repeated across a sheet. Each group holds its planes one after another.

    The target at (y, x) of plane t has the weight `kernel[t, s, i, j]` from the source at
    (y * stride + i - origin[0], x * stride + j - origin[1]) of plane s. A zero is no synapse.

    Args:
        kernel: Of shape (rows, columns), (target planes, rows, columns), or
            (target planes, source planes, rows, columns).
        shape: The rows and columns of one source plane.
        stride: The step between neighbouring fields: a number, or one for rows and columns each.
            A target plane has `shape / stride` rows and columns, rounded up.
        origin: By default, what centres each field on its stride's block of sources.
        edge: What a field finds beyond the sheet: nothing ("cut"), the nearest source
            ("repeat"), or the far side ("wrap").
    """

    def __init__(
        self,
        kernel: ArrayLike,
        shape: Pair,
        stride: int | Pair = 1,
        origin: Pair | None = None,
        edge: Edge = "cut",
    ) -> None:
        field = checks.numbers("kernel", kernel).astype(np.float32)
        if field.ndim not in (2, 3, 4) or field.size == 0:
            raise ValueError(f"kernel must have 2, 3 or 4 dimensions, not shape {field.shape}")
        if edge not in ("cut", "repeat", "wrap"):
            raise checks.unknown("edge", edge, ("cut", "repeat", "wrap"))
        self.kernel = field if field.ndim == 4 else field.reshape(-1, 1, *field.shape[-2:])
        self.shape = _pair("shape", shape, 1)
        self.stride = _pair("stride", stride, 1)
        centred = (np.array(field.shape[-2:]) - self.stride) // 2
        self.origin = _pair("origin", centred if origin is None else origin, -checks.MOST_NEURONS)
        self.edge = edge

    @property
    def target_shape(self) -> tuple[int, int, int]:
        """The planes, rows and columns that the target group must have."""
        rows, columns = (math.ceil(self.shape[axis] / self.stride[axis]) for axis in (0, 1))
        return len(self.kernel), rows, columns

    @property
    def most_synapses(self) -> int:
        """How many synapses there would be if no field met an edge."""
        return int(np.count_nonzero(self.kernel)) * math.prod(self.target_shape[1:])

    def fit(self, sources: int, targets: int) -> Connector:
        """Check that the groups fill the planes."""
        for side, size, shape in (
            ("sources", sources, (self.kernel.shape[1], *self.shape)),
            ("targets", targets, self.target_shape),
        ):
            if size != math.prod(shape):
                raise ValueError(
                    f"this FeatureMap needs {math.prod(shape)} {side}, not {size}: "
                    f"its planes, rows and columns are {shape}"
                )
        checks.synapse_count(self.most_synapses)
        return self

    def expand(self, layout: Layout) -> Synapses:
        # Reading the kernel backward lists each source's targets in order, which spares a sort.
        backward = self.kernel[:, :, ::-1, ::-1]
        cells = np.nonzero(backward)
        target_plane, source_plane, i, j = (axis.astype(np.int32) for axis in cells)
        y, x = self._reach(0)[::-1][i], self._reach(1)[::-1][j]
        inside = (y >= 0)[:, :, None] & (x >= 0)[:, None, :]
        sources = ((source_plane[:, None] * self.shape[0] + y) * self.shape[1])[:, :, None]
        targets = np.arange(layout.targets, dtype=np.int32).reshape(self.target_shape)
        return Synapses(
            (sources + x[:, None, :])[inside],
            targets[target_plane][inside],
            np.repeat(backward[cells], (y >= 0).sum(axis=1) * (x >= 0).sum(axis=1)),
        )

    def _reach(self, axis: int) -> Indices:
        """Along one axis, the source under each kernel cell for each target; -1 for none."""
        side = self.shape[axis]
        cells = np.arange(self.kernel.shape[2 + axis])[:, None] - self.origin[axis]
        reach = cells + np.arange(0, side, self.stride[axis])
        if self.edge == "cut":
            return np.where((reach >= 0) & (reach < side), reach, -1).astype(np.int32)
        return (reach % side if self.edge == "wrap" else reach.clip(0, side - 1)).astype(np.int32)


def _pair(name: str, value: ArrayLike, low: int) -> Pair:
    both = checks.one_or_each(name, np.asarray(value), 2)
    rows, columns = (checks.whole(name, each, low) for each in np.broadcast_to(both, 2).tolist())
    return rows, columns
