import json

import numpy as np
import pytest

from cabot_models.base import Setup
from cabot_models.pong.match import Match
from cabot_models.pong.player import Mode
from launch.cli import main


def pong(capsys, flags):
    assert main(["pong", "--json", *flags.split()]) == 0
    return json.loads(capsys.readouterr().out)


def recalled(player, row):
    """Where a rested network puts the paddle, shown nothing but a ball in this row."""
    picture = np.zeros((100, 100), bool)
    player.set(Mode.TESTED)
    for _ in range(30):
        player.see(picture)
    picture[row - 3 : row + 3, 50:56] = True
    aims = [aim for _ in range(10) if (aim := player.see(picture)) is not None]
    return aims[-1] if aims else None


def test_five_subnets_start_with_no_idea_where_the_paddle_goes():
    player = Match(Setup()).player
    assert (len(player.sim.net.subnets), player.sim.neurons) == (5, 13_200)
    assert {recalled(player, row) for row in range(5, 100, 10)} == {None}


def test_it_teaches_itself_but_not_without_learning(capsys):
    hits = pong(capsys, "--rallies 100")["hits"]
    assert [type(hit) for hit in hits] == [bool] * 100
    assert np.mean(hits[:6]) <= 0.5
    assert np.mean(hits[50:]) >= 0.95
    assert np.mean(pong(capsys, "--rallies 100 --no-learning")["hits"]) <= 0.3


def test_it_copies_a_teacher_but_not_without_learning(capsys):
    assert np.mean(pong(capsys, "--teacher --rallies 30")["hits"]) >= 0.9
    assert np.mean(pong(capsys, "--teacher --rallies 50 --no-learning")["hits"]) <= 0.3


def test_it_copies_a_mirror_teacher_and_so_misses(capsys):
    result = pong(capsys, "--teacher --mirror --rallies 40")
    assert np.mean(result["mirrored"]) >= 0.9
    assert np.mean(result["hits"]) <= 0.3


def test_rows_left_out_are_recalled_as_far_as_the_overlap_reaches():
    match = Match(Setup())
    for _ in range(6000):
        match.watch_script(hidden=[*range(20, 28), *range(55, 85)])
    assert all(match.game.covers(recalled(match.player, row), row) for row in range(20, 28))
    assert recalled(match.player, 70) is None


def test_a_teacher_who_starts_badly_can_put_it_right():
    match = Match(Setup(1))
    for cycle in range(6000):
        match.watch(None if cycle < 2000 else match.game.ball)
    match.set(Mode.TESTED)
    assert np.mean([match.play_rally().hit for _ in range(30)]) >= 0.9


@pytest.mark.parametrize(("mode", "lesson"), [(Mode.PRACTISING, True), (Mode.TESTED, False)])
def test_a_missed_ball_silences_control_only_in_practice(mode, lesson):
    match = Match(Setup())
    match.set(mode)
    while match.play_rally().hit:
        pass
    control = match.player.sim.probe(match.player.control)
    for _ in range(50):
        match.play()
    assert (control.counts.min() == 0) == lesson
    assert match.game.covers(match.game.paddle, match.played[-1].ball) == lesson


def test_learning_goes_on_while_it_is_tested():
    match = Match(Setup())
    match.set(Mode.TESTED)
    player = match.player
    before = player.sim.matrix(player.ball, player.ball)
    match.play_rally()
    assert player.sim.matrix(player.ball, player.ball).max() > 10 * before.max()


def test_the_command_repeats_itself_and_draws(capsys, tmp_path):
    flags = "--teacher --leave-out 0-49 --preset published --rallies 8 --set pong.teaching=200"
    first = pong(capsys, f"{flags} --plot {tmp_path / 'pong.svg'}")
    assert first == pong(capsys, flags) != pong(capsys, f"{flags} --seed 1") | {"seed": 0}
    assert len(first["left_out"]) == sum(row < 50 for row in first["ball"]) > 0
    assert "of the last 100" in (tmp_path / "pong.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--rallies 0", "--rallies"),
        ("--rallies many", "--rallies"),
        ("--teacher --leave-out 54-45", "--leave-out"),
        ("--teacher --leave-out 90-100", "--leave-out"),
        ("--leave-out 45-54", "add --teacher"),
        ("--mirror", "add --teacher"),
        ("--window --runs 2 --jobs 1", "--runs"),
        ("--set pong.game.paddle=13", "pong.game.paddle"),
        ("--set pong.game.least_angle=40", "pong.game.greatest_angle"),
        ("--set pong.player.within.excitation.rate=2", "rate"),
    ],
)
def test_bad_input_is_named(capsys, flags, named):
    try:
        status = main(["pong", *flags.split()])
    except SystemExit as refusal:
        status = refusal.code
    assert status == 2
    assert named in capsys.readouterr().err.partition("error: ")[2]
