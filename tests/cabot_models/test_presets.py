"""The published presets: what they say, and what they achieve on untuned seeds."""

import json
import re
import tomllib

import numpy as np
import pytest

from benchmarks.models.margins import flattened, marked
from benchmarks.models.results import TABLE
from cabot_common.files import SHIPPED
from launch.cli import main

SOURCE = re.compile(r"ours|(table|section|equation|figure)s? \d")
# The shipped keys that a preset's run never reads.
UNREAD = re.compile(
    r"matching\.ceiling|pong\.window\..*|.*\.inhibition\.saturation"
    r"|novelty\.sheet\.excitation\.saturation"
)
each_model = pytest.mark.parametrize("model", TABLE)


@pytest.fixture
def published(capsys, tmp_path):
    """Run a command with its preset, and give the results of its networks."""

    def run(line):
        plot = tmp_path / "plot.svg"
        shared = ["--preset", "published", "--seed", "3000", "--jobs", "1", "--json"]
        assert main([*line.split(), *shared, "--plot", str(plot)]) == 0
        assert "preset published" in plot.read_text()
        document = json.loads(capsys.readouterr().out)
        return document.get("runs", [document])

    return run


@each_model
def test_every_value_is_marked_with_its_source_or_as_ours(model):
    assert [key for key, _, mark in marked(model) if not SOURCE.match(mark)] == []


@each_model
def test_a_preset_inherits_nothing_that_was_tuned_for_the_default(model):
    shipped = tomllib.loads((SHIPPED / f"{model}.toml").read_text(encoding="utf-8"))
    inherited = dict(flattened({model: shipped})).keys() - {key for key, *_ in marked(model)}
    assert [key for key in inherited if not UNREAD.fullmatch(key)] == []


def test_matching_has_the_circuit_of_rules_unchanged():
    rules, matching = (
        {key.partition(".")[2]: value for key, value, _ in marked(model)}
        for model in ("rules", "matching")
    )
    del rules["presentations"], matching["trials"], matching["probabilities"]
    assert rules == matching


@pytest.mark.parametrize("stimuli", [2, 4])
def test_rules_are_learnt(published, stimuli):
    runs = published(f"rules --stimuli {stimuli} --runs 2")
    assert np.mean([run["correct"][-20:] for run in runs]) >= 0.7


@pytest.mark.parametrize(
    "change", ["--no-learning", "--set rules.paper.value_to_explore.fan_out=0"]
)
def test_rules_need_both_learning_and_value(published, change):
    (run,) = published(f"rules --stimuli 4 {change}")
    assert np.mean(run["correct"]) < 0.7


def test_the_agents_settings_do_not_pass_in_silence_with_the_papers_circuit(capsys):
    flags = "--preset published --set rules.presentations=20 --set reinforcement.strength.arousal=1"
    assert main(["rules", *flags.split()]) == 0
    assert "arousal=1: is for the agent's circuit" in capsys.readouterr().err


def test_responses_match_probabilities_as_peoples_do(published):
    (run,) = published("matching --set matching.probabilities=[0.1,0.9] --set matching.trials=80")
    p = np.array([block["p"] for block in run["blocks"]])
    chosen = np.mean([np.equal(block["responses"][4:], 1) for block in run["blocks"]], axis=1)
    assert np.sqrt(np.mean((chosen - 0.124 - 0.722 * p) ** 2)) <= 0.089
    assert run["fitted_at"] == []


def test_pong_is_self_taught(published):
    (run,) = published("pong --rallies 120")
    assert np.mean(run["hits"][:6]) <= 0.5
    assert np.mean(run["hits"][-80:]) >= 0.8


@pytest.mark.parametrize(("overlap", "least", "most"), [(0.25, 0.5, 1), (0, 0, 0.1)])
def test_moves_blend_only_if_their_assemblies_overlap(published, overlap, least, most):
    (run,) = published(f"novelty --overlap {overlap}")
    _, second, first = np.sort(run["own_activity"]).T
    assert first.mean() > 0.35  # the cue alone gives 0.25
    assert least <= np.mean(second >= first / 4) <= most


def test_context_decides_the_action(published):
    right = [
        run["hungry"]["salivate"] > 2 * run["hungry"]["lie_down"]
        and run["not_hungry"]["lie_down"] > 2 * run["not_hungry"]["salivate"]
        for run in published("context --runs 10")
    ]
    assert np.mean(right) >= 0.8


def test_the_door_to_the_target_is_known(published):
    (run,) = published("doors")
    assert run["announced"]
    assert run["reached"] == run["target"]


def test_an_assembly_reverberates_and_dies_out(published):
    (run,) = published("assemblies")
    assert 100 <= run["persistence"] <= 400
    assert run["completion"] > 0.9
    assert run["spread"] < 0.01
