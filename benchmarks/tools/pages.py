"""The manual's fenced blocks, and running them as a reader would."""

import re
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```", re.DOTALL | re.MULTILINE)
FILE_NAME = re.compile(r"# (\w+\.(?:py|toml|plan))\n")


def blocks(page: Path) -> list[tuple[str, str]]:
    """Each block's language and text."""
    return [(kind, text) for _, kind, text in BLOCK.findall(page.read_text(encoding="utf-8"))]


@contextmanager
def working_in(folder: Path) -> Iterator[None]:
    """As though Python had been started in a folder."""
    sys.path.insert(0, str(folder))
    try:
        with chdir(folder):
            yield
    finally:
        sys.path.remove(str(folder))


def follow(kind: str, text: str, names: dict[str, Any]) -> None:
    """Save a block whose first line names a file, and run any other block of Python."""
    if named := FILE_NAME.match(text):
        Path(named[1]).write_text(text, encoding="utf-8")
    elif kind == "python":
        exec(compile(text, "<the manual>", "exec"), names)
