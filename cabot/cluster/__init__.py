"""Run a network's parts in separate processes, on one machine or several, with the same spikes.

Ray starts, places and watches one actor for each part. Spikes go straight from actor to actor.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cabot.cluster.errors import ClusterError, PartLost

if TYPE_CHECKING:
    from cabot.cluster.cluster import Cluster
    from cabot.cluster.placement import load_placement
    from cabot.cluster.ray_node.runtime import Runtime

__all__ = ["Cluster", "ClusterError", "PartLost", "Runtime", "load_placement"]

# Every actor imports this package, and none needs the launcher's side of it.
_LAUNCHER_SIDE = {
    "Cluster": "cluster",
    "Runtime": "ray_node.runtime",
    "load_placement": "placement",
}


def __getattr__(name: str) -> Any:
    if name not in _LAUNCHER_SIDE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAUNCHER_SIDE[name]}"), name)
