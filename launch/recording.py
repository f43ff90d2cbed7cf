"""Spikes on disk: written a chunk at a time, and read as numpy arrays or Neo spike trains.

The file is a stream of msgpack maps, a header and then chunks, so one that was cut short by a
crash still opens. docs/formats.md has the keys.
"""

import json
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import msgpack
import numpy as np

from cabot_common.files import InputError, suggest
from launch.runtime.damage import Dose, read_doses

if TYPE_CHECKING:
    from cabot import Network, Subnet
    from cabot.base import BaseSimulator

__all__ = ["Recording", "Spikes"]

MAGIC = b"cabot3 spikes\n"
FORMAT = 1
CYCLE_MS = 10
CHUNK_CYCLES = 1000
CHUNK_SPIKES = 1_000_000
LARGEST_CHUNK = 256 * 2**20  # bytes, packed or not; far more than a recorder writes

INDEX = np.dtype("<u4")


def choose(known: Iterable[str], names: Iterable[str], flag: str) -> list[str]:
    """The known subnets that these names of subnets or of whole subsystems stand for."""
    known = list(known)
    chosen: list[str] = []
    for name in names:
        matching = [full for full in known if f"{full}.".startswith(f"{name}.")]
        if not matching:
            parts = [full.partition(".")[0] for full in known]
            hint = suggest(name, known + parts) or f"; there are {', '.join(dict.fromkeys(parts))}"
            raise InputError(f"{flag} {name}: no such subsystem or subnet{hint}")
        chosen += matching
    return list(dict.fromkeys(chosen))


class Recorder:
    """A watcher of the loop that writes some subnets' spikes to a file."""

    def __init__(
        self,
        path: Path,
        net: "Network",
        sim: "BaseSimulator",
        subnets: list["Subnet"],
        run: dict[str, Any],
    ) -> None:
        self._path, self._sim, self._subnets = path, sim, subnets
        self._first = sim.cycle + 1
        self._cycles: list[list[np.ndarray]] = []
        self._spikes = 0
        self._kills: list[list[Any]] = []
        self._file = path.open("wb")
        labels = {
            label: [group.subnet.name, group.indices.astype(INDEX).tobytes()]
            for label, group in net.labels.items()
            if group.subnet in subnets
        }
        sizes = {subnet.name: subnet.size for subnet in subnets}
        self._file.write(MAGIC)
        self._write(
            {
                "format": FORMAT,
                "first": self._first,
                "subnets": sizes,
                "labels": labels,
                "run": json.dumps(run, default=str),
            }
        )

    def __call__(self) -> None:
        fired = [self._sim.fired(subnet).astype(INDEX) for subnet in self._subnets]
        self._cycles.append(fired)
        self._spikes += sum(map(len, fired))
        if len(self._cycles) >= CHUNK_CYCLES or self._spikes >= CHUNK_SPIKES:
            self._flush()

    def note(self, event: dict[str, Any]) -> None:
        """Keep an event of the log if it is a `kill`, which spikes alone would not explain."""
        if event["event"] == "kill":
            self._kills.append([event["cycle"], event["kill"]])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._flush()
        finally:
            with suppress(OSError):  # what it could not write has been reported
                self._file.close()

    def _flush(self) -> None:
        cycles, self._cycles, self._spikes = self._cycles, [], 0
        if not cycles:
            return
        spikes = {}
        for subnet, fired in zip(self._subnets, zip(*cycles, strict=True), strict=True):
            counts = np.array([len(neurons) for neurons in fired], INDEX)
            spikes[subnet.name] = zlib.compress(np.concatenate([counts, *fired]).tobytes(), 1)
        kills, self._kills = self._kills, []
        self._write({"first": self._first, "cycles": len(cycles), "spikes": spikes, "kills": kills})
        self._first += len(cycles)

    def _write(self, entry: dict[str, Any]) -> None:
        try:
            self._file.write(msgpack.packb(entry))
            self._file.flush()
        except OSError as error:
            raise OSError(f"--record {self._path}: cannot be written: {error.strerror}") from error


class Spikes(NamedTuple):
    """One entry a spike, in order of time: the cycle, and the neuron's index in its subnet."""

    cycles: np.ndarray
    neurons: np.ndarray


