"""A Gymnasium task's two spaces as plain data, so that an agent's settings can hold them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabot_common.files import InputError, Strict

UNBOUNDED = 1e9  # many tasks give the greatest float as a bound, to mean that there is none
TAKEN = "Discrete, MultiDiscrete, MultiBinary, Box and Text, and a Tuple or Dict of those"

Path = tuple[str | int, ...]
Range = tuple[float, float]


class Part(Strict):
    """One array or number in an observation.

    Attributes:
        path: The keys and indices that lead to it.
        ranges: The least and the greatest of each of its numbers.
        discrete: Whether they name things, and so have no order.
    """

    path: Path = ()
    ranges: tuple[Range, ...] = ((0, 1),)
    discrete: bool = True

    @property
    def name(self) -> str:
        """Such as `observation.image`."""
        return _name(self.path)

    def numbers(self, observation: Any) -> NDArray[Any]:
        """Its numbers, taken from a whole observation and checked."""
        try:
            numbers = np.asarray(pick(observation, self.path), float).ravel()
        except (TypeError, ValueError) as error:
            raise InputError(f"{self.name}: does not fit the observation space: {error}") from None
        if len(numbers) != len(self.ranges):
            raise InputError(f"{self.name}: has {len(numbers)} numbers, not {len(self.ranges)}")
        for number, (low, high) in zip(numbers.tolist(), self.ranges, strict=True):
            named = low <= number <= high and number.is_integer()
            if math.isnan(number) or (self.discrete and not named):
                raise InputError(f"{self.name}: {number:g} is not in the observation space")
        return numbers


class Task(Strict):
    """The section `body` of a Gymnasium agent.

    Attributes:
        parts: The numbers in an observation.
        text: The path to its text, if it has one.
        actions: The least and the greatest.
        values: The range of the discounted return.
    """

    parts: tuple[Part, ...] = (Part(),)
    text: Path | None = None
    actions: tuple[int, int] = (0, 1)
    values: Range = (-100, 100)

    def fits(self, observation_space: Any, action_space: Any) -> bool:
        """Whether these are its spaces, but for the bounds of a `Box`."""
        bounds = [pair for part in self.parts if not part.discrete for pair in part.ranges]
        try:
            return self == describe_task(observation_space, action_space, bounds, self.values)
        except InputError:
            return False


def describe_task(observation_space: Any, action_space: Any, bounds: Any, values: Any) -> Task:
    """The task that has these spaces. The arguments are those of `GymAgent`."""
    from gymnasium import spaces

    if not isinstance(action_space, spaces.Discrete):
        raise InputError(
            f"the action space must be Discrete, not {action_space}; wrap the environment in "
            "gymnasium.wrappers.DiscretizeAction or TransformAction"
        )
    leaves = dict(_leaves(observation_space, ()))
    boxes = sum(space.low.size for space in leaves.values() if isinstance(space, spaces.Box))
    given = iter(_bounds(bounds, boxes))
    parts, texts = [], list[Any]()
    for path, space in leaves.items():
        if isinstance(space, spaces.Box):
            own = zip(space.low.ravel().tolist(), space.high.ravel().tolist(), strict=True)
            ranges = tuple(next(given, None) or pair for pair in own)
            if wide := [n for n, pair in enumerate(ranges) if max(map(abs, pair)) >= UNBOUNDED]:
                raise InputError(
                    f"{_name(path)}: nothing bounds its dimensions {str(wide)[1:-1]:.60}; give "
                    f"`bounds` or --bounds, a low and a high for each of the {boxes} dimensions"
                )
            ranges = tuple((low, high if high > low else low + 1) for low, high in ranges)
            parts.append(Part(path=path, ranges=ranges, discrete=False))
        elif isinstance(space, spaces.Discrete | spaces.MultiDiscrete):
            counts = np.ravel(space.n if isinstance(space, spaces.Discrete) else space.nvec)
            starts = np.ravel(space.start)
            parts.append(Part(path=path, ranges=np.c_[starts, starts + counts - 1].tolist()))
        elif isinstance(space, spaces.MultiBinary):
            parts.append(Part(path=path, ranges=((0, 1),) * int(np.prod(space.shape))))
        elif np.dtype(getattr(space, "dtype", None)).kind == "U" and not texts:
            texts.append(path)
        else:
            raise InputError(
                f"{_name(path)}: cannot sense {space!r:.60}; the spaces taken are {TAKEN}, with "
                "one Text at most; wrap the environment in gymnasium.wrappers.TransformObservation"
            )
    first = int(action_space.start)
    return Task(
        parts=tuple(parts),
        text=next(iter(texts), None),
        actions=(first, first + int(action_space.n) - 1),
        values=Task().values if values is None else _range("values", values),
    )


def pick(observation: Any, path: Path) -> Any:
    """The part of an observation that a path leads to."""
    try:
        for key in path:
            observation = observation[key]
    except (LookupError, TypeError):
        raise InputError(f"{_name(path)}: is missing from the observation") from None
    return observation


def _name(path: Path) -> str:
    return ".".join(["observation", *map(str, path)])


def _leaves(space: Any, path: Path) -> Iterator[tuple[Path, Any]]:
    inner = getattr(space, "spaces", None) if isinstance(space, Mapping | Sequence) else None
    if inner is None:
        yield path, space
        return
    for key, each in inner.items() if isinstance(inner, Mapping) else enumerate(inner):
        yield from _leaves(each, (*path, key))


def _bounds(bounds: Any, count: int) -> list[Range | None]:
    if bounds is None:
        return []
    if not isinstance(bounds, Sequence | np.ndarray) or len(bounds) != count:
        wanted = f"a (low, high) pair for each of the {count} dimensions of a Box"
        raise InputError(f"bounds: give {wanted}, not {bounds!r:.60}")
    return [None if pair is None else _range("bounds", pair) for pair in bounds]


def _range(name: str, pair: Any) -> Range:
    try:
        low, high = map(float, pair)
    except (TypeError, ValueError):
        low = high = 0
    if not -UNBOUNDED < low < high < UNBOUNDED:
        raise InputError(f"{name}: {pair!r:.60} is not (low, high), finite and with low the less")
    return low, high
