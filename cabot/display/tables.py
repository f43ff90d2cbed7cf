"""A network as tables of HTML, for a notebook."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import fields
from html import escape
from typing import Any

import numpy as np

from cabot.groups import Subnet
from cabot.neurons import FLIF
from cabot.projection import Projection

OPEN_ROWS = 20  # a network with more subnets, or more joined pairs of them, is shown folded
MOST_ROWS = 300  # in one table


def summary(subnets: Sequence[Subnet], projections: Sequence[Projection]) -> str:
    """One line of plain text."""
    neurons = _counted(sum(subnet.size for subnet in subnets), "neuron")
    return (
        f"{neurons} in {_counted(len(subnets), 'subnet')}, "
        f"{_counted(len(projections), 'projection')}"
    )


def network(subnets: Sequence[Subnet], projections: Sequence[Projection]) -> str:
    """The subnets, and the projections between each pair of them. No synapse is built for this."""
    title = f"<p><b>Network</b>: {summary(subnets, projections)}</p>"
    pairs = {(each.source.subnet, each.target.subnet) for each in projections}
    if max(len(subnets), len(pairs)) <= OPEN_ROWS:
        return title + _subnets(subnets) + _projections(projections)
    parts: defaultdict[str, tuple[list[Subnet], list[Projection]]] = defaultdict(lambda: ([], []))
    for subnet in subnets:
        parts[subnet.part][0].append(subnet)
    for projection in projections:
        parts[projection.target.subnet.part][1].append(projection)
    return title + "".join(
        f"<details><summary><b>{escape(part)}</b>: {summary(own, incoming)}</summary>"
        f"{_subnets(own)}{_projections(incoming)}</details>"
        for part, (own, incoming) in parts.items()
    )


def _subnets(subnets: Sequence[Subnet]) -> str:
    names = [field.name for field in fields(FLIF)]
    rows = [
        [each.name, f"{each.size:,}", *(_spread([getattr(each.neuron, name)]) for name in names)]
        for each in subnets
    ]
    return _table(["subnet", "neurons", *names], rows)


def _projections(projections: Sequence[Projection]) -> str:
    pairs: defaultdict[tuple[str, str], list[Projection]] = defaultdict(list)
    for each in projections:
        pairs[each.source.subnet.name, each.target.subnet.name].append(each)
    rows = []
    for (source, target), own in pairs.items():
        connectors = _tally(type(each.connector).__name__ for each in own)
        rules = _tally(type(each.learning).__name__ if each.learning else "fixed" for each in own)
        rows.append([source, target, connectors, rules, _spread([each.delay for each in own])])
    return _table(["from", "to", "projections", "learning", "delay"], rows)


def _table(header: list[str], rows: list[list[str]]) -> str:
    if not rows:
        return ""
    head = "".join(f"<th>{escape(cell)}</th>" for cell in header)
    body = "".join(
        f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>"
        for row in rows[:MOST_ROWS]
    )
    rest = f"<p>and {len(rows) - MOST_ROWS:,} more</p>" if len(rows) > MOST_ROWS else ""
    # The classes stop a notebook from reading dollar signs in a name as mathematics.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{rest}"
    )


def _spread(values: list[Any]) -> str:
    """The range of some numbers and arrays."""
    low, high = np.hstack(values).min(), np.hstack(values).max()
    return f"{low:g} to {high:g}" if low < high else f"{low:g}"


def _tally(kinds: Iterable[str]) -> str:
    counts = Counter(kinds)
    return ", ".join(
        f"{count:,} {kind}" if counts.total() > 1 else kind for kind, count in counts.most_common()
    )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
