"""The body's share of reading: from typed text to the names of word ports, a token at a time."""

import re
from collections.abc import Collection, Iterable, Iterator

from cabot_common.files import Settings
from subsystems.parser.language.lexicon import END, SIGNALS, UNKNOWN
from subsystems.parser.language.reading import read_lexicon

MOST_LETTERS = 16
SPELT = "<letters>"
"""In a reply, this stands for the word that the parser's letter assemblies spell."""

_SMALL = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_NAMES = dict(zip([*range(1, 20), *range(20, 100, 10)], f"{_SMALL} {_TENS}".split(), strict=True))

_PLAIN = str.maketrans({"’": "'", "º": "°", "˚": "°", '"': " ", "“": " ", "”": " "})
# A sign, a point or a slash stays with its digits, so that "-90" and "1.5" are never read as 90
# and as 1 and 5. A hyphen before a letter only separates: "forty-five", "45-degree".
_TOKEN = re.compile(
    r"""
      (?P<number> (?: [-+.] | (?<!\S) , )? \d+ (?: [-.,:/] \d+ )* )
    | (?P<word> [^\W\d_]+ (?: ' [^\W\d_]+ )* ) (?P<point> \. (?!\d) )?
    | (?<= \w ) - (?= [^\W\d_] )
    | (?P<sign> [.!?]+ (?!\d) | \S )
    """,
    re.VERBOSE,
)
_NUMBER = re.compile(r"([0-9]{0,3})(?:\.([0-9]{1,2}))?")
_LETTERS = re.compile(f"[a-z]{{1,{MOST_LETTERS}}}")


class Speller:
    """Folds case, splits off punctuation, spells digits as words and maps spellings.

    `words` are the ports of a brain that was built with another lexicon than that of `settings`.
    """

    def __init__(self, settings: Settings, words: Collection[str] | None = None) -> None:
        lexicon = read_lexicon(settings)
        self._words = set(lexicon.words if words is None else words) - {*SIGNALS}
        self._spellings = lexicon.spellings

    def spell(self, text: str) -> list[str]:
        """The words of a line, and then `end`.

        One that the lexicon lacks is `unknown`, or `unknown.xyzzy` if it is of plain letters.
        """
        spelt = ((token, word) for token in self._tokens(text) for word in self._spell(token))
        return [
            f"{word}.{token}" if word == UNKNOWN and _LETTERS.fullmatch(token) else word
            for token, word in spelt
        ] + [END]

    def shown(self, text: str) -> list[str]:
        """The same without `end`, but with an unknown word as it was typed."""
        spelt = ((token, word) for token in self._tokens(text) for word in self._spell(token))
        return [token if word == UNKNOWN else word for token, word in spelt]

    def unknown(self, text: str) -> list[str]:
        """The tokens of a line that are not in the lexicon."""
        return list(dict.fromkeys(t for t in self._tokens(text) if UNKNOWN in self._spell(t)))

    def _tokens(self, text: str) -> Iterator[str]:
        for match in _TOKEN.finditer(text.casefold().translate(_PLAIN)):
            if match["point"] and match[0] not in self._spellings:
                yield from (match["word"], ".")
            elif match["sign"]:
                yield match[0][0]
            elif match.lastgroup:
                yield match[0]

    def _spell(self, token: str) -> list[str]:
        if token in self._words:
            return [token]
        if number := _NUMBER.fullmatch(token):
            words = _in_words(int(number[1] or 0))
            if decimals := (number[2] or "").rstrip("0"):
                words += ["decimal", *(_NAMES.get(int(digit), "zero") for digit in decimals)]
        else:
            words = self._spellings.get(token, "").split()
        return words if words and self._words.issuperset(words) else [UNKNOWN]


def ports_of(word: str) -> list[str]:
    """The input ports that present one of the words of `Speller.spell`."""
    name, _, letters = word.partition(".")
    places = enumerate(letters, start=1)
    return [f"body.word.{name}", *(f"body.letter.{place}.{letter}" for place, letter in places)]


def letters_of(ports: Iterable[str]) -> str:
    """The word that is spelt by the parser's letters among these output ports."""
    found = (port.split(".")[2:] for port in ports if port.startswith("parser.letter."))
    return "".join(letter for _, letter in sorted((int(at), letter) for at, letter in found))


def written(words: Iterable[str]) -> str:
    """A reply's words as text. A word that is only punctuation follows the last one closely."""
    return re.sub(r" (?=[,:;](?: |$))", "", " ".join(words)).strip(",:; ")


def _in_words(number: int) -> list[str]:
    hundreds, rest = divmod(number, 100)
    words = [_NAMES[hundreds], "hundred"] if hundreds else []
    parts = [rest] if rest in _NAMES else [rest - rest % 10, rest % 10]
    return words + [_NAMES[part] for part in parts if part]
