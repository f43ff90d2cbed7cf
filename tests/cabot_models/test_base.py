import json
import sys
from types import SimpleNamespace

import pytest

from cabot_models.base import Row, Setup, run_seeds, table
from launch import cli


@pytest.fixture
def toy(monkeypatch):
    """Register a tiny experiment, and return the setups that it is run with."""
    setups = []

    def run(setup):
        setups.append(setup)
        return {"score": setup.seed * setup.options.scale, "_trace": [1, 2]}

    module = SimpleNamespace(
        add_arguments=lambda parser: parser.add_argument("--scale", type=int, default=1),
        run=run,
        compare=lambda results: [Row.mean("score", (r["score"] for r in results), "7", ".1f")],
        plot=lambda results, figure: figure.subplots().plot(results[0]["_trace"]),
    )
    monkeypatch.setitem(sys.modules, "cabot_models.toy.experiment", module)
    monkeypatch.setitem(cli.COMMANDS, "toy", ("experiment", "a toy"))
    return setups


def test_json_holds_one_network_at_the_top_level(toy, capsys):
    assert cli.main(["toy", "--seed", "3", "--scale", "2", "--json", "--no-learning"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert (document["seed"], document["score"], document["learning"]) == (3, 6, False)
    assert "_trace" not in document
    assert not toy[0].learning


def test_several_runs_take_the_following_seeds(toy, capsys):
    cli.main(["toy", "--seed", "3", "--runs", "3", "--jobs", "1", "--json"])
    runs = json.loads(capsys.readouterr().out)["runs"]
    assert runs == [{"seed": seed, "score": seed} for seed in (3, 4, 5)]


def test_the_table_and_the_plot(toy, capsys, tmp_path):
    cli.main(["toy", "--runs", "3", "--jobs", "1", "--plot", str(tmp_path / "toy.png")])
    assert capsys.readouterr().out.splitlines()[-1].split() == ["score", "1.0", "±", "1.0", "7"]
    assert (tmp_path / "toy.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "flags",
    ["--runs 0", "--seed -1", "--jobs 0", "--plot toy.doc", "--plot no/such/folder/toy.png"],
)
def test_a_bad_flag_is_named_before_anything_runs(toy, capsys, flags):
    with pytest.raises(SystemExit, match="2"):
        cli.main(["toy", *flags.split()])
    assert flags.replace(" ", ": ") in capsys.readouterr().err
    assert not toy


def test_processes_return_their_results_in_the_order_of_the_seeds():
    results = run_seeds(vars, Setup(seed=5), runs=4, jobs=2)
    assert [result["seed"] for result in results] == [5, 6, 7, 8]


def test_an_error_in_a_process_reaches_the_caller():
    with pytest.raises(TypeError, match="Setup"):
        run_seeds(len, Setup(), runs=4, jobs=2)


def test_a_figure_that_was_never_published_shows_a_dash():
    assert table([Row("hits", 0.5)]).splitlines()[1].split() == ["hits", "50.0%", "-"]


@pytest.mark.parametrize("terminal", [False, True])
def test_only_a_terminal_gets_a_progress_bar(capsys, monkeypatch, terminal):
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    assert list(Setup(show_progress=True).progress(range(3), "run")) == [0, 1, 2]
    assert bool(capsys.readouterr().err) == terminal
