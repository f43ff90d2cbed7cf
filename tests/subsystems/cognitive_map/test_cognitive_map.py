import pytest
from hypothesis import given, strategies as st

from cabot_common.files import InputError, Settings
from subsystems.bench import Bench
from subsystems.cognitive_map import LearntRoom, read_map

KINDS = A, B, C, D = "striped_pyramid", "barred_pyramid", "striped_stalactite", "barred_stalactite"


class Planner:
    """Plays planning's side of the conversation."""

    def __init__(self, *assignments, **options):
        self.bench = Bench("cognitive_map", settings=Settings([], assignments), **options)
        self._blank = self.bench.sim.state()

    def ask(self, request, seen=(), named=(), came=None, drop_after=None):
        ports = [f"planning.map.{request}"]
        ports += [f"planning.seen.{kind}" for kind in seen]
        ports += [f"planning.named.{kind}" for kind in named]
        ports += [f"planning.came.{came}"] if came else []
        if drop_after is not None:
            self.bench.pulse(*ports, cycles=drop_after)
            self.bench.run(8)
            return None
        self.bench.ignite(*ports)
        self.bench.assert_ignites("cognitive_map.done", within=300)
        answers = {name.removeprefix("cognitive_map.") for name in self.bench.outputs_on()}
        self.bench.extinguish(*ports)
        self.bench.assert_goes_out("cognitive_map.done", within=8)
        return answers - {"done"}

    def explore(self, *rooms):
        """Pass through rooms, each given by its objects. Return the answers in the last."""
        self.ask("begin")
        answers = set()
        for number, room in enumerate(rooms):
            assert answers == set()
            answers = self.ask("learn", seen=room, came="forward" if number else None)
        return answers

    def tour(self, ring):
        return self.explore(*([kind] for kind in [*ring, ring[0]]))

    def assert_knows(self, ring):
        for before, kind in zip(ring, [*ring[1:], ring[0]], strict=True):
            assert self.ask("recall_before", named=[kind]) == {f"holds.{before}"}
            assert self.ask("recall_after", named=[before]) == {f"holds.{kind}"}

    def blank(self):
        self.bench.sim.restore(self._blank)
        return self

    @property
    def map(self):
        return read_map(self.bench.net, self.bench.sim)


@pytest.fixture(scope="module")
def shared():
    return Planner()


@pytest.fixture
def planner(shared):
    return shared.blank()


def test_the_map_is_blank_at_the_start(planner):
    assert planner.map == []
    for request in ("recall_at", "recall_before", "recall_after", "recall_prior", "locate"):
        assert planner.ask(request, seen=[A], named=[A]) == {"unknown"}
    assert planner.map == []


@given(st.permutations(KINDS))
def test_one_tour_teaches_a_ring_in_any_order(shared, ring):
    planner = shared.blank()
    assert planner.tour(ring) == {"revisited", "first"}
    assert planner.map == [LearntRoom(n, (kind,), n % 4 + 1) for n, kind in enumerate(ring, 1)]
    planner.assert_knows(ring)


def test_it_says_when_the_agent_has_arrived(planner):
    planner.tour(KINDS)
    planner.ask("recall_before", named=[D])
    assert planner.ask("locate", seen=[A]) == set()
    assert planner.ask("locate", seen=[B], came="forward") == set()
    assert planner.ask("locate", seen=[C], came="forward") == {"arrived"}
    assert planner.ask("recall_prior") == {f"holds.{B}"}
    assert planner.ask("locate", came="backward") == {"arrived"}


def test_a_shape_without_a_pattern_recalls_both_rooms_and_mixes_neither(planner):
    planner.tour(KINDS)
    learnt = planner.map
    for _ in range(5):
        assert planner.ask("recall_at", named=[A, B]) == {f"holds.{A}", f"holds.{B}"}
        assert planner.ask("recall_before", named=[A, B]) == {f"holds.{D}", f"holds.{A}"}
    assert planner.map == learnt


def test_exploring_again_from_another_room_changes_nothing(planner):
    planner.tour(KINDS)
    learnt = planner.map
    assert planner.tour([C, D, A, B]) == {"revisited", "first"}
    assert planner.map == learnt


def test_a_stopped_explore_is_completed_by_the_next(planner):
    planner.explore([A], [B])
    assert planner.tour([D, A, B, C]) == {"revisited", "first"}
    assert len(planner.map) == 4
    planner.assert_knows(KINDS)


