"""Write docs/plan-listing.md from the shipped plans: python -m benchmarks.agent.plan_listing"""

import ast
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from cabot.circuits import outputs
from cabot_common.files import Settings
from subsystems.agent import build_agent
from subsystems.declared import body_of, slots_of
from subsystems.planning.facts import OWN
from subsystems.planning.language.program import Definition, Program
from subsystems.planning.reading import read_plans

PAGE = Path(__file__).parents[2] / "docs" / "plan-listing.md"
OPENING = """# The shipped plans and facts

This page lists all that [a plan](plans.md) can call or test. A plan in **bold** is a command, and
one in *italics* is a function. `python -m benchmarks.agent.plan_listing` writes the page.
"""


def packs(program: Program) -> Iterator[str]:
    """A section for each file, with its plans and then its facts."""
    for source in dict.fromkeys(plan.place.source for plan in program.plans.values()):
        yield f"## {Path(source.name).stem}\n\n{ast.get_docstring(ast.parse(source.text))}\n"
        yield "| Plan | What it does |\n|---|---|"
        for name, plan in program.plans.items():
            if plan.place.source == source and not plan.reflex:
                mark = "**" if plan.act else "*" if program.formula(name) else ""
                yield f"| {mark}`{name}({', '.join(plan.parameters)})`{mark} | {plan.doc} |"
        rows = [
            f"| `{name}` | {_meaning(fact, name in program.facts)} |"
            for name, fact in (program.facts | program.derived).items()
            if fact.place.source == source and not name.isupper()
        ]
        yield "\n".join(["", "| Fact | What it holds |\n|---|---|", *rows, ""] if rows else [""])
        own = (n for n, d in program.derived.items() if n.isupper() and d.place.source == source)
        if constants := ", ".join(f"`{name}`" for name in own):
            yield f"Its constants are {constants}.\n"


def _meaning(fact: Definition, declared: bool) -> str:
    form = f"`{ast.unparse(fact.expression)}`" if declared or not fact.doc else ""
    return " ".join(filter(None, [fact.doc, form]))


def families(names: Iterable[str]) -> Iterator[str]:
    """A row for the ports that differ only in their last part, and beginnings that end alike."""
    ends, alike = defaultdict(list), defaultdict(list)
    for name in names:
        ends[name.rpartition(".")[0]].append(name.rpartition(".")[2])
    for start, listed in ends.items():
        is_run = len(listed) > 3 and all(end.isdecimal() for end in listed)
        alike[f"{listed[0]} to {listed[-1]}" if is_run else ", ".join(listed)].append(f"`{start}`")
    return (f"| {', '.join(starts)} | {listed} |" for listed, starts in alike.items())


def main() -> None:
    settings = Settings()
    ports = [*body_of(settings).ports, *outputs(build_agent(0, settings))]
    skipped = (
        "planning.",
        "parser.say.",
        "parser.frame.",
        "parser.letter.",
        "body.eye",
        "body.light",
    )
    slots = (f"{slot}.{value}" for slot, values in slots_of(settings).items() for value in values)
    lines = [
        OPENING,
        *packs(read_plans(settings).program),
        "## The clause's slots\n\n| Slot | Values |\n|---|---|",
        *families(slots),
        "\n## Ports\n\n[Vision](vision.md) and [the map](map.md) explain theirs.",
        *(f"`{name}`: {meaning}" for name, meaning in OWN.items()),
        "\n| A port is one of these, a dot, | and one of these |\n|---|---|",
        *families(port for port in ports if not port.startswith(skipped)),
    ]
    PAGE.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
