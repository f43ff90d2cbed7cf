"""What the window shows of vision."""

import re
from collections.abc import Collection

from cabot_common.scene import KINDS
from subsystems.panels import Picture, Seen
from subsystems.vision.maps import by_copy

HIDDEN = r"^(sighted|doorway|path)|\.(band|ahead)"  # ports that would only repeat others

# For each subnet, the colours of its feature maps. Later ones cover earlier ones.
RETINA = {
    "figure": "#283141",
    "glare": "#2f7a5f",
    "off_9": "#16304a",
    "off_6": "#285c8a",
    "on_9": "#54301c",
    "on_6": "#9c5630",
    "on_3": "#ff9558",
}
V1 = {
    "base_*": "#3d6fa8",
    "edge_top": "#ffc857",
    "edge_bottom": "#ffc857",
    "edge_top_left": "#4fd69c",
    "edge_bottom_right": "#4fd69c",
    "edge_top_right": "#bd9bff",
    "edge_bottom_left": "#bd9bff",
    "angle_*": "#ffffff",
}
GRATINGS = {"horizontal_*": "#ffc857", "vertical_*": "#4fd6d6"}
OBJECTS = {
    "opening": "#283141",
    "entry": "#7c8fb5",
    "door": "#4fd69c",
    "way_out": "#ff9558",
    "*_figure": "#93a1b5",
    "*_tip": "#ffffff",
    "striped_*": "#ffc857",
    "barred_*": "#4fd6d6",
}


def _worth_listing(on: Collection[str]) -> list[str]:
    """A shape is left out if its kind is known."""
    implied = {port.partition("_")[2] for port in on if port.startswith(KINDS)}
    plain = {port for port in on if not re.search(HIDDEN, port)}
    return sorted(plain - implied, key=lambda port: (port.startswith(KINDS), port))


PANELS = (
    Picture("Retina", "vision.retina", RETINA, by_copy),
    Picture("V1", "vision.v1", V1, by_copy),
    Picture("Gratings", "vision.gratings", GRATINGS, by_copy),
    Picture("Objects", "vision.objects", OBJECTS, by_copy),
    Seen("vision/out/", _worth_listing),
)
