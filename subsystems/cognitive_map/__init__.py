"""The cognitive map: rooms, their objects, places and corridors, learnt by Hebbian synapses."""

from subsystems.cognitive_map.network import build as build
from subsystems.cognitive_map.reading import LearntRoom, Link, read_map

__all__ = ["LearntRoom", "Link", "read_map"]
