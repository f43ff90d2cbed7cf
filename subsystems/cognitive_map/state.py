"""What the map holds: associations in synapses, and marks in the latches of `counter`."""

import math
from collections.abc import Iterable, Mapping
from itertools import product

from cabot.circuits import Assembly, Circuit, Memory
from cabot.circuits.populations import VOTE
from cabot.circuits.requests import Layer
from subsystems.cognitive_map.compass import WALLS
from subsystems.cognitive_map.config import MapConfig

ENDS = "door", "entry"
WAYS = tuple(f"{wall}.{end}" for end in ENDS for wall in WALLS)
"""The ways out that a room may have, doors first."""
OPPOSITE = {
    way: f"{WALLS[WALLS.index(wall) - 2]}.{ENDS[end == 'door']}"
    for way in WAYS
    for wall, end in [way.split(".")]
}
"""The other end of each way's corridor."""

AXES = {"x": ("east", "west"), "y": ("north", "south")}
PERIODS = 3, 4, 7
"""Like grid cells, these repeat along each axis. Together they repeat only after 84 rooms."""
PHASES = tuple(f"{a}.{p}.{phase}" for a, p in product(AXES, PERIODS) for phase in range(p))


FAN_IN = 6
# What a source gives a learnt association. That is halved in the cycle before the association
# joins in, and must still outweigh two votes with half of the source's neurons dead.
LEARNT = 9 * VOTE
RESIDUE = 0.05  # how far from that a link may be after teaching, as a share


class Associations(Memory):
    """A value for each row and column but those of one name, which the teachers of both fire.

    Attributes:
        teachers: Those of the columns. Those of the rows are given.
    """

    def __init__(
        self, circuit: Circuit, subnet: str, rows: Layer, columns: Iterable[str], rate: float
    ) -> None:
        super().__init__(circuit, subnet, rate=rate, strength=LEARNT)
        self.teachers = {column: circuit.gate("teaching") for column in columns}
        self.pairs: dict[tuple[str, str], Assembly] = {}
        self.rows: dict[str, list[Assembly]] = {name: [] for name in rows}
        self.columns: dict[str, list[Assembly]] = {name: [] for name in self.teachers}
        for row, column in ((r, c) for r in rows for c in self.teachers if r != c):
            pair = circuit.gate(f"{subnet}/{row}.{column}", [rows[row], self.teachers[column]])
            self.pairs[row, column] = pair
            self.rows[row].append(pair)
            self.columns[column].append(pair)

    def listen(self, cues: Layer, pairs: Mapping[str, list[Assembly]]) -> None:
        """Let each cue learn the pairs under its name."""
        self.bind({cue: pairs[name] for name, cue in cues.items()}, fan_in=FAN_IN)


class Features(Associations):
    """Associates each room with things of one sort, both ways.

    Attributes:
        cues: An assembly for each thing. It recalls the rooms that have it.
    """

    def __init__(
        self, circuit: Circuit, subnet: str, cues: Layer, rooms: Layer, teachers: Layer, rate: float
    ) -> None:
        super().__init__(circuit, subnet, teachers, cues, rate)
        self.cues = cues
        self.listen(rooms, self.rows)
        self.listen(cues, self.columns)


class MapState:
    """The map's lasting state. docs/map.md lists the subnets."""

    def __init__(self, circuit: Circuit, config: MapConfig) -> None:
        self.rooms = rooms = [str(number + 1) for number in range(config.rooms)]
        rate = config.learning_rate
        self.cycles = math.ceil(math.log(RESIDUE) / math.log(1 - rate)) + 1
        """How long a stage must last to teach an association, which joins in a cycle late."""

        def gates(subnet: str, names: Iterable[str], prefix: str = "") -> Layer:
            circuit.pulsed(subnet)
            return {name: circuit.gate(f"{subnet}/{prefix}{name}") for name in names}

        def features(subnet: str, cues: Layer) -> Features:
            return Features(circuit, subnet, cues, self.room2, self.teachers, rate)

        def marks(name: str, names: Iterable[str]) -> Layer:
            return {each: circuit.latch(f"counter/{name}.{each}") for each in names}

        self.room1, self.room2 = gates("room1", rooms), gates("room2", rooms)
        self.teachers = gates("teaching", rooms, "room.")
        self.contents = features("contents", gates("objects", sorted(config.objects)))
        self.doorways = features("doorways", gates("cues", WAYS, "doorway."))
        self.passed = features("passed", gates("cues", WAYS, "passed."))
        self.charted = features("charted", gates("cues", ["charted"]))
        self.places = features("places", gates("grid", PHASES))

        self.door_teachers = gates("teaching", rooms, "door.")
        self.sequence = Associations(circuit, "sequence", self.door_teachers, rooms, rate)
        self.sequence.listen(self.room1, self.sequence.rows)
        self.sequence.listen(self.room2, self.sequence.columns)
        # An exit has synapses to corridors that are not its own. So it must never fire together
        # with `room1`, `room2` or an exit of another way, which would teach it those.
        self.exits = {way: gates("exits", rooms, f"{way}.") for way in WAYS}
        for way in WAYS:
            self.sequence.listen(self.exits[way], self.near_ends(way))

        self.known, self.here, self.visited, self.first, self.target = (
            marks(name, rooms) for name in ("known", "here", "visited", "first", "target")
        )
        self.via = marks("via", WAYS)
        """The way by which the agent has left `here`, until the next room has been placed."""
        self.went = marks("went", WALLS)
        self.recognised = circuit.latch("counter/recognised")
        """The last glance fitted `here`, so whatever more a tour finds belongs to that room."""
        self.branched = circuit.latch("counter/branched")
        """Some room has other doorways than one door and one entry."""
        self.whole = circuit.latch("counter/whole")
        """Every doorway leads somewhere."""
        self.finished = circuit.latch("counter/finished")
        """And every room has been visited since the exploring began."""

    @property
    def associations(self) -> list[Associations]:
        return [*self.features, self.sequence]

    @property
    def features(self) -> list[Features]:
        return [self.contents, self.doorways, self.passed, self.charted, self.places]

    @property
    def marks(self) -> list[Assembly]:
        layers = self.known, self.here, self.visited, self.first, self.target, self.via, self.went
        flags = self.recognised, self.branched, self.whole, self.finished
        return [*(mark for layer in layers for mark in layer.values()), *flags]

    def near_ends(self, way: str) -> dict[str, list[Assembly]]:
        """For each room, the corridors that it might leave by a way, or by any door or entry."""
        return self.sequence.rows if way.endswith("door") else self.sequence.columns

    def far_ends(self, way: str) -> dict[str, list[Assembly]]:
        """For each room, the corridors that might lead to it when another is left so."""
        return self.sequence.columns if way.endswith("door") else self.sequence.rows
