"""Run the published models, and rewrite the manual's table of results and its pictures.

    python -m benchmarks.models [MODEL ...] [--margins] [--jobs N]

With --margins it rewrites instead how far each value that we chose for a preset can move.
"""

import argparse
from pathlib import Path

from benchmarks.models import margins, results
from benchmarks.models.measuring import rewrite
from launch.commands.flags import at_least, most_jobs

DOCS = Path(__file__).parents[2] / "docs"


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.models",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    known = list(results.TABLE)
    parser.add_argument("models", nargs="*", metavar="MODEL", help=f"of {', '.join(known)} (all)")
    parser.add_argument("--margins", action="store_true", help="move each of our values")
    parser.add_argument("--jobs", type=at_least(1), default=most_jobs(), metavar="N")
    args = parser.parse_args()
    if unknown := [name for name in args.models if name not in known]:
        parser.error(f"{unknown[0]} is not one of {', '.join(known)}")

    for name in args.models or known:
        if args.margins:
            page, rows = DOCS / "models" / "margins.md", margins.rows(name, args.jobs)
        else:
            page, rows = DOCS / "models.md", results.rows(name, args.jobs, DOCS / "images")
        lines = []
        for cells in rows:
            lines.append("|" + "".join(f" {cell} |" if cell else " |" for cell in cells))
            print(lines[-1], flush=True)
        page.write_text(rewrite(page.read_text(encoding="utf-8"), name, lines), encoding="utf-8")


if __name__ == "__main__":
    main()
