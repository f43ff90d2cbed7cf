"""The kinds of world that `world`, `evaluate` and the Gymnasium environment draw."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from world.buildings.layouts import building_layout
from world.buildings.tasks import building_episodes
from world.layout import Layout
from world.standard import standard_layout, varied_layout
from world.tasks import Trial, episodes
from world.wild.layouts import wild_layout


class Kind(NamedTuple):
    layout: Callable[[int], Layout]
    """Draws the world of a seed."""
    episodes: Callable[[Layout, int, Collection[str]], list[list[Trial]]]
    """Draws the trials of some tasks in it."""


KINDS = {
    "standard": Kind(standard_layout, episodes),
    "varied": Kind(varied_layout, episodes),
    "building": Kind(building_layout, building_episodes),
}
LAYOUTS = {name: kind.layout for name, kind in KINDS.items()} | {"wild": wild_layout}
"""A wild world has no episodes, since its lines are drawn as the agent goes."""
