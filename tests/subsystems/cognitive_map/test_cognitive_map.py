"""The map alone. A stand-in for planning walks it through floor plans that have no geometry."""

from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from cabot_common.files import InputError, Settings
from subsystems.bench import Bench
from subsystems.cognitive_map import LearntRoom, Link, read_map
from world.buildings.layouts import building_layout
from world.space.routes import fewest_corridors

KINDS = A, B, C, D = "striped_pyramid", "barred_pyramid", "striped_stalactite", "barred_stalactite"
HEADINGS = {"east": 0, "north": 90, "west": 180, "south": 270}
BACK = {"east": "west", "north": "south", "west": "east", "south": "north"}
ANSWERS = ("unknown", "doubtful", "uncharted", "complete", "full", "broken", "first", "revisited")
ANSWERS += "arrived", "perhaps_arrived", "holds"


class Plan:
    """Rooms by name with their objects, and corridors written as "from wall to"."""

    def __init__(self, objects, *corridors):
        self.objects, self.ways = objects, defaultdict(dict)
        for source, wall, target in map(str.split, corridors):
            self.ways[source][f"{wall}.door"] = target
            self.ways[target][f"{BACK[wall]}.entry"] = source

    @classmethod
    def of(cls, layout):
        walls = {(-1, 0): "east", (0, -1): "north", (1, 0): "west", (0, 1): "south"}
        floor, objects = layout.floor, {room.name: [] for room in layout.rooms}
        for thing in layout.objects:
            objects[floor.room_at(*thing.at)].append(thing.kind)
        ends = ((it.door, it.entry) for it in floor.passages)
        return cls(objects, *(f"{a.room} {walls[a.inward]} {b.room}" for a, b in ends))


def ring(kinds=KINDS):
    objects = {name: [kind] for name, kind in zip("abcd", kinds, strict=True)}
    return Plan(objects, "a east b", "b north c", "c west d", "d south a")


class Walker:
    """Plays planning's side of the conversation."""

    def __init__(self, *assignments, **options):
        self.bench = Bench("cognitive_map", settings=Settings([], assignments), **options)
        self._blank = self.bench.sim.state()

    def start(self, plan, room="a"):
        self.bench.sim.restore(self._blank)
        self.plan, self.room, self.path = plan, room, []
        return self

    def ask(self, request, *facts, drop_after=None):
        ports = [f"planning.{name}" for name in (f"map.{request}", *facts)]
        if drop_after is not None:
            self.bench.pulse(*ports, cycles=drop_after)
            self.bench.run(8)
            return None
        self.bench.ignite(*ports)
        self.bench.assert_ignites("cognitive_map.done", within=1500)
        answers = {name for name in self.on("") if name.partition(".")[0] in ANSWERS}
        self.bench.extinguish(*ports)
        self.bench.assert_goes_out("cognitive_map.done", within=8)
        return answers

    def on(self, prefix):
        prefix = f"cognitive_map.{prefix}"
        return {it.removeprefix(prefix) for it in self.bench.outputs_on() if it.startswith(prefix)}

    def recall(self, how, *kinds):
        return self.ask(f"recall_{how}", *(f"named.{kind}" for kind in kinds))

    def look(self, request):
        """Ask after a glance, and if need be, after a tour."""
        seen = [f"seen.{kind}" for kind in self.plan.objects[self.room]]
        answers = self.ask(request, *seen)
        if answers & {"doubtful", "uncharted", "perhaps_arrived"}:
            found = [f"doorway.{way}" for way in self.plan.ways[self.room]]
            answers |= self.ask(request, *seen, *found, "toured")
        return answers

    def go_on(self):
        """Leave by the way that the map gives."""
        (way,) = self.on("way.")
        wall, end = way.split(".")
        came = "forward" if end == "door" else "backward"
        self.bench.extinguish(*(f"body.heading.{it}" for it in HEADINGS.values()))
        self.bench.ignite(f"body.heading.{HEADINGS[wall]}")
        self.bench.run(3)
        self.bench.pulse(f"planning.came.{came}", cycles=10)
        self.room = self.plan.ways[self.room][way]
        self.path.append(self.room)

    def explore(self, corridors=200):
        self.ask("begin")
        for _ in range(corridors):
            if ends := self.look("learn") & {"complete", "full", "unknown", "broken"}:
                return ends
            self.go_on()
        return set()

    def travel(self):
        self.path = []
        while "arrived" not in self.look("locate"):
            assert len(self.path) < 30
            self.go_on()
        return self.path

    def assert_knows(self, kinds=KINDS):
        for before, kind in zip(kinds, [*kinds[1:], kinds[0]], strict=True):
            assert self.recall("before", kind) == {f"holds.{before}"}
            assert self.recall("after", before) == {f"holds.{kind}"}

    @property
    def map(self):
        return read_map(self.bench.net, self.bench.sim)


