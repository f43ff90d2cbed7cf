"""Quadruples, and the files that people keep them in."""

import csv
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from cabot_common.files import InputError, read_text
from cabot_common.files.errors import quote
from cabot_common.files.text import plain, straighten

MOST_QUADRUPLES = 250_000
LONGEST_LINE = 500  # characters

LABELS = {"v": "V", "vp": "V", "verb": "V", "n": "N", "np": "N", "noun": "N"}
WORDS = "a verb, a noun, a preposition and a noun"

# No two neighbouring fields are both numbers, so a comma between digits is part of one: 1,000.
_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
_SEMICOLON = re.compile(";")
_TAB = re.compile("\t")
_REMARK = re.compile(r"\s*(#+(\s|$)|sep=.$)")  # not "#N/A", which is a spreadsheet's error
_SENTENCE = re.compile(r"\d[\d.,]*(e\+?\d+)?")


class Quadruple(NamedTuple):
    """Four words in lower case, and "V" or "N" if the attachment is known."""

    verb: str
    noun1: str
    preposition: str
    noun2: str
    label: str | None = None


def read(path: Path, need_labels: bool = False) -> list[Quadruple]:
    """The quadruples of a file, one to a line."""
    return parse(read_text(path), str(path), need_labels)


def parse(text: str, source: str, need_labels: bool = False) -> list[Quadruple]:
    """The quadruples of a text. Blank lines, `# ` comments and a row of headings are skipped."""
    rows: dict[int, list[str]] = {}
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if _REMARK.match(line):
            continue
        if len(line) > LONGEST_LINE:
            raise InputError(f"{source}: line {number}: is over {LONGEST_LINE} characters long")
        fields = _fields(line)
        if fields and (rows or not _are_headings(fields, f"{source}: line {number}")):
            rows[number] = fields
        if len(rows) > MOST_QUADRUPLES:
            raise InputError(f"{source}: has more than the limit of {MOST_QUADRUPLES:,} quadruples")
    if not rows:
        raise InputError(f"{source}: has no quadruples; each line needs {WORDS}")

    # Whether a final "V" after three words is a noun, or shows that a word is missing.
    labelled = 2 * sum(fields[-1] in LABELS for fields in rows.values()) >= len(rows)
    quadruples = []
    for number, fields in rows.items():
        try:
            quadruples.append(_quadruple(fields, labelled, need_labels))
        except ValueError as error:
            line = quote(lines[number - 1].strip())
            raise InputError(f"{source}: line {number}: {error}: {line}") from None
    return quadruples


def question(text: str) -> Quadruple:
    """The quadruple that was typed after `--ask`."""
    line = " ".join(straighten(plain(text)).split()).rstrip(".?")
    words = _fields(line) if len(line) <= LONGEST_LINE else []
    if len(words) != 4:
        raise InputError(f'--ask {quote(text)}: needs {WORDS}, as in "saw girl with telescope"')
    return Quadruple(*words)


def _fields(line: str) -> list[str]:
    """Split at the commas, semicolons or tabs if there are enough of them, and else at spaces."""
    line = unicodedata.normalize("NFKC", line).casefold()
    cells = line.split()
    for separator in (_COMMA, _SEMICOLON, _TAB):
        if len(separator.findall(line)) >= 3:
            cells = next(
                csv.reader([separator.sub("\t", line)], "excel-tab", skipinitialspace=True)
            )
            break
    fields = ("_".join(cell.replace('"', " ").split()) for cell in cells)
    return [field for field in fields if field]


def _are_headings(fields: list[str], place: str) -> bool:
    verb, preposition = (
        next((column for column, field in enumerate(fields[:-1]) if field in names), None)
        for names in (("v", "verb"), ("p", "prep", "preposition"))
    )
    if verb is None or preposition is None:
        return False
    if preposition != verb + 2:
        raise InputError(f"{place}: the columns must be in this order: {WORDS}")
    return True


def _quadruple(fields: list[str], labelled: bool, need_label: bool) -> Quadruple:
    words = fields[1:] if _SENTENCE.fullmatch(fields[0]) else fields[:]
    label = None
    if words and words[-1] in LABELS and (labelled or len(words) > 4):
        label = LABELS[words.pop()]
    if len(words) == 5 and label is None:
        raise ValueError(f"the label after the four words must be V or N, not {quote(words[-1])}")
    if len(words) != 4:
        raise ValueError(f"needs four words ({WORDS}), not {len(words)}")
    if label is None and need_label:
        raise ValueError("needs the label V or N, to be learnt from")
    return Quadruple(words[0], words[1], words[2], words[3], label)