def test_a_chain_has_nothing_before_its_first_room(planner):
    assert planner.explore([A], [B, C], [], [D]) == set()
    assert planner.ask("recall_before", named=[A]) == {"unknown"}
    assert planner.ask("recall_after", named=[A]) == {f"holds.{B}", f"holds.{C}"}
    assert planner.ask("recall_before", named=[D]) == set()
    assert planner.ask("locate", seen=[C]) == set()
    assert planner.ask("locate", came="forward") == {"arrived"}


def test_a_loop_that_leaves_out_the_first_room_is_told_from_a_ring(planner):
    assert planner.explore([A], [B], [C], [B]) == {"revisited"}
    assert planner.ask("recall_before", named=[B]) == {f"holds.{A}", f"holds.{C}"}


def test_a_wrong_link_is_forgotten_on_the_next_tour(planner):
    planner.explore([A], [C])
    planner.tour(KINDS)
    planner.assert_knows(KINDS)


def test_looking_round_an_empty_room_uses_none_up(planner):
    for _ in range(15):
        assert planner.explore([]) == set()
    assert planner.map == []


def test_capacity_is_a_parameter():
    planner = Planner("cognitive_map.rooms=3")
    assert planner.explore([A], [B], [C], [D]) == {"full"}
    assert [room.objects for room in planner.map] == [(A,), (B,), (C,)]


def test_it_holds_as_many_rooms_as_it_says(planner):
    assert planner.explore([A], *[[]] * 10, [B], [A]) == {"revisited", "first"}
    assert len(planner.map) == 12


@pytest.mark.parametrize("rate", [0.1, 0.3, 0.6])
def test_it_learns_and_forgets_at_every_rate_allowed(rate):
    planner = Planner(f"cognitive_map.learning_rate={rate}", "cognitive_map.rooms=4")
    planner.explore([A], [C])
    planner.tour(KINDS)
    planner.assert_knows(KINDS)


def test_a_rate_that_would_lose_memories_is_refused():
    with pytest.raises(InputError, match="learning_rate"):
        Planner("cognitive_map.learning_rate=0.9")


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["begin", "learn", "locate", "recall_before", "recall_after"]),
            st.sampled_from(KINDS),
            st.integers(1, 90),
        ),
        max_size=8,
    )
)
def test_requests_dropped_at_any_moment_leave_the_map_and_the_next_answer_sound(shared, dropped):
    planner = shared.blank()
    planner.tour(KINDS)
    for request, kind, cycles in dropped:
        planner.ask(request, seen=[kind], named=[kind], drop_after=cycles)
    planner.assert_knows(KINDS)


def test_a_link_is_learnt_wholly_or_not_at_all(shared):
    maps = set()
    for cycles in range(1, 80):
        planner = shared.blank()
        planner.explore([A])
        planner.ask("learn", seen=[B], came="forward", drop_after=cycles)
        answer = planner.ask("recall_before", named=[B])
        maps.add((*answer, *planner.map))
    assert maps == {
        ("unknown", LearntRoom(1, (A,), None)),
        (f"holds.{A}", LearntRoom(1, (A,), 2), LearntRoom(2, (B,), None)),
    }


def test_the_map_outlasts_100000_idle_cycles(planner):
    planner.tour(KINDS)
    planner.bench.run(100_000)
    planner.assert_knows(KINDS)


def test_the_map_is_in_synapses_and_not_in_activity(planner):
    planner.tour(KINDS)
    bench = planner.bench
    bench.extinguish("cognitive_map.counter")
    bench.run(5)
    firing = {name for name in bench.net.subnets if bench.is_on(name)}
    assert firing == {f"cognitive_map.{it}" for it in ("tonic", "rhythm", "alive", "health")}
    planner.assert_knows(KINDS)


def test_with_frozen_synapses_nothing_is_learnt():
    planner = Planner(learning=False)
    assert planner.tour(KINDS) == set()
    assert planner.ask("recall_at", named=[A]) == {"unknown"}


def test_without_the_sequence_it_knows_rooms_but_not_their_order():
    planner = Planner(lesions=["cognitive_map.sequence"])
    assert planner.tour(KINDS) == {"revisited", "first"}
    assert planner.ask("recall_at", named=[B]) == {f"holds.{B}"}
    assert planner.ask("recall_before", named=[B]) == {"unknown"}
