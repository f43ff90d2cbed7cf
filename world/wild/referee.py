"""Follow an agent's log, and judge every outcome in it against the world's truth."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import world.wild.errands  # each of these fills its rows of the tables
import world.wild.lessons
import world.wild.moves
import world.wild.questions  # noqa: F401
from world.layout import Layout
from world.space.movement import Pose
from world.wild.claims import WORDS, Shortfall, call, check_reply, read
from world.wild.limits import well_lit
from world.wild.truth import Attempt, History

BY_HAND = "move", "routine"
NOT_KNOWN = "I do not know which room", "I no longer know"


class Ruling(NamedTuple):
    """How one line went.

    Attributes:
        fault: What was false, or why the command did not succeed.
        false: The agent said something that is not so, be it only "done".
        counted: It ought to have succeeded: the world allowed it, and nobody stopped it.
    """

    task: str
    text: str
    attempt: Attempt
    fault: str | None
    false: bool
    counted: bool
    cycles: int


class Referee:
    """Knows where an agent that began with a blank brain has been, and what it was taught."""

    def __init__(self, layout: Layout) -> None:
        self.history = History(layout)
        self._poses, self._bumped = [Pose.of(layout.agent)], False
        self._typed_at: dict[int, int] = {}

    @property
    def now(self) -> Attempt:
        """A command that has yet to begin, as the judges see it."""
        return Attempt(self.history, self._poses[-1:])

    def follow(self, events: Iterable[Mapping[str, Any]]) -> list[Ruling]:
        """Take in more of the log, and return a ruling for each outcome in it."""
        rulings = []
        for event in events:
            match event["event"]:
                case "command":
                    self._typed_at[event["id"]] = event["cycle"]
                case "action":
                    self._poses.append(Pose(event["x"], event["y"], event["heading"]))
                    self._bumped |= event["bump"]
                case "place":
                    self._poses = [Pose(event["x"], event["y"], event["heading"])]
                    self._enter(self.now.walk.rooms, on_foot=False, by_itself=False)
                case "outcome":
                    rulings.append(self._rule(event))
        return rulings

    def _rule(self, event: Mapping[str, Any]) -> Ruling:
        history, text, status = self.history, event["text"], event["status"]
        refused = status == "refused"  # then a running command goes on
        poses = self._poses[-1:] if refused else self._poses
        attempt = Attempt(history, poses, status, event["reply"], self._bumped)
        if history.blank and attempt.first_room:
            history.homes.add(attempt.first_room)
        if refused or attempt.reply.startswith(NOT_KNOWN):
            self._rule_out_meanings(attempt, text)
        command, slots = read(attempt, text)
        faults = [call(command.judge, attempt, slots)] if status == "done" else []
        found = [fault for fault in faults + check_reply(attempt, slots) if fault]
        false = [fault for fault in found if not isinstance(fault, Shortfall)]
        possible = well_lit(history.layout) and bool(call(command.possible, attempt, slots))
        fault = None
        if found or status not in ("done", "stopped"):
            fault = "; ".join([f"{status} ({attempt.reply})", *(false or found)[:1]])

        if not refused:
            self._enter(attempt.walk.rooms, on_foot=True, by_itself=command.task not in BY_HAND)
            call(command.effect, attempt, slots)
            if command.repeatable:
                surely = status == "done" and len(poses) > 1
                history.repeatable = [text] if surely else [*history.repeatable, text]
            self._poses, self._bumped = self._poses[-1:], False
        cycles = event["cycle"] - self._typed_at.pop(event["id"])
        counted = possible and status != "stopped"
        return Ruling(command.task, text, attempt, fault, bool(false), counted, cycles)

    def _rule_out_meanings(self, attempt: Attempt, text: str) -> None:
        """A word in doubt has none of the meanings by which the agent should have known this line.

        One meaning is always left, so that to have lost both the old and the new is a failure.
        """
        words = self.history.words
        for word in set(WORDS) & set(text.rstrip("?").split()):
            meanings, left = sorted(words[word]), set()
            for meaning in meanings:
                words[word] = {meaning}
                command, slots = read(attempt, text)
                if not (command.repeatable and call(command.possible, attempt, slots)):
                    left.add(meaning)
            words[word] = left or {meanings[0]}

    def _enter(self, rooms: list[str], on_foot: bool, by_itself: bool) -> None:
        history = self.history

        def looks(room: str) -> set[str]:
            return {thing.kind for thing in history.contents(room) if thing.pattern}

        for room in rooms:
            if room == history.rooms[-1]:
                continue
            if on_foot:
                history.walked_from = history.rooms[-1]
            history.rooms.append(room)
            if by_itself:
                history.blank = False
            else:
                others = set(history.layout.floor.rooms) - {room}
                history.displaced = True
                history.deceived = not history.blank and looks(room) in map(looks, others)
