import io

import numpy as np
import pytest
from matplotlib.figure import Figure

from cabot import Network, Simulator

NAME = r"$\nonsense{$"


@pytest.fixture
def sim():
    net = Network()
    cells = net.subnet(NAME, 20)
    sim = Simulator(net)
    sim.drive(cells, np.linspace(0, 4, 20))
    return sim


def drawn(record):
    axes = record.plot(Figure().add_subplot())
    axes.figure.savefig(io.BytesIO())
    assert NAME in axes.get_title()
    return [line.get_data() for line in axes.lines]


def test_a_probe_draws_its_raster_and_a_trace_its_lines_or_their_mean(sim):
    cells = sim.net.subnets[NAME]
    probe = sim.probe(cells)
    few, many = sim.trace(cells[5:7], "activation", every=2), sim.trace(cells, "activation")
    assert [np.size(drawn(each)) for each in (probe, few, many)] == [0, 0, 0]
    sim.run(10)
    np.testing.assert_array_equal(drawn(probe), [probe.raster()])
    np.testing.assert_array_equal(drawn(few), [(few.cycles, each) for each in few.values.T])
    np.testing.assert_allclose(drawn(many), [(many.cycles, many.values.mean(axis=1))])


def test_no_line_leads_back_to_a_reset(sim):
    trace = sim.trace(sim.net.subnets[NAME][0], "fatigue")
    sim.run(2)
    sim.reset()
    sim.run(2)
    np.testing.assert_array_equal(drawn(trace)[0][0], [0, 1, np.nan, 0, 1])
