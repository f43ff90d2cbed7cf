from functools import cache

import numpy as np
import pytest
from hypothesis import given, strategies as st

from cabot import AllToAll, Compensatory, Network, Simulator
from cabot_common.files import Settings
from cabot_models.assemblies.experiment import AssembliesConfig
from cabot_models.sheet import Experimenter, Sheet, Stimulus, Training
from launch.cli import main

TRAINING = Training(share=0.5, cycles=50, rounds=10, rest=400)


@cache
def config():
    sheet = Settings().get("assemblies", AssembliesConfig).sheet
    return sheet.model_copy(update={"rows": 20, "columns": 20})


def trained(seed):
    net = Network(seed)
    sheet = Sheet(net, "sheet", config())
    lab = Experimenter(net, learning=True)
    lab.train([[half] for half in sheet.blocks(2)], TRAINING)
    return sheet, lab


@pytest.mark.parametrize("seed", range(3))
def test_excitation_grows_within_an_assembly_and_inhibition_between_two(seed):
    sheet, lab = trained(seed)
    weights = lab.sim.matrix(sheet.cells, sheet.cells).toarray()
    assert weights[sheet.excites].min() >= 0 >= weights[~sheet.excites].max()
    totals = weights.reshape(2, 200, 2, 200).sum(axis=(1, 3)) / 200
    assert totals.diagonal().min() > 5
    assert np.fliplr(totals).diagonal().max() < -5


def test_a_rest_puts_out_an_assembly_that_would_have_lasted():
    sheet, lab = trained(0)
    first, _ = sheet.blocks(2)
    lab.stimulate([first], Stimulus(share=0.5, cycles=5))
    assert lab.watch([first], 20).min() > 0.5
    lab.rest(1)
    assert lab.watch([first], 20).max() == 0


@given(median=st.floats(0.25, 2), saturation=st.floats(5, 30), together=st.booleans())
def test_the_printed_rule_is_equations_4_6_to_4_9(median, saturation, together):
    rate, weight = 0.001, 0.1
    rule = Compensatory(rate, saturation, 2 * median)
    sheet = config().model_copy(update={"equations": "printed", "excitation": rule})
    net = Network()
    pair = net.subnet("pair", 2)
    net.connect(pair[:1], pair[1:], AllToAll(weight), sheet.rule(excitatory=True))
    sim = Simulator(net)
    sim.clamp(pair, [True, together])
    sim.step()
    drawn = 1.3 ** (saturation - weight)
    change = rate * (drawn * (1 - weight / median) if together else -weight / drawn)
    expected = min(weight + change, median - rule.margin)
    assert sim.matrix(pair, pair).sum() == pytest.approx(expected, rel=1e-4)


def test_a_long_axon_may_end_in_one_synapse():
    sheet = config().model_copy(update={"long_axon": "synapse", "radius": 1, "autapses": False})
    sources, targets, _ = sheet.synapses(np.random.default_rng(0))
    assert set(np.bincount(sources)) <= {
        4,
        5,
    }  # four neighbours, and the far end if it is not itself
    assert len(sources) > 4.9 * 400
    assert (sources != targets).all()


@pytest.mark.parametrize(
    "setting",
    [
        "context.sheet.rows=0",
        "novelty.cue.share=2",
        "doors.links.door.attic=5",
        'context.order=["food"]',
        'doors.fixed=["attic"]',
        "context.sheet.equations=mine",
    ],
)
def test_a_bad_setting_is_named(setting, capsys):
    name, *_, key = setting.partition("=")[0].split(".")
    assert main([name, "--set", setting]) == 2
    assert key in capsys.readouterr().err.rpartition(setting)[2]


@pytest.mark.parametrize("change", ["base=1", "ceiling=0.02", "rate=0.9"])
def test_a_rule_that_the_printed_equations_cannot_take_is_refused(change, capsys):
    flags = ["--preset", "published", "--set", f"context.sheet.excitation.{change}"]
    assert main(["context", *flags]) == 2
    assert "context.sheet.excitation: the printed equations need" in capsys.readouterr().err
