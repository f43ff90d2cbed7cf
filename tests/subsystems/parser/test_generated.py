"""Sentences drawn from the grammar file, typed back to back into one parser."""

from itertools import pairwise
from typing import NamedTuple

from hypothesis import given, settings, strategies as st

from cabot_common.files import Settings
from cabot_common.legacy.config import first_names
from subsystems.parser.language.reading import read_language

LANGUAGE = read_language(Settings())
GRAMMAR, LEXICON = LANGUAGE.grammar, LANGUAGE.lexicon
# Only the first release's rules are drawn: later ones must not change what those lines mean.
CLAUSES, PHRASES = (
    [name for name in getattr(GRAMMAR, table) if name in first_names()[table]]
    for table in ("clauses", "phrases")
)
ROLES = {role for name in PHRASES for role in LANGUAGE.roles_of(name)}
ASIDES = [it for it in LEXICON.terminals[GRAMMAR.aside] if not LEXICON.words[it].entry.means]
VERBS, WAYS, AMOUNTS, FREE = LANGUAGE.condition("Verb Way Amount Way|Amount|Times")
SEEDED = st.randoms(use_true_random=True)
PLACES = {"hundreds": 100, "tens": 10, "ones": 1}
LIMITS = {"degree": 360, "foot": 30, "metre": 30, "yard": 30, "inch": 360, "centimetre": 360}


class Drawn(NamedTuple):
    phrases: list
    frame: dict
    roles: set


def draw_words(rng, pattern):
    position, words = rng.choice(pattern.first), []
    while True:
        words.append(rng.choice(LEXICON.terminals[position.terminal]))
        onward = [place for place in pattern.positions if position in place.after]
        if position in pattern.last and (not onward or len(words) > 8 or rng.random() < 0.5):
            return words
        position = rng.choice(onward)


def begins_a_phrase(words):
    for pattern in map(LANGUAGE.patterns.get, PHRASES):
        possible = pattern.first
        for word in words:
            reached = [place for place in possible if word in LEXICON.terminals[place.terminal]]
            possible = [place for place in pattern.positions if set(reached) & set(place.after)]
        if reached:
            return True
    return False


