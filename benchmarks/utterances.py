"""How many real movement commands does the agent obey? Judged by where it ends up.

FILE is tab-separated, with the columns `count`, `sentence` and `moves`. A move is `turn DEGREES`,
anticlockwise, or `walk METRES`, forward. The sentences are typed one after another to one agent,
which is put back in the middle of an empty hall before each.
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
from launch.session import Session
from world.layout import Layout
from world.space.movement import Pose

START = Pose(0, 0, 0)
HALL = {
    "format": 1,
    "room": [{"name": "hall", "centre": [0, 0], "size": [200, 200]}],
    "agent": {"at": [0, 0], "heading": 0},
}
VERDICTS = ("obeyed", "stood still", "moved wrongly")
MOVE = r"(turn|walk) +(-?\d+(?:\.\d+)?)"


@dataclass(frozen=True)
class Utterance:
    count: int
    sentence: str
    moves: list[tuple[str, float]]


def read_utterances(path: str) -> list[Utterance]:
    rows = csv.DictReader(read_text(path).splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)
    utterances = []
    for row in rows:
        count, sentence, moves = (row.get(key) or "" for key in ("count", "sentence", "moves"))
        if not (count.isdecimal() and sentence and re.fullmatch(rf"({MOVE}[;, ]*)+", moves)):
            raise InputError(f"{path}: line {rows.line_num}: expected count, sentence and moves")
        steps = [(kind, float(amount)) for kind, amount in re.findall(MOVE, moves)]
        utterances.append(Utterance(int(count), sentence, steps))
    if not utterances:
        raise InputError(f"{path}: holds no utterances")
    return utterances


def arrived(pose: Pose, moves: list[tuple[str, float]]) -> bool:
    """Whether the pose is within 3 degrees, and 10% plus 0.1 m, of where the moves lead."""
    x = y = heading = walked = 0.0
    for kind, amount in moves:
        if kind == "turn":
            heading += amount
        else:
            x += amount * math.cos(math.radians(heading))
            y += amount * math.sin(math.radians(heading))
            walked += abs(amount)
    astray = abs(math.remainder(pose.heading - heading, 360))
    return astray <= 3 and math.dist((pose.x, pose.y), (x, y)) <= 0.1 * walked + 0.1


def judge(session: Session, utterance: Utterance) -> tuple[str, str]:
    """The verdict, and the agent's reply."""
    session.place(START.x, START.y, START.heading)
    outcome = session.say(utterance.sentence)
    if outcome.status == "done" and arrived(outcome.pose, utterance.moves):
        return "obeyed", outcome.reply
    return "stood still" if outcome.pose == START else "moved wrongly", outcome.reply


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
            share = utterances[brain :: args.brains]
            for utterance in tqdm(share, unit="sentence", disable=None, leave=False):
                verdict, reply = judge(session, utterance)
                spoken[verdict] += utterance.count
                distinct[verdict] += 1
                if verdict != "obeyed":
                    tqdm.write(f"{verdict}: {utterance.sentence!r} ({reply})")

    print(f"\n{'':14}{'utterances':>16}{'distinct':>16}")
    for verdict in VERDICTS:
        cells = (f"{it[verdict]:>8}{it[verdict] / it.total():>8.1%}" for it in (spoken, distinct))
        print(f"{verdict:14}{''.join(cells)}")


if __name__ == "__main__":
    main()
