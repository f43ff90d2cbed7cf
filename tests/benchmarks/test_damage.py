"""The damage benchmark's judging."""

from itertools import islice

from benchmarks.agent.damage import MOVES, from_birth
from launch.session import Session
from world.standard import standard_layout


def test_an_undamaged_agent_passes_every_move():
    with Session() as session:
        trials = islice(from_birth(session, standard_layout(0), 0, 0), len(MOVES))
        assert list(trials) == [("move", "passed")] * len(MOVES)
