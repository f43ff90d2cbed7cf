"""The ring of head-direction assemblies, and the ports that are read from it."""

import math

import pytest
from hypothesis import given, strategies as st

from cabot import Network
from cabot.circuits import Circuit, port_lags
from subsystems.bench import Bench
from subsystems.cognitive_map.compass import POINTS, WALLS, build_compass


@pytest.fixture(scope="module")
def ports_at():
    net = Network()
    build_compass(Circuit(net, "map", 16))
    with Bench(net) as bench:

        def read(heading):
            bench.ignite(f"body.heading.{heading}")
            bench.run(3)
            on = {name.removeprefix("map.") for name in bench.outputs_on()}
            bench.extinguish(f"body.heading.{heading}")
            return on

        yield read


def test_the_declared_lag_is_the_measured_one():
    net = Network()
    build_compass(Circuit(net, "map", 16))
    with Bench(net) as bench:
        bench.ignite("body.heading.90")
        measured = bench.assert_ignites("map.facing.north", within=9) - 1
    assert set(port_lags(net, "map").values()) == {measured}


def to_the_left(point, heading):
    return math.remainder(45 * POINTS.index(point) - heading, 360)


@given(st.integers(0, 359))
def test_one_point_and_one_wall_are_nearest(ports_at, heading):
    on = ports_at(heading)
    (point,) = (it for it in POINTS if f"facing.{it}" in on)
    (wall,) = (it for it in WALLS if f"nearest.{it}" in on)
    assert abs(to_the_left(point, heading)) < 22.5
    assert abs(to_the_left(wall, heading)) <= 45


@given(st.integers(0, 359), st.sampled_from(POINTS))
def test_the_turns_that_it_calls_for_end_within_two_degrees(ports_at, heading, point):
    turns = {"far_left": 15, "left": 5, "centre": 0, "right": -5, "far_right": -15}
    for _ in range(15):
        on = ports_at(heading)
        (turn,) = (degrees for where, degrees in turns.items() if f"{point}.{where}" in on)
        heading = (heading + turn) % 360
    error = round(-to_the_left(point, heading))
    assert abs(error) <= 2
    side = "left" if error > 0 else "right"
    assert {it for it in on if "askew" in it} == (
        {f"askew.{side}.{abs(error)}"} if error else set()
    )
