"""The body's share of reading: from typed text to the names of word ports, a token at a time."""

import re
from collections.abc import Collection, Iterator

from cabot_common.files import Settings
from subsystems.parser.language.lexicon import END, UNKNOWN, Lexicon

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
_WHOLE_NUMBER = re.compile(r"([0-9]{1,3})(?:\.00?)?")


class Speller:
    """Folds case, splits off punctuation, spells digits as words and maps spellings.

    `words` are the ports of a brain that was built with another lexicon than that of `settings`.
    """

    def __init__(self, settings: Settings, words: Collection[str] | None = None) -> None:
        lexicon = settings.get("lexicon", Lexicon)
        self._words = set(lexicon.words if words is None else words) - {UNKNOWN, END}
        self._spellings = lexicon.spellings

    def spell(self, text: str) -> list[str]:
        """The words of a line, with `unknown` for any that the lexicon lacks, and then `end`."""
        return [word for token in self._tokens(text) for word in self._spell(token)] + [END]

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
        if number := _WHOLE_NUMBER.fullmatch(token):
            words = _in_words(int(number[1]))
        else:
            words = self._spellings.get(token, "").split()
        return words if words and self._words.issuperset(words) else [UNKNOWN]


def _in_words(number: int) -> list[str]:
    hundreds, rest = divmod(number, 100)
    words = [_NAMES[hundreds], "hundred"] if hundreds else []
    parts = [rest] if rest in _NAMES else [rest - rest % 10, rest % 10]
    return words + [_NAMES[part] for part in parts if part]
