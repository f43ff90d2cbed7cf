"""Running a model as a user would, and putting its rows into a page."""

import json
import re
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from typing import NamedTuple

from launch.cli import main


class Figure(NamedTuple):
    mean: float
    deviation: float | None


class Refused(Exception):
    """The command's settings are out of range."""


def measure(*words: str) -> dict[str, Figure]:
    """The figures that `python -m launch` prints for these words, by their measures."""
    with redirect_stdout(StringIO()) as printed, redirect_stderr(StringIO()) as errors:
        status = main([*words, "--json"])
    if status == 130:
        raise KeyboardInterrupt
    if status:
        raise (Refused if status == 2 else RuntimeError)(errors.getvalue().strip())
    figures = json.loads(printed.getvalue())["figures"]
    return {each["measure"]: Figure(each["ours"], each["deviation"]) for each in figures}


def rewrite(page: str, model: str, rows: list[str]) -> str:
    """Replace a model's rows of a table, from the link that bears its name to the next such."""
    own = re.compile(rf"^\| \[`{model}`\].*\n(\|(?! \[`).*\n)*", re.MULTILINE)
    if len(own.findall(page)) != 1:
        raise ValueError(f"exactly one row of the page must start with [`{model}`]")
    return own.sub(lambda _: "".join(f"{row}\n" for row in rows), page)
