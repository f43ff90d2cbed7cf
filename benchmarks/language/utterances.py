"""How many real movement commands does the agent obey? Judged by where it ends up.

FILE is tab-separated, with the columns `count`, `sentence` and `moves`. A move is `turn DEGREES`,
anticlockwise, `face DEGREES`, from east, or `walk METRES`, forward. The sentences are typed to one
agent in turn, which is put back in the middle of an empty hall before each.

A row may instead say `to` or `through`, and `ahead`, `left` or `right`. It is typed to a blank
brain in a room with a doorway on each of those sides, of which the one on the left is unmarked.
"""

import argparse
import csv
import math
import re
from collections import Counter
from dataclasses import dataclass

from tqdm import tqdm

from cabot_common.files import InputError, read_text
from launch.commands.flags import add_damage, at_least
from launch.session import Outcome, Session
from world.layout import Layout
from world.space.movement import Pose
from world.tasks import astray

START = Pose(0, 0, 20)  # at no point of the compass
HALL = {
    "format": 1,
    "room": [{"name": "hall", "centre": [0, 0], "size": [200, 200]}],
    "agent": {"at": [0, 0], "heading": 0},
}
SIDES = {"ahead": (1, 0), "left": (0, 1), "right": (0, -1)}
JUNCTION = {
    "format": 1,
    "room": [
        {"name": name, "centre": [19 * x, 19 * y], "size": [14, 14]}
        for name, (x, y) in {"junction": (0, 0), **SIDES}.items()
    ],
    "corridor": [
        {"from": "junction", "to": "ahead"},
        {"from": "left", "to": "junction"},
        {"from": "junction", "to": "right"},
    ],
    "agent": {"at": [-1, 0.5], "heading": 10},
}
VERDICTS = ("obeyed", "stood still", "moved wrongly")
MOVE = r"(turn|face|walk) +(-?\d+(?:\.\d+)?)"
DOORWAY = r"(to|through) +(ahead|left|right)"


@dataclass(frozen=True)
class Utterance:
    count: int
    sentence: str
    moves: list[tuple[str, float]]
    doorway: tuple[str, ...] = ()


def read_utterances(path: str) -> list[Utterance]:
    rows = csv.DictReader(read_text(path).splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)
    utterances = []
    for row in rows:
        count, sentence, moves = (row.get(key) or "" for key in ("count", "sentence", "moves"))
        if not (
            count.isdecimal() and sentence and re.fullmatch(rf"({MOVE}[;, ]*)+|{DOORWAY}", moves)
        ):
            raise InputError(f"{path}: line {rows.line_num}: expected count, sentence and moves")
        steps = [(kind, float(amount)) for kind, amount in re.findall(MOVE, moves)]
        utterances.append(
            Utterance(int(count), sentence, steps, () if steps else (*moves.split(),))
        )
    if not utterances:
        raise InputError(f"{path}: holds no utterances")
    return utterances


def arrived(pose: Pose, moves: list[tuple[str, float]]) -> bool:
    """Whether the pose is within 3 degrees, and 10% plus 0.1 m, of where the moves lead."""
    return not astray(START, pose, moves)


def reached(outcome: Outcome, how: str, side: str) -> bool:
    """Whether it is in the room beyond that doorway, or within 4 m of the doorway's middle."""
    if how == "through":
        return outcome.room == side
    return math.dist(outcome.pose[:2], [7 * part for part in SIDES[side]]) <= 4


def judge(session: Session, utterance: Utterance) -> tuple[str, str]:
    """The verdict, and the agent's reply."""
    if utterance.doorway:
        session.reset(Layout.model_validate(JUNCTION))
    else:
        if session.room != "hall":
            session.reset(Layout.model_validate(HALL))
        session.place(*START)
    start, outcome = session.pose, session.say(utterance.sentence)
    if outcome.status == "refused":
        session.say("okay")  # or the next sentence might answer a question
    right = (
        reached(outcome, *utterance.doorway)
        if utterance.doorway
        else arrived(outcome.pose, utterance.moves)
    )
    if outcome.status == "done" and right:
        return "obeyed", outcome.reply
    return "stood still" if outcome.pose == start else "moved wrongly", outcome.reply


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", metavar="FILE")
    add_damage(parser.add_argument)
    parser.add_argument("--seed", type=at_least(0), default=0, help="the first brain's")
    parser.add_argument("--brains", type=at_least(1), default=1, help="to share the sentences")
    args = parser.parse_args()
    try:
        utterances = read_utterances(args.file)
    except InputError as error:
        parser.error(str(error))

    spoken: Counter[str] = Counter()
    distinct: Counter[str] = Counter()
    hall = Layout.model_validate(HALL)
    for brain in tqdm(range(args.brains), unit="brain", disable=None, leave=False):
        with Session(hall, args.seed + brain, kill=args.kill, noise=args.noise) as session:
            share = sorted(utterances[brain :: args.brains], key=lambda each: each.doorway)
            for utterance in tqdm(share, unit="sentence", disable=None, leave=False):
                verdict, reply = judge(session, utterance)
                spoken[verdict] += utterance.count
                distinct[verdict] += 1
                if verdict != "obeyed":
                    tqdm.write(f"{verdict}: {utterance.sentence!r} ({reply})")

    print(f"\n{'':14}{'utterances':>16}{'distinct':>16}")
    for verdict in VERDICTS:
        cells = (
            f"{counts[verdict]:>8}{counts[verdict] / counts.total():>8.1%}"
            for counts in (spoken, distinct)
        )
        print(f"{verdict:14}{''.join(cells)}")


if __name__ == "__main__":
    main()
