"""Make up an angle or a distance from the moves that a body has."""

import heapq
from fractions import Fraction
from functools import lru_cache
from typing import Any

from cabot_common.files import InputError
from subsystems.planning.language.values import text

MOST_MOVES = 200
TOLERANCE = Fraction(2, 100)
Number = Any  # whole, or a Fraction


@lru_cache(maxsize=256)
def make_up(amount: Number, sizes: tuple[tuple[str, Number], ...]) -> tuple[str, ...]:
    """The actions that come nearest to an amount, with the least movement, largest first.

    Args:
        amount: How far to go.
        sizes: Each action with how far it goes, which is negative if that is the other way.
    """
    reach = max(abs(size) for _, size in sizes)
    ways: dict[Number, tuple[str, ...]] = {}
    queue: list[tuple[Number, int, Number, tuple[str, ...]]] = [(0, 0, 0, ())]
    while queue and amount not in ways and len(ways) < 100 * MOST_MOVES:
        travel, count, total, actions = heapq.heappop(queue)
        if total not in ways and min(amount, 0) - reach <= total <= max(amount, 0) + reach:
            ways[total] = actions
            for action, size in sizes if count < MOST_MOVES else ():
                longer = travel + abs(size), count + 1, total + size, (*actions, action)
                heapq.heappush(queue, longer)
    nearest = min(ways, key=lambda total: abs(total - amount))
    if abs(nearest - amount) > TOLERANCE * abs(amount):
        listed = " and ".join(dict.fromkeys(text(abs(size)) for _, size in sizes))
        cure = "choose sizes of move that can, or leave out the pack with this plan"
        raise InputError(f"moves of {listed} cannot make up {text(abs(amount))}; {cure}")
    return tuple(sorted(ways[nearest], key=lambda action: -abs(dict(sizes)[action])))
