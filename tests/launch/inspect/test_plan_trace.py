"""The trace names the statements that run, with their plans, lines and variables."""

import re

from cabot_common.files import Settings
from launch.cli import main
from launch.inspect.plan_trace import PlanTrace
from launch.session import Session

SMALL = ["vision", "cognitive_map", "reinforcement", "teaching"]
STOP = """[plans.obey.plan.stop.steps]
start = [
    { if = "way.{side}, lost", then = "end" },
    { set = "lsot", say = "phew", then = "end" },
]"""


def test_a_user_s_rule_is_traced_and_so_is_it_in_a_saved_brain(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.toml").write_text(STOP)
    run = ["cabot3", "--local", "--headless", "--trace-plans", "--say", "stop"]
    line = "mine.toml: plan stop, step start, rule 2: set lsot; say phew; then end\n"

    small = [f"--without={name}" for name in SMALL]
    assert main([*run, *small, "--config", "mine.toml", "--save", "mine.brain"]) == 0
    printed = capsys.readouterr()
    assert printed.out.count(line) == 1
    assert re.match(r"> stop\n  cycle \d+: configs/packs/core.plan:\d+: attend\(\): ", printed.out)
    assert len(re.findall("^warning: mine.toml: .*'lsot'", printed.err, re.MULTILINE)) == 1

    (tmp_path / "mine.toml").unlink()
    assert main([*run, "--load", "mine.brain"]) == 0
    assert capsys.readouterr().out.count(line) == 1


def test_every_move_is_traced_once_and_a_brain_of_other_plans_gets_labels():
    lines, labels = [], []
    settings, other = Settings(without=SMALL), Settings(without=[*SMALL, "moving"])
    with Session(settings=settings) as session:
        trace = PlanTrace(session.net, settings, session.sim, lines.append)
        stale = PlanTrace(session.net, other, session.sim, labels.append)
        session.watchers += [trace.update, stale.update]
        session.say("turn right 30 degrees")
    moves = [line for line in lines if 'do(f"{way}.small"' in line]
    assert len(moves) == 6
    assert all(re.search(r"moving.plan:\d+: turn\(.*way=right\): do", line) for line in moves)
    assert not trace.note
    assert "other plans" in stale.note
    assert sum(": module turn:" in line for line in labels) >= 6
