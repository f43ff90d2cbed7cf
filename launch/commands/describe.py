"""`describe`: the subnets, ports and links of the network that would be run."""

import argparse
import json
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

from launch.commands.flags import at_least, picture

if TYPE_CHECKING:
    from launch.inspect.structure import Structure

FORMAT = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("part", nargs="?", metavar="SUBSYSTEM", help="only this one, with its ports and links")
    add("--seed", type=at_least(0), default=0, metavar="N", help="of the network (0)")
    add("--json", action="store_true", help="print every subnet, port and link as JSON")
    add("--plot", type=picture, metavar="FILE", help="draw a diagram: PNG, SVG or PDF")


def run(args: argparse.Namespace) -> int:
    from cabot_common.files import InputError, suggest
    from launch.inspect.structure import Structure
    from subsystems.agent import build_agent

    net = build_agent(args.seed, args.settings)
    if args.part not in (None, *net.parts):
        hint = suggest(args.part, net.parts) or f"; there are {', '.join(net.parts)}"
        raise InputError(f"there is no subsystem {args.part!r}{hint}")
    structure = Structure.of(net).only([args.part]) if args.part else Structure.of(net)

    if args.json:
        print(json.dumps({"format": FORMAT} | asdict(structure)))
    else:
        details = _details(structure, args.part) if args.part else _traffic(structure)
        print("\n".join([*_subnets(structure), *details]))
    if args.plot:
        from launch.plots.structure import draw_subnets, draw_subsystems

        figure = draw_subnets(structure, args.part) if args.part else draw_subsystems(structure)
        figure.savefig(args.plot)
    return 0


def _subnets(structure: "Structure") -> Iterator[str]:
    yield f"{'subnet':36}{'neurons':>10}{'assemblies':>12}{'synapses in':>13}  learning"
    for subnets in structure.parts.values():
        for subnet in subnets:
            links = [link for link in structure.links if link.target == subnet.name]
            synapses = sum(link.synapses for link in links)
            rules = ", ".join(sorted({link.learning for link in links if link.learning}))
            counts = f"{subnet.neurons:10,}{subnet.assemblies or '':12}{synapses:13,}"
            yield f"{subnet.name:36}{counts}  {rules}".rstrip()
        yield ""


def _traffic(structure: "Structure") -> Iterator[str]:
    for (sender, receiver), ports in sorted(structure.traffic.items()):
        yield f"{f'{sender} -> {receiver}':36}{ports:10,} port{'s' * (ports > 1)}"
    neurons = sum(subnet.neurons for subnet in structure.subnets)
    yield f"\n{neurons:,} neurons in {len(structure.subnets)} subnets."
    yield "Name a subsystem to see its ports and links."


def _details(structure: "Structure", part: str) -> Iterator[str]:
    yield _paragraph("inputs", (port.name for port in structure.ports if part in port.heard_by))
    yield _paragraph("outputs", (p.name for p in structure.ports if p.name.startswith(f"{part}.")))
    yield f"{'link':64}{'synapses':>10}  learning"
    for link in structure.links:
        ends = f"{link.source} -> {link.target}"
        yield f"{ends:64}{link.synapses:10,}  {link.learning or ''}".rstrip()


def _paragraph(title: str, names: Iterable[str]) -> str:
    wrapped = textwrap.fill("  ".join(names) or "none", 98, break_on_hyphens=False)
    return f"{title}\n{textwrap.indent(wrapped, '  ')}\n"
