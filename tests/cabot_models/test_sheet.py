import json
from functools import cache

import numpy as np
import pytest

from cabot import Network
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


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("assemblies", {"persistence"}),
        ("context", {"hungry", "not_hungry", "none"}),
        ("novelty", {"activity"}),
        ("doors", {"target", "reached"}),
    ],
)
def test_each_published_preset_runs_prints_and_draws(name, keys, capsys, tmp_path):
    plot = tmp_path / "plot.svg"
    assert main([name, "--preset", "published", "--json", "--plot", str(plot)]) == 0
    assert keys <= json.loads(capsys.readouterr().out).keys()
    assert "fraction firing" in plot.read_text()


@pytest.mark.parametrize(
    "setting",
    ["context.sheet.rows=0", "novelty.cue.share=2", "doors.links.door.attic=5"],
)
def test_a_bad_setting_is_named(setting, capsys):
    name, *_, key = setting.partition("=")[0].split(".")
    assert main([name, "--set", setting]) == 2
    assert key in capsys.readouterr().err.rpartition(setting)[2]
