import pytest
from hypothesis import given, strategies as st

from cabot_common.files import Settings
from subsystems.parser import Speller
from subsystems.parser.language.reading import read_lexicon

SPELLER = Speller(Settings())
WORDS = read_lexicon(Settings()).words


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Turn LEFT.", "turn left period"),
        ("90°", "ninety degree"),
        ("45-degree", "forty five degree"),
        ("forty-five", "forty five"),
        ("2ft", "two foot"),
        ("3m", "three metre"),
        ("2.0 meters", "two metre"),
        ("1.5m", "one decimal five metre"),
        (".05", "decimal zero five"),
        ("0.50", "decimal five"),
        ("Zigzag café", "unknown.zigzag unknown"),
        ("x" * 17, "unknown"),
        ("215", "two hundred fifteen"),
        ("Let’s go", "let us go"),
        ("left,90", "left comma ninety"),
        ("left 90.Stop?!", "left ninety period stop period"),
        ('"stop"', "stop"),
        ("2 ft. back", "two foot back"),
    ],
)
def test_spelling(text, words):
    assert SPELLER.spell(text) == [*words.split(), "end"]


@pytest.mark.parametrize(
    "number",
    [
        "1.555",
        "0.0",
        "1,5",
        ",5",
        "-90",
        "−90",
        "- 90",
        "+5",
        "2-3",
        "1/3",
        "3²",
        "1000",
        "2.000",
        "٣",
    ],
)
def test_a_number_that_is_not_plain_is_never_read_as_another(number):
    assert "unknown" in SPELLER.spell(f"move {number} m")


def test_unknown_tokens_are_named_once_each():
    assert SPELLER.unknown("Jump 1,5 m and jump") == ["jump", "1,5"]


def test_a_brain_hears_only_its_own_words():
    assert Speller(Settings(), ["amble", "two"]).spell("amble 2 ft") == [
        "amble",
        "two",
        "unknown.ft",
        "end",
    ]


@given(st.text())
def test_any_text_becomes_words_with_one_end(text):
    words = SPELLER.spell(text)
    assert {word.partition(".")[0] for word in words} <= set(WORDS)
    assert words.index("end") == len(words) - 1
