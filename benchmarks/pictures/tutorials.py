"""Follow the tutorials, and keep the pictures that their code draws.

python -m benchmarks.pictures.tutorials [NAME ...]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from PIL import Image

from benchmarks.tools.pages import blocks, follow, working_in

DOCS = Path(__file__).parents[2] / "docs"


def draw(page: Path) -> None:
    names: dict[str, Any] = {}
    with TemporaryDirectory() as folder, working_in(Path(folder)):
        for kind, text in blocks(page):
            follow(kind, text, names)
            if "read_map(" in text:  # here the page shows what a notebook would
                Path("path.png").write_bytes(names["agent"]._repr_png_())
        for picture in Path().glob("*.png"):
            with Image.open(picture) as image:
                small = image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
            small.save(DOCS / "images" / "tutorials" / picture.name, optimize=True)


if __name__ == "__main__":
    for page in sorted((DOCS / "tutorials").glob("*.md")):
        if page.stem in sys.argv[1:] or not sys.argv[1:]:
            draw(page)
