"""Boxes and arrows, drawn from a network's structure."""

import math
from collections.abc import Mapping

from matplotlib.figure import Figure

from launch.inspect.structure import Structure, neurons_in, part_of
from subsystems.agent import BODY

MOST_LISTED = 12  # subnets in a subsystem's box
INSIDE, OUTSIDE, FIXED, PLASTIC = "#dbe9f6", "#eeeeee", "#555555", "tab:red"

Edge = tuple[str, str]


def draw_subsystems(structure: Structure) -> Figure:
    """The subsystems and the body, with an arrow wherever one hears ports of another."""
    plastic = {link.target for link in structure.links if link.learning}
    boxes = {}
    for part, subnets in structure.parts.items():
        kept = sorted(subnets, key=lambda s: (s.name not in plastic, -s.neurons))[:MOST_LISTED]
        lines = [
            f"{s.name.partition('.')[2] + '*' * (s.name in plastic):<16} {s.neurons:>7,}"
            for s in subnets
            if s in kept
        ]
        if rest := [subnet for subnet in subnets if subnet not in kept]:
            lines.append(f"{f'{len(rest)} more':<16} {neurons_in(rest):>7,}")
        boxes[part] = "\n".join([part.upper(), *lines])
    traffic = structure.traffic
    others = {end: end.upper() for edge in traffic for end in edge if end not in boxes}
    if BODY in others:
        others[BODY] += "\nlight, bump, heading\nand words in\nmoves, replies out"
    title = "Subnets and their neurons; * has learning synapses. An arrow counts ports."
    arrows = {edge: (str(count), FIXED) for edge, count in traffic.items()}
    return _draw(boxes, others, arrows, title)


def draw_subnets(structure: Structure, part: str) -> Figure:
    """One subsystem's subnets, the links between them, and the subsystems that it talks to."""
    boxes = {s.name: f"{s.name.partition('.')[2]}\n{s.neurons:,}" for s in structure.parts[part]}
    arrows: dict[Edge, tuple[str, str]] = {}
    for link in sorted(structure.links, key=lambda link: bool(link.learning)):
        source, target = (n if n in boxes else part_of(n) for n in (link.source, link.target))
        if source != target:
            arrows[source, target] = "", PLASTIC if link.learning else FIXED
    others = {end: end.upper() for edge in arrows for end in edge if end not in boxes}
    return _draw(boxes, others, arrows, f"The subnets of {part}; red links learn.")


def _draw(
    boxes: dict[str, str],
    others: dict[str, str],
    arrows: Mapping[Edge, tuple[str, str]],
    title: str,
) -> Figure:
    figure = Figure(figsize=(13, 9), dpi=100)
    axes = figure.add_axes((0, 0, 1, 0.95), xlim=(-1.3, 1.3), ylim=(-1.35, 1.35))
    axes.set_axis_off()
    figure.suptitle(title, parse_math=False)
    places = _places([*others, *boxes], list(arrows))
    patches = {
        name: axes.text(
            *places[name],
            text,
            ha="center",
            va="center",
            multialignment="left",
            family="monospace",
            size=9,
            parse_math=False,
            bbox={"boxstyle": "round,pad=0.6", "fc": INSIDE if name in boxes else OUTSIDE},
        ).get_bbox_patch()
        for name, text in (boxes | others).items()
    }
    figure.draw_without_rendering()  # gives the patches their sizes, at which the arrows stop
    for (source, target), (label, colour) in arrows.items():
        style = {"arrowstyle": "-|>", "color": colour, "connectionstyle": "arc3,rad=0.08"}
        ends = {"patchA": patches[source], "patchB": patches[target]}
        axes.annotate("", places[target], places[source], arrowprops=style | ends, zorder=1)
        (x0, y0), (x1, y1) = places[source], places[target]
        middle = (x0 + x1) / 2 + 0.03 * (y1 - y0), (y0 + y1) / 2 - 0.06 * (x1 - x0)
        if label:
            patch = {"fc": "white", "ec": "none", "pad": 1}
            axes.text(*middle, label, ha="center", va="center", size=9, bbox=patch)
    return figure


def _places(names: list[str], edges: list[Edge]) -> dict[str, tuple[float, float]]:
    """The best connected box in the middle, and the rest in a ring, each beside a neighbour."""
    joined = {frozenset(edge) for edge in edges}
    hub = max(names, key=lambda name: sum(name in pair for pair in joined))
    rest, ring = [name for name in names if name != hub], list[str]()
    while rest:
        ring.append(next((name for name in rest if {name, *ring[-1:]} in joined), rest[0]))
        rest.remove(ring[-1])
    angles = {name: math.pi - math.tau * n / len(ring) for n, name in enumerate(ring)}
    return {hub: (0, 0)} | {name: (math.cos(a), math.sin(a)) for name, a in angles.items()}
