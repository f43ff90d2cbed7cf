import json
from argparse import Namespace

import numpy as np
import pytest

from cabot_models.base import Setup
from cabot_models.rules import experiment as rules
from launch.cli import main


def runs(stimuli, learning=True):
    options = Namespace(stimuli=stimuli)
    return [rules.run(Setup(seed, learning, options=options)) for seed in range(3)]


@pytest.mark.parametrize("stimuli", [2, 4])
def test_rules_are_learnt_as_value_takes_over_from_explore(stimuli):
    results = runs(stimuli)
    assert np.mean([result["correct"][-20:] for result in results]) >= 0.9
    bursting = np.array([result["_explore"] for result in results]) > 0.2
    assert bursting[:, :500].mean() > 3 * bursting[:, -2000:].mean()


def test_without_learning_it_stays_at_chance():
    assert 0.38 <= np.mean([result["correct"] for result in runs(2, learning=False)]) <= 0.62


def test_the_command_repeats_itself_and_draws(capsys, tmp_path):
    assert main(["rules", "--json", "--plot", str(tmp_path / "rules.svg")]) == 0
    first = capsys.readouterr().out
    main(["rules", "--json"])
    assert capsys.readouterr().out == first
    assert [type(each) for each in json.loads(first)["correct"]] == [bool] * 60
    assert "explore" in (tmp_path / "rules.svg").read_text()


def test_a_setting_prevails_over_the_preset(capsys):
    bad = ["--set", "reinforcement.learning.rate=2"]
    assert main(["rules", "--preset", "published", *bad]) == 2
    assert "learning.rate" in capsys.readouterr().err