class Recording:
    """The file at `path`, which `--record` wrote.

    `subnets` has each subnet's size, `labels` each named assembly's subnet and neurons, and
    `cycles` is the range recorded. `run` is the log's `start` event, with the seed, settings and
    damage, and `kills` has the cycle and the doses of each `@kill`. Spikes stay on disk until they
    are asked for.
    """

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        try:
            entries = self._entries()
            header = next(entries)
            if header["format"] != FORMAT:
                raise InputError(
                    f"{path}: format: this version reads recordings of format {FORMAT}, "
                    f"not {header['format']!r}; a later one needs a newer cabot3"
                )
            self.subnets: dict[str, int] = {n: int(size) for n, size in header["subnets"].items()}
            self.labels: dict[str, tuple[str, np.ndarray]] = {
                label: (subnet, np.frombuffer(neurons, INDEX))
                for label, (subnet, neurons) in header["labels"].items()
            }
            self.run: dict[str, Any] = json.loads(header["run"])
            self.kills: list[tuple[int, list[Dose]]] = []
            stop = header["first"]
            for chunk in entries:
                stop += chunk["cycles"]
                for cycle, doses in chunk.get("kills", ()):
                    self.kills.append((int(cycle), read_doses(doses, "kill")))
            self.cycles = range(header["first"], stop)
        except InputError:
            raise
        except _DAMAGE as error:
            raise self._damaged() from error

    def chunks(self, subnet: str, cycles: range | None = None) -> Iterator[Spikes]:
        """The spikes of a `subnet` in all or some `cycles`, in pieces that fit in memory."""
        if subnet not in self.subnets:
            raise InputError(
                f"{self.path}: {subnet} is not recorded{suggest(subnet, self.subnets)}"
            )
        span = self.cycles if cycles is None else cycles
        try:
            entries = self._entries()
            next(entries)
            for chunk in entries:
                first, length = chunk["first"], chunk["cycles"]
                if first < span.stop and first + length > span.start:
                    when, who = self._decode(chunk, subnet)
                    wanted = (when >= span.start) & (when < span.stop)
                    yield Spikes(when[wanted], who[wanted])
        except _DAMAGE as error:
            raise self._damaged() from error

    def spikes(self, name: str, cycles: range | None = None) -> Spikes:
        """The spikes of the subnet or labelled assembly `name`, over all or some `cycles`."""
        subnet, members = self.labels.get(name, (name, None))
        none = np.zeros(0, np.int64)
        pieces = [Spikes(none, none)]
        for when, who in self.chunks(subnet, cycles):
            wanted = slice(None) if members is None else np.isin(who, members)
            pieces.append(Spikes(when[wanted], who[wanted]))
        return Spikes(*map(np.concatenate, zip(*pieces, strict=True)))

    def spike_trains(self, name: str) -> list[Any]:
        """A `neo.SpikeTrain` for each neuron of the subnet or assembly `name`, from 0 ms."""
        try:
            import neo
            from quantities import Hz
        except ImportError as error:
            raise ImportError('spike trains need Neo: pip install ".[neo]"') from error

        when, who = self.spikes(name)
        subnet, members = self.labels.get(name, (name, None))
        order = np.argsort(who, kind="stable")
        times, who = (when[order] - 1.0) * CYCLE_MS, who[order]
        return [
            neo.SpikeTrain(
                times[slice(*np.searchsorted(who, [neuron, neuron + 1]))],
                units="ms",
                sampling_rate=1000 / CYCLE_MS * Hz,
                t_start=(self.cycles.start - 1) * CYCLE_MS,
                t_stop=(self.cycles.stop - 1) * CYCLE_MS,
                name=f"{subnet}[{neuron}]",
                subnet=subnet,
                neuron=neuron,
            )
            for neuron in (range(self.subnets[subnet]) if members is None else members.tolist())
        ]

    def _entries(self) -> Iterator[dict[str, Any]]:
        try:
            file = self.path.open("rb")
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from error
        with file:
            if file.read(len(MAGIC)) != MAGIC:
                raise InputError(f"{self.path}: not a recording; give a file from --record")
            yield from msgpack.Unpacker(file, max_buffer_size=LARGEST_CHUNK)

    def _decode(self, chunk: dict[str, Any], subnet: str) -> Spikes:
        inflater, length = zlib.decompressobj(), chunk["cycles"]
        numbers = np.frombuffer(inflater.decompress(chunk["spikes"][subnet], LARGEST_CHUNK), INDEX)
        counts, neurons = numbers[:length], numbers[length:].astype(np.int64)
        whole = inflater.eof and len(counts) == length and counts.sum() == len(neurons)
        if not whole or neurons.max(initial=-1) >= self.subnets[subnet]:
            raise ValueError("the chunk contradicts itself")
        return Spikes(np.repeat(chunk["first"] + np.arange(length), counts), neurons)

    def _damaged(self) -> InputError:
        return InputError(f"{self.path}: the recording is damaged; record it again")


_DAMAGE = (
    ValueError,
    TypeError,
    KeyError,
    AttributeError,
    OverflowError,
    StopIteration,
    zlib.error,
    msgpack.UnpackException,
)