@pytest.fixture(scope="module")
def shared():
    return Walker()


@pytest.fixture
def walker(shared):
    return shared.start(ring())


def test_the_map_is_blank_at_the_start(walker):
    for how in ("at", "before", "after", "prior", "first"):
        assert walker.recall(how, A) == {"unknown"}
    assert "unknown" in walker.look("locate")
    assert (walker.map, walker.on("rooms.")) == ([], {"0"})


@settings(max_examples=4)
@given(st.permutations(KINDS))
def test_a_ring_is_followed_by_its_doors_to_the_first_room(shared, kinds):
    walker = shared.start(ring(kinds))
    assert walker.explore() == {"complete"}
    assert walker.path == list("bcda")
    assert walker.map == [LearntRoom(n, (kind,), n % 4 + 1) for n, kind in enumerate(kinds, 1)]
    assert [room.place for room in walker.map] == [(0, 0), (1, 0), (1, 1), (0, 1)]
    assert walker.map[0].links == (Link("east", True, 2), Link("north", False, 4))
    walker.assert_knows(kinds)


@pytest.mark.parametrize("seed", range(3))
def test_a_building_is_mapped_whole_and_crossed_by_the_fewest_corridors(shared, seed):
    layout = building_layout(seed, rooms=(16, 9, 6)[seed])
    walker = shared.start(Plan.of(layout), "1")
    assert walker.explore() == {"complete"}
    assert walker.on("rooms.") == {str(len(layout.rooms))}
    assert len({room.place for room in walker.map}) == len(layout.rooms)
    links = [link for room in walker.map for link in room.links]
    assert len(links) == 2 * len(layout.corridors)
    assert all(link.to for link in links)
    for kind in sorted({thing.kind for thing in layout.objects}):
        ways = fewest_corridors(layout.floor, walker.room)
        fewest = min(len(ways[it]) // 2 for it in ways if kind in walker.plan.objects[it])
        assert f"holds.{kind}" in walker.recall("at", kind)
        assert walker.on("away.") == {str(fewest)}
        assert len(walker.travel()) == fewest
        assert kind in walker.plan.objects[walker.room]


@pytest.mark.parametrize(
    "corridors",
    [
        ["a east b", "b north c", "c west a"],
        ["a east b", "b north c", "c north d", "d west a"],
        ["a east b", "b west c", "c north d"],
    ],
    ids=["three in a ring", "a ring that skips cells", "two rooms in one cell"],
)
def test_distinct_objects_win_over_the_grid(shared, corridors):
    walker = shared.start(Plan(ring().objects, *corridors))
    assert walker.explore() == {"complete"}
    assert walker.path == [corridor[-1] for corridor in corridors]
    assert len(walker.map) == len(walker.plan.ways)


def test_a_room_that_only_looks_like_the_first_does_not_close_a_ring(shared):
    objects = dict(zip("abcdef", [[A], [B], [C], [D], [B], [A]], strict=True))
    corridors = "a east b", "b north c", "c north d", "d west e", "e south f", "f south a"
    walker = shared.start(Plan(objects, *corridors))
    assert (walker.explore(), walker.path) == ({"complete"}, list("bcdefa"))


def test_a_loop_that_it_cannot_close_never_passes_for_a_whole_map(shared):
    empty = defaultdict(list)
    walker = shared.start(Plan(empty, "a east b", "b north c", "c west a", "c east d"))
    assert walker.explore() in ({"full"}, {"unknown"})


def test_put_down_among_rooms_that_look_alike_it_finds_itself(shared):
    objects = defaultdict(list, f=[A])
    corridors = "a east b", "b east c", "c east d", "d east e", "e north f"
    walker = shared.start(Plan(objects, *corridors))
    walker.explore()
    walker.room = "b"
    walker.recall("before", A)
    assert walker.travel() == list("cde")


@pytest.mark.parametrize("first", [[], [A]])
@pytest.mark.parametrize("request_", ["locate", "learn"])
def test_a_room_with_an_object_more_is_not_the_one_that_it_glanced_at(shared, first, request_):
    walker = shared.start(Plan({"a": first, "b": [*first, B]}, "a east b"))
    walker.ask("learn", *(f"seen.{kind}" for kind in first))
    walker.room = "b"
    walker.recall("first")
    assert walker.look(request_) == {"doubtful", "unknown"}
    assert [room.objects for room in walker.map] == [tuple(first)]


def test_an_object_that_only_the_tour_finds_is_added_to_the_room(walker):
    assert walker.ask("learn", f"seen.{A}") == {"uncharted"}
    walker.ask("learn", f"seen.{A}", f"seen.{B}", "toured", "doorway.east.door")
    assert [set(room.objects) for room in walker.map] == [{A, B}]


def test_exploring_goes_on_from_what_it_knows_and_once_finished_begins_again(walker):
    assert walker.explore(corridors=2) == set()
    assert (walker.explore(), walker.path) == ({"complete"}, list("bcda"))
    learnt, walker.room, walker.path = walker.map, "c", []
    assert (walker.explore(), walker.path) == ({"complete"}, list("dabc"))
    assert walker.map == learnt


def test_forgetting_leaves_a_map_that_learns_afresh(walker):
    walker.explore()
    walker.ask("forget")
    assert (walker.map, walker.recall("at", A)) == ([], {"unknown"})
    walker.plan = ring(KINDS[::-1])
    assert walker.explore() == {"complete"}
    walker.assert_knows(KINDS[::-1])


def test_with_no_compass_it_still_learns_a_ring_of_distinct_rooms(walker):
    """This is all that release 1.0.0's planning told it."""
    walker.ask("learn", f"seen.{A}")
    for kind in B, C, D, A:
        answers = walker.ask("learn", f"seen.{kind}", "came.forward")
    assert "first" in answers
    walker.assert_knows()


def test_capacity_is_a_parameter():
    walker = Walker("cognitive_map.rooms=3").start(ring())
    assert walker.explore() == {"full"}
    assert [room.objects for room in walker.map] == [(A,), (B,), (C,)]


@pytest.mark.parametrize("rate", [0.1, 0.6])
def test_it_learns_and_forgets_at_every_rate_allowed(rate):
    walker = Walker(f"cognitive_map.learning_rate={rate}", "cognitive_map.rooms=4")
    walker.start(ring(KINDS[::-1])).explore()
    walker.ask("forget")
    walker.plan = ring()
    assert walker.explore() == {"complete"}
    walker.assert_knows()


def test_a_rate_that_would_lose_memories_is_refused():
    with pytest.raises(InputError, match="learning_rate"):
        Walker("cognitive_map.learning_rate=0.9")


@settings(max_examples=5)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["begin", "learn", "locate", "recall_before", "recall_after"]),
            st.sampled_from(KINDS),
            st.integers(1, 150),
        ),
        max_size=8,
    )
)
def test_requests_dropped_at_any_moment_leave_the_map_and_the_next_answer_sound(shared, dropped):
    walker = shared.start(ring())
    walker.explore()
    for request, kind, cycles in dropped:
        walker.ask(request, f"seen.{kind}", f"named.{kind}", drop_after=cycles)
    walker.assert_knows()