def meaning(name, words):
    """A phrase's features, with its number worked out by arithmetic."""
    phrase, features, number = GRAMMAR.phrases[name], set(), 0
    features.update(phrase.means.split())
    texts = [] if phrase.idiom else [LEXICON.words[word].entry.means for word in words]
    for feature in " ".join(texts).split():
        slot, _, digit = feature.partition(".")
        if slot not in PLACES:
            features.add(feature)
        elif slot == "hundreds" and number:
            number *= 100
        else:
            number *= 100 if slot == "tens" and number < 10 else 1  # "one eighty"
            number += PLACES[slot] * int(digit)
    if name == "Times":
        return features | ({f"times.{number}"} if number > 1 else set())
    digits = {slot: number // place % 10 for slot, place in PLACES.items()}
    return features | {f"{slot}.{digit}" for slot, digit in digits.items() if digit}


def frame_of(features):
    frame = {}
    for slot, _, value in (it.partition(".") for it in features if "." in it):
        if slot in PLACES:
            frame["amount"] = frame.get("amount", 0) + PLACES[slot] * int(value)
        else:
            frame[slot] = int(value) if slot == "times" else value
    return frame


def draw_clause(rng, topic):
    """A clause, or None if the draw broke one of its conditions."""
    clause = GRAMMAR.clauses[rng.choice(CLAUSES)]
    allowed = [role for role in clause.allowed if role in ROLES]
    verbs = [role for role in allowed if role in VERBS]
    verb = [role for role in clause.required if role in VERBS] or rng.choice([[], *zip(verbs)])
    rest = [role for role in allowed if role not in VERBS]
    rest = [role for role in rest if role in clause.required or rng.random() < 0.4]
    if FREE.issuperset(rest) and not {"Backward", "Side"} <= set(rest):
        rng.shuffle(rest)
    if "Make" in verb and "Distance" in rest:  # "take a left two steps ..." is a turn
        rest.sort(key=lambda role: role == "Side")

    phrases, features = [], {*verb, *rest}
    for role in [*verb, *rest]:
        name = rng.choice([name for name in PHRASES if LANGUAGE.roles_of(name) == [role]])
        phrases.append(draw_words(rng, LANGUAGE.patterns[name]))
        features |= meaning(name, phrases[-1])
    features |= topic if "pronoun" in features else set()

    frame = frame_of({f"act.{clause.act}", *clause.means.split(), *features})
    if (
        not all(options & features for options in LANGUAGE.condition(clause.when))
        or any(options & features for options in LANGUAGE.condition(clause.unless))
        or frame.get("amount", 0) > LIMITS.get(frame.get("unit"), 0)
        or "shape.sign" in features  # it may be a taught word, which cannot be typed
        or {"bare", "Go"} <= features
        or {"veer", "bear", "come"} & {word for phrase in phrases for word in phrase}
        or (
            phrases and phrases[0][-1:] == ["back"] and not features & AMOUNTS
        )  # "and back" is a return
        or "open" in features  # "turn and" is whole only with a second verb
    ):
        return None
    return Drawn(phrases, frame, {*verb, *rest})


def links(before, after):
    """What can join two clauses and leave no doubt that they are two."""
    ways = [["and"], ["then"]]
    # "Turn left, ten degrees" and "ten degrees, left" may each be one clause.
    lacking = [kind for kind in (WAYS, AMOUNTS) if not before.roles & kind]
    if after.roles & VERBS or len(lacking) != 1 or not after.roles & lacking[0]:
        ways += [["comma"], ["period"]]
    # With nothing between, the second verb might be a restart, or the noun in "make a left turn".
    if after.roles & VERBS and before.roles & VERBS - {"Make"} and len(before.roles) > 1:
        ways += [[]] * 3
    return ways


def draw_line(rng):
    phrases, clauses, topic = [], [], set()
    length = rng.randint(1, 4)
    while len(clauses) < length:
        if not (clause := draw_clause(rng, topic)):
            continue
        link = rng.choice(links(clauses[-1], clause) if clauses else [[], ["first"]])
        longer = [phrase for phrase in [*phrases, link, *clause.phrases] if phrase]
        # Where a word could also go on with the phrase before it, the words have another reading.
        if any(begins_a_phrase([*one, two[0]]) for one, two in pairwise(longer)):
            continue
        phrases = longer
        clauses.append(clause)
        if "shape" in clause.frame:
            slots = {"shape", "pattern"} & clause.frame.keys()
            topic = {f"{slot}.{clause.frame[slot]}" for slot in slots}
    words = [word for phrase in phrases for word in phrase]
    if rng.random() < 0.3:
        words.insert(rng.randint(0, len(words)), rng.choice(ASIDES))
    return words, [clause.frame for clause in clauses]


@settings(max_examples=100)
@given(rng=SEEDED)
def test_generated_sentences_parse_right_back_to_back(parser, rng):
    words, frames = draw_line(rng)
    assert parser.parse(" ".join(words)).frames == frames, words


@settings(max_examples=30)
@given(rng=SEEDED, spoiler=st.sampled_from(["not", "or", "never", "xyzzy", "-2"]))
def test_one_bad_word_anywhere_refuses_the_line_and_leaves_no_trace(parser, rng, spoiler):
    words, frames = draw_line(rng)
    place = rng.randint(0, len(words))
    assert parser.parse(" ".join([*words[:place], spoiler, *words[place:]])).frames == []
    assert parser.parse(" ".join(words)).frames == frames


@settings(max_examples=60)
@given(words=st.lists(st.sampled_from(sorted(LEXICON.words)), max_size=8))
def test_any_words_get_either_frames_or_a_reply(parser, words):
    parse = parser.parse(" ".join(words))
    assert parse.verdict is not None
    assert bool(parse.frames) != bool(parse.reply)
    parser.parse("stop")  # so that no question is left open
