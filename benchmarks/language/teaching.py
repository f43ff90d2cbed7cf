"""How many taught words does the agent keep? Each is taught once, and then all are used.

Half of the words are synonyms and half are routines, some of which call others. They have 2 to 16
random letters, and a quarter differ from the last in one letter. A use is right if it makes the
moves that were taught. As many words again are never taught, and must be refused.
"""

import argparse
import random
from collections.abc import Iterator
from string import ascii_lowercase

from benchmarks.language.utterances import HALL
from cabot_common.files import Settings
from launch.commands.flags import add_damage, at_least
from launch.session import Session
from subsystems.parser.language.reading import read_lexicon
from world.layout import Layout

CLAUSES = {
    "turn left 5 degrees": ["left"],
    "turn right 10 degrees": ["right"] * 2,
    "forward 20 cm": ["forward"] * 2,
    "back 10 cm": ["backward"],
}
# A word, a line that uses it, and the moves that follow.
SYNONYMS = [
    ("left", "turn {} 5 degrees", ["left"]),
    ("right", "turn {} 5 degrees", ["right"]),
    ("retreat", "{} 10 cm", ["backward"]),
    ("fifteen", "left {} degrees", ["left"] * 3),
    ("foot", "forward one {}", ["forward"] * 3),
    ("twice", "right 5 degrees {}", ["right"] * 2),
]

Use = tuple[str, list[str]]


def spellings(rng: random.Random, known: set[str]) -> Iterator[str]:
    last = "ab"
    while True:
        word = "".join(rng.choices(ascii_lowercase, k=rng.randint(2, 16)))
        if rng.random() < 0.25:
            place = rng.randrange(len(last))
            word = last[:place] + rng.choice(ascii_lowercase) + last[place + 1 :]
        if word not in known:
            known.add(last := word)
            yield word


def lessons(rng: random.Random, words: list[str]) -> Iterator[tuple[str, Use]]:
    """Each lesson, with a line that uses its word."""
    routines: dict[str, list[str]] = {}
    for word in words:
        if rng.random() < 0.5:
            meaning, line, moves = rng.choice(SYNONYMS)
            yield f"{word} means {meaning}", (line.format(word), moves)
        else:
            short = [(name, moves) for name, moves in routines.items() if len(moves) < 6][-2:]
            clauses = rng.choices([*CLAUSES.items(), *short], k=rng.randint(1, 4))
            routines[word] = [move for _, moves in clauses for move in moves]
            yield (
                f"{word} means {' then '.join(text for text, _ in clauses)}",
                (word, routines[word]),
            )


def does(session: Session, line: str, status: str, moves: list[str]) -> bool:
    first = len(session.events)
    outcome = session.say(line)
    made = [event["action"] for event in session.events[first:] if event["event"] == "action"]
    if not (right := (outcome.status, made) == (status, moves)):
        print(f"{line!r}: {outcome.status}: {outcome.reply}")
    return right


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_damage(parser.add_argument)
    parser.add_argument("--seed", type=at_least(0), default=0, help="the first brain's")
    parser.add_argument("--brains", type=at_least(1), default=1)
    parser.add_argument("--words", type=at_least(1), default=32, help="for each brain")
    parser.add_argument("--idle", type=at_least(0), default=0, help="cycles before they are used")
    args = parser.parse_args()

    used = refused = 0
    for seed in range(args.seed, args.seed + args.brains):
        rng = random.Random(seed)
        lexicon = read_lexicon(Settings())
        fresh = spellings(rng, {*lexicon.words, *lexicon.spellings})
        words = [next(fresh) for _ in range(2 * args.words)]
        taught = list(lessons(rng, words[::2]))
        with Session(Layout.model_validate(HALL), seed, kill=args.kill, noise=args.noise) as agent:
            for lesson, _ in taught:
                does(agent, lesson, "done", [])
            agent.idle(args.idle)
            rng.shuffle(taught)
            used += sum(does(agent, line, "done", moves) for _, (line, moves) in taught)
            refused += sum(does(agent, word, "refused", []) for word in words[1::2])
    total = args.words * args.brains
    print(f"taught words used rightly: {used} of {total}")
    print(f"other words refused: {refused} of {total}")


if __name__ == "__main__":
    main()
