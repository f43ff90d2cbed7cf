import gymnasium
import pytest
from PIL import Image

from launch.cli import main
from launch.evaluation import episodes

LAKE = "learn", "FrozenLake-v1", "--option", 'desc=["SF", "HG"]'


@pytest.fixture(autouse=True)
def small_sample(monkeypatch):
    monkeypatch.setattr(episodes, "SAMPLE_STEPS", 1000)


def test_it_learns_and_draws_the_curve(ask, tmp_path):
    result = ask(*LAKE, "--local", "--episodes", 60, "--plot", tmp_path / "curve.png")
    assert result["random"] < 0.5 < 0.8 < result["last_tenth"]
    assert len(result["returns"]) == 60
    with Image.open(tmp_path / "curve.png") as picture:
        assert picture.width > 500


@pytest.mark.parametrize("where", [["--local"], pytest.param([], marks=pytest.mark.slow)])
def test_a_run_that_is_saved_and_resumed_has_the_same_spikes(ask, tmp_path, where):
    slippery, brain = [*LAKE, "--option", "is_slippery=true", "--episodes"], tmp_path / "a.brain"
    whole = ask(*slippery, 12, "--local", "--seed", 3, "--kill", 0.1)
    first = ask(*slippery, 6, *where, "--seed", 3, "--kill", 0.1, "--save", brain)
    second = ask(*slippery, 6, "--local", "--load", brain)
    assert first["steps"] + second["steps"] == whole["steps"]
    assert (second["first_episode"], second["digest"]) == (7, whole["digest"])
    assert main(["learn", "CliffWalking-v1", "--local", "--load", str(brain)]) == 2


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("CartPole-v1", (0, 100)),
        ("MountainCar-v0", (-100, 0)),
        ("CliffWalking-v1", (-100, 0)),
        ("FrozenLake-v1", (0, 1)),
        ("Blackjack-v1", (-1, 1)),
    ],
)
def test_the_range_of_values_is_guessed_from_random_play(name, values):
    env = gymnasium.make(name, max_episode_steps=200)
    assert episodes.RandomPolicy(env, seed=0).values(discount=0.99) == values


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("CartPol-v1", "Did you mean: `CartPole`"),
        ("Pendulum-v1", "must be Discrete"),
        ("CartPole-v1 --bounds 0 1", "each of the 4 dimensions"),
        ("CartPole-v1 --bounds 0", "two numbers"),
        ("CartPole-v1 --option gravity", "KEY=VALUE"),
        ("CartPole-v1 --load a.brain --values 0 1", "--values cannot go with --load"),
        ("CartPole-v1 --save no/a.brain", "there is no folder"),
    ],
)
def test_bad_input_is_refused_with_the_cure(capsys, words, message):
    assert main(["learn", *words.split(), "--local"]) == 2
    assert message in capsys.readouterr().err
