"""The launcher's side of the barrier: it gives the commands, and it keeps the deadlines."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from cabot.checks import Indices
from cabot.cluster.errors import ClusterError, PartLost
from cabot.cluster.transport.bundles import BundleReader
from cabot.cluster.transport.curve import Transport
from cabot.cluster.transport.messages import LAUNCHER, SLICE, Kind, Message
from cabot.cluster.worker import LEAD
from cabot.groups import Subnet
from cabot.interrupts import Uninterrupted
from cabot_common.links import Malformed

Request = list[Any]

BATCH_SECONDS = 0.25  # commands are sized to take about this long, far within any deadline
PING_SECONDS = 1.0
QUEUE_BYTES = 2**19  # of requests that may wait for the next cycle's command
OUT_OF_STEP = "the parts are out of step after an error or an interrupt: restart from a state"


class Coordinator:
    """Keeps some parts in step. After an error it is of no further use.

    Args:
        check: Called while waiting; raises PartLost if a part is known to have died.
        deadline: Seconds for which the parts may leave a command unanswered.

    Attributes:
        fired: By subnet, the last cycle's spikes, as far as they are known.
    """

    def __init__(
        self, parts: Iterable[str], transport: Transport, check: Callable[[], None], deadline: float
    ) -> None:
        self.fired: dict[str, Indices] = {}
        self._transport, self._check, self._deadline = transport, check, deadline
        self._numbers = dict.fromkeys(parts, 0)  # of each part's latest command
        self._queues: dict[str, list[Request]] = {part: [] for part in self._numbers}
        self._queued_bytes = 0
        self._watched: dict[str, list[str]] = {part: [] for part in self._numbers}
        self._readers = {part: BundleReader([]) for part in self._numbers}
        self._cycles = 0  # commanded since the parts began to serve
        self._batch = 1
        self._lead = 0  # cycles commanded since every part last answered
        self._lead_began = 0.0
        self._halted: str | None = None  # why no more commands can be given

    def begin(self) -> None:
        """Wait until every part is serving, and has traded its first bundles."""
        self._await(set(self._numbers))
        self.ask_all(None)

    def queue(self, part: str, request: Request, size: int = 0) -> None:
        """Have a part do something before its next cycle. `size` is the bytes of its arrays."""
        self._queues[part].append(request)
        self._queued_bytes += size + 100
        if self._queued_bytes > QUEUE_BYTES:
            self.ask_all(None)

    def watch(self, subnets: Iterable[Subnet]) -> None:
        """Have these subnets' spikes, and no others, come with every answer."""
        subnets = sorted(set(subnets), key=lambda subnet: subnet.name)
        for part in self._numbers:
            own = [subnet for subnet in subnets if subnet.part == part]
            names = [subnet.name for subnet in own]
            if names != self._watched[part]:
                self._watched[part] = names
                self._readers[part] = BundleReader([subnet.size for subnet in own])
                self.queue(part, ["watch", names])

    def advance(self, most: int) -> int:
        """Run up to `most` cycles, and return how many.

        It waits for the watched parts alone, so the others overlap with the caller's own work,
        except at the end of each batch.
        """
        if not self._lead:
            self._lead_began = time.monotonic()
        cycles = min(most, self._batch - self._lead)
        self._lead += cycles
        self.fired = {}
        if self._lead < self._batch:
            self._run(cycles, await_all=False)
        else:
            self._run(cycles, await_all=True)
            quick = time.monotonic() - self._lead_began < BATCH_SECONDS
            self._batch = min(2 * self._batch, LEAD) if quick else max(self._batch // 2, 1)
            self._lead = 0
        return cycles

    def ask(self, requests: Mapping[str, Request | None]) -> dict[str, Any]:
        """Have each of some parts do one thing now. Raises ValueError if one refuses."""
        for part, request in requests.items():
            if request:
                self._queues[part].append(request)
        with Uninterrupted():
            return self._exchange(requests, 0, set(requests))

    def ask_all(self, request: Request | None) -> dict[str, Any]:
        """Have every part do the same thing now."""
        return self.ask(dict.fromkeys(self._numbers, request))

    def stop_workers(self) -> None:
        """Tell every part to stop serving, whatever it is waiting for."""
        self.halt(OUT_OF_STEP)
        for part in self._numbers:
            self._transport.send(part, Kind.STOP)

    def halt(self, reason: str) -> None:
        """Refuse all further commands."""
        self._halted = reason

    def _run(self, cycles: int, await_all: bool) -> None:
        awaited = {part for part, names in self._watched.items() if names or await_all}
        self._exchange(self._numbers, cycles, awaited)

    def _exchange(self, parts: Iterable[str], cycles: int, awaited: set[str]) -> dict[str, Any]:
        if self._halted:
            raise ClusterError(self._halted)
        self._halted = OUT_OF_STEP  # unless the answers come
        for part in parts:
            self._command(part, cycles, part in awaited)
        self._cycles += cycles
        if not any(self._queues.values()):
            self._queued_bytes = 0
        return self._await(awaited, may_refuse=not cycles)

    def _command(self, part: str, cycles: int, answer: bool) -> None:
        self._numbers[part] += 1
        command = [self._cycles, self._queues[part], cycles, answer]
        self._transport.send(part, Kind.COMMAND, self._numbers[part], command)
        self._queues[part] = []

    def _await(self, parts: set[str], may_refuse: bool = False) -> dict[str, Any]:
        results: dict[str, Any] = {}
        refusals = []
        messages = self._messages(self._deadline)
        while parts:
            if (message := next(messages, None)) is None:
                raise self._find_lost_part()
            kind, part, number, body = message
            due = part in parts and number == self._numbers[part]
            if kind == Kind.ANSWER and due:
                with suppress(Malformed):
                    results[part] = self._read_answer(part, body)
                    parts.remove(part)
            elif kind == Kind.FAULT and due and may_refuse:
                refusals.append(str(body))
                parts.remove(part)
            else:
                self._check_fault(message)
        self._halted = None
        if refusals:
            raise ValueError(refusals[0])
        return results

    def _check_fault(self, message: Message) -> None:
        if message.kind == Kind.FAULT and message.sender in self._numbers:
            raise PartLost(message.sender, f"could not carry out a command: {message.body}")

    def _read_answer(self, part: str, body: object) -> Any:
        if not isinstance(body, list) or len(body) != 2:
            raise Malformed("not an answer")
        self.fired.update(zip(self._watched[part], self._readers[part].read(body[1]), strict=True))
        return body[0]

    def _messages(self, seconds: float) -> Iterator[Message]:
        """What comes within `seconds`."""
        return filter(None, (self._transport.receive() for _ in self._patience(seconds)))

    def _patience(self, seconds: float) -> Iterator[None]:
        """Go on for `seconds`, not counting time for which this process was stopped."""
        before = checked = time.monotonic()
        while seconds > 0:
            yield
            now = time.monotonic()
            if now - checked > SLICE / 2:
                self._check()
                checked = now
            seconds, before = seconds - min(now - before, 2 * SLICE), now

    def _find_lost_part(self) -> PartLost:
        """Everyone waits when one part stops. Find the one that the others are waiting for."""
        for part in self._numbers:
            self._transport.send(part, Kind.PING)
        present = {
            message.sender: (message.body == LAUNCHER, message.number, str(message.body))
            for message in self._messages(PING_SECONDS)
            if message.kind == Kind.PONG and message.sender in self._numbers
        }
        wait = f"{self._deadline:g} s"
        if silent := [part for part in self._numbers if part not in present]:
            others = f"; so is {', '.join(silent[1:])}" if silent[1:] else ""
            return PartLost(silent[0], f"is frozen or cut off: no answer in {wait}{others}")
        part = min(present, key=lambda part: (present[part][1], present[part][0]))
        sender = "the launcher" if present[part][0] else present[part][2]
        return PartLost(part, f"has heard nothing from {sender} in {wait}: their link is cut")