def test_a_link_is_learnt_wholly_or_not_at_all(shared):
    maps = set()
    for cycles in (*range(1, 10), *range(10, 170, 40)):
        walker = shared.start(ring())
        walker.explore(corridors=1)
        walker.ask("learn", f"seen.{B}", drop_after=cycles)
        maps.add((*walker.recall("before", B), *walker.map))
    assert maps == {
        ("unknown", LearntRoom(1, (A,), None)),
        (f"holds.{A}", LearntRoom(1, (A,), 2), LearntRoom(2, (B,), None)),
    }


def test_the_map_is_in_synapses_and_outlasts_100000_idle_cycles(walker):
    walker.explore()
    walker.bench.extinguish("cognitive_map.counter", "cognitive_map.route")
    walker.bench.run(100_000)
    assert not walker.bench.is_on("cognitive_map.counter")
    walker.assert_knows()


def test_it_maps_a_building_with_a_fifth_of_its_neurons_dead(shared):
    walker, rng = shared.start(Plan.of(building_layout(3, rooms=7)), "1"), np.random.default_rng(0)
    for subnet in walker.bench.net.subnets.values():
        walker.bench.sim.lesion(subnet[np.flatnonzero(rng.random(len(subnet)) < 0.2)])
    assert (walker.explore(), walker.on("rooms."), len(walker.map)) == ({"complete"}, {"7"}, 7)


@pytest.mark.parametrize("fault", [{"learning": False}, {"lesions": ["cognitive_map.doorways"]}])
def test_a_map_that_cannot_remember_says_so(fault):
    assert Walker("cognitive_map.rooms=4", **fault).start(ring()).explore() == {"broken"}


def test_without_the_sequence_it_knows_rooms_but_not_their_order():
    walker = Walker("cognitive_map.rooms=4", lesions=["cognitive_map.sequence"]).start(ring())
    assert walker.explore() == {"complete"}
    assert walker.recall("at", B) == {f"holds.{B}"}
    assert walker.recall("before", B) == {"unknown"}
