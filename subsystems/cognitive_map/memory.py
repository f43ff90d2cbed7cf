"""What the map holds: associations in synapses, and marks in the latches of `counter`."""

from itertools import product

from cabot.circuits import Assembly, Circuit
from cabot.circuits.requests import Layer
from subsystems.cognitive_map.associations import Associations, cycles_to_learn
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


class Memory:
    """The map's lasting state. docs/map.md lists the subnets."""

    def __init__(self, circuit: Circuit, config: MapConfig) -> None:
        self.rooms = rooms = [str(number + 1) for number in range(config.rooms)]
        self.cycles = cycles_to_learn(config.learning_rate)
        """How long a stage must last to teach an association, or to renew it."""
        rate = config.learning_rate

        def gates(subnet: str, names: list[str] | tuple[str, ...], prefix: str = "") -> Layer:
            circuit.pulsed(subnet)
            return {name: circuit.gate(f"{subnet}/{prefix}{name}") for name in names}

        def features(subnet: str, cues: Layer) -> Features:
            return Features(circuit, subnet, cues, self.room2, self.teachers, rate)

        def marks(name: str, names: list[str] | tuple[str, ...]) -> Layer:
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
        exits = {f"{way}.{room}": it for way in WAYS for room, it in self.exits[way].items()}
        own = {f"{way}.{room}": self.near_ends(way)[room] for way in WAYS for room in rooms}
        self.sequence.listen(exits, own)

        self.known, self.here, self.visited, self.first, self.target = (
            marks(name, rooms) for name in ("known", "here", "visited", "first", "target")
        )
        self.via = marks("via", WAYS)
        """The way by which the agent has left `here`, until the next room has been placed."""
        self.went = marks("went", WALLS)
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
        flags = self.branched, self.whole, self.finished
        return [*(mark for layer in layers for mark in layer.values()), *flags]

    def near_ends(self, way: str) -> dict[str, list[Assembly]]:
        """For each room, the corridors that it might leave by a way, or by any door or entry."""
        return self.sequence.rows if way.endswith("door") else self.sequence.columns

    def far_ends(self, way: str) -> dict[str, list[Assembly]]:
        """For each room, the corridors that might lead to it when another is left so."""
        return self.sequence.columns if way.endswith("door") else self.sequence.rows
