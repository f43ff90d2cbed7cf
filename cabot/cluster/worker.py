"""A part at work: it takes the launcher's commands, and trades bundles with the other parts.

The barrier is one rule: do nothing until every bundle of the present turn is here. A turn is a
cycle, a restore or a reset, so its number never goes back, and a late bundle never passes for new.
"""

import time
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabot.checks import Indices
from cabot.cluster.partition import Partition
from cabot.cluster.transport.bundles import (
    BundleReader,
    pack_array,
    pack_arrays,
    pack_spikes,
    unpack_array,
    unpack_arrays,
    unpack_group,
)
from cabot.cluster.transport.curve import Transport
from cabot.cluster.transport.messages import LAUNCHER, Kind, Message
from cabot.groups import Group
from cabot.simulator import Simulator
from cabot_common.links import Malformed

LEAD = 64  # turns by which one part may be ahead of another; the launcher sees to it


class Stopped(Exception):
    """The launcher has told the part to stop serving."""


class Worker:
    """Runs one partition of a network, until the launcher stops it."""

    def __init__(self, partition: Partition, sim: Simulator, transport: Transport) -> None:
        self._partition, self._sim, self._transport = partition, sim, transport
        self._readers = {
            sender: BundleReader([len(group) for group in groups])
            for sender, groups in partition.receives.items()
        }
        self._turn = self._cycles = 0
        self._heard = -1  # the last turn whose bundles the simulator has been given
        self._bundles: dict[tuple[int, str], list[Indices]] = {}  # by turn and sender
        self._given: dict[str, Indices] = {}  # by subnet
        self._commands: deque[Message] = deque()
        self._commands_taken = 0
        self._watched: list[Group] = []
        self._written = np.empty(0)  # the values of the latest input
        self._computing = 0.0  # seconds
        self._bundle_bytes = 0

    def serve(self) -> None:
        """The launcher keeps the deadlines: it may pause for as long as it likes."""
        self._transport.send(LAUNCHER, Kind.ANSWER, 0, [None, []])
        with suppress(Stopped):
            # The first command means that every part now admits the others.
            self._await_command()
            self._send_bundles()
            while True:
                self._execute(self._commands.popleft())
                self._await_command()

    def _execute(self, command: Message) -> None:
        """A command says after how many cycles it is due, what to do, and how many to run then."""
        answer = False
        try:
            match command.body:
                case [int(due), list(requests), int(cycles), bool(answer)] if (
                    self._cycles <= due <= due + cycles <= self._cycles + LEAD
                ):
                    self._run(due - self._cycles)
                case _:
                    raise Malformed("not a command")
            self._await_bundles()
            result = None
            for request in requests:
                result = self._handle(request)
        except (ValueError, TypeError, LookupError) as error:
            self._transport.send(LAUNCHER, Kind.FAULT, command.number, str(error))
            while not (answer or self._commands):  # run no cycle that lacks what was asked
                self._read_message(LAUNCHER)
            return
        self._run(cycles)
        if answer:
            body = [result, self._bundle(self._watched)]
            self._transport.send(LAUNCHER, Kind.ANSWER, command.number, body)

    def _run(self, cycles: int) -> None:
        for _ in range(cycles):
            self._await_bundles()
            self._step()

    def _step(self) -> None:
        began = time.thread_time()
        self._sim.step()
        self._computing += time.thread_time() - began
        self._cycles += 1
        self._end_turn()

    def _handle(self, request: object) -> Any:
        """Do one thing that is not a cycle. The simulator checks every value."""
        sim, subnets = self._sim, self._partition.net.subnets
        match request:
            case ["write", str(kind), str(name), neurons, values]:
                if values is not None:
                    self._written = unpack_array(values)
                self._write(kind, unpack_group(subnets[name], neurons), self._written)
            case ["fired" | "activation" | "fatigue" | "lesioned" as verb, str(name)]:
                return pack_array(getattr(sim, verb)(subnets[name]))
            case ["freeze" | "thaw" as verb, int(index)]:
                getattr(sim, verb)(self._partition.net.projections[index])
            case ["weights", int(index)]:
                return pack_array(sim.weights(self._partition.net.projections[index]))
            case ["set_weights", int(index), values]:
                sim.set_weights(self._partition.net.projections[index], unpack_array(values))
            case ["finish_learning"]:
                sim.finish_learning()
            case ["matrix", str(source), str(target)]:
                matrix = sim.matrix(subnets[source], subnets[target])
                return [pack_array(each) for each in (matrix.data, matrix.indices, matrix.indptr)]
            case ["watch", list(names)]:
                self._watch([subnets[name] for name in names])
            case ["learning", bool(on)]:
                sim.learning = on
            case ["lesions", list(names)]:
                sim.lesions = names
            case ["tally"]:
                costs = {"computing": self._computing, "bytes": self._bundle_bytes}
                return {"spikes": sim.spikes, "hashes": sim.hashes} | costs
            case ["state"]:
                return pack_arrays(sim.state())
            case ["restore", state]:
                try:
                    sim.restore(unpack_arrays(state))
                finally:  # the others move on a turn, whether or not this part could
                    self._given.clear()
                    self._end_turn()
            case ["reset", bool(keep_weights)]:
                sim.reset(keep_weights)
                self._given.clear()
                self._end_turn()
            case _:
                raise Malformed("not a request")
        return None

    def _watch(self, subnets: list[Group]) -> None:
        self._bundle(subnets)  # which refuses another part's
        self._watched = subnets

    def _write(self, kind: str, group: Group, values: NDArray[Any]) -> None:
        sim = self._sim
        match kind:
            case "drive" | "clamp":
                getattr(sim, kind)(group, values)
            case "lesioned":
                (sim.lesion if values else sim.heal)(group)
            case "pulse":
                sim.play(group, values[np.newaxis])
            case "force":
                sim.fire_at(group, sim.cycle, np.arange(len(group)))
            case _:
                raise Malformed("not a kind of input")

    def _end_turn(self) -> None:
        self._turn += 1
        self._send_bundles()

    def _send_bundles(self) -> None:
        for receiver, groups in self._partition.sends.items():
            bundle = self._bundle(groups)
            self._bundle_bytes += self._transport.send(receiver, Kind.BUNDLE, self._turn, bundle)

    def _bundle(self, groups: list[Group]) -> list[bytes]:
        return [pack_spikes(self._sim.fired(group)) for group in groups]

    def _await_command(self) -> None:
        while not self._commands:
            self._read_message(LAUNCHER)

    def _await_bundles(self) -> None:
        if self._heard == self._turn:
            return
        for sender, groups in self._partition.receives.items():
            while (self._turn, sender) not in self._bundles:
                self._read_message(sender)
            for group, neurons in zip(groups, self._bundles[self._turn, sender], strict=True):
                name = group.subnet.name
                if self._given.get(name) is not neurons:
                    self._given[name] = neurons
                    whole = group is group.subnet  # then looking them up would only miss the cache
                    self._sim.receive(name, neurons if whole else group.indices[neurons])
        for sender in self._partition.receives:
            del self._bundles[self._turn, sender]
        self._heard = self._turn

    def _read_message(self, awaited: str, wait: bool = True) -> None:
        """File the next message. One that is late, early, repeated or malformed is dropped."""
        message = self._transport.receive(wait)
        if message is None:
            return
        kind, sender, number, body = message
        if kind == Kind.BUNDLE and sender in self._readers:
            if self._heard < number <= self._turn + LEAD:
                with suppress(Malformed):
                    self._bundles.setdefault((number, sender), self._readers[sender].read(body))
        elif sender != LAUNCHER:
            return
        elif kind == Kind.COMMAND and number == self._commands_taken + 1:
            self._commands_taken = number
            self._commands.append(message)
        elif kind == Kind.PING:
            self._transport.send(LAUNCHER, Kind.PONG, self._turn, awaited)
        elif kind == Kind.STOP:
            raise Stopped
