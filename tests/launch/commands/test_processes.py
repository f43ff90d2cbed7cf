"""The command in a process of its own: pipes, a terminal, signals, Ray, and processes that die."""

import fcntl
import os
import pty
import select
import signal
import subprocess
import sys
import termios
import time

import pytest

from benchmarks.tools.launched import PROJECT, Launched, survivors
from launch.cli import main
from launch.runtime.log import read_log

pytestmark = pytest.mark.slow


def outcomes(events):
    return [(event["text"], event["status"]) for event in events if event["event"] == "outcome"]


def test_a_program_converses_through_a_pipe_and_a_bad_line_ends_it(toy_flags, toy):
    with Launched("--local", *toy_flags) as run:
        run.type("left")
        run.wait_for("outcome")
        run.process.stdin.write("\r\n# café\r\n\N{NO-BREAK SPACE}walk\r\n".encode("cp1252"))
        run.type("@plaec 0 0 0")
        assert run.finish() == 2
        assert "standard input: line 5" in run.stderr
    toy.play("left\nwalk")
    assert run.events[1:-1] == toy.events
    assert run.events[-1]["digest"] == toy.sim.digest()


def test_an_empty_pipe_says_so(toy_flags):
    with Launched("--local", *toy_flags) as run:
        assert run.finish() == 0
        assert "note: standard input is empty" in run.stderr


def test_a_world_that_dies_while_the_pipe_is_idle_is_replaced(toy_flags):
    with Launched("--local", *toy_flags) as run:
        os.kill(run.wait_for("start")["processes"]["world"]["pid"], signal.SIGKILL)
        assert run.wait_for("recovered")["lost"] == ["world"]
        run.type("left")
        assert run.finish() == 0
    assert outcomes(run.events) == [("left", "done")]


def test_with_no_display_it_says_so_and_runs(toy_flags):
    with Launched("--local", *toy_flags[1:], env={"DISPLAY": "", "WAYLAND_DISPLAY": ""}) as run:
        run.type("left")
        assert run.finish() == 0
        assert "--headless" in run.stderr
    assert outcomes(run.events) == [("left", "done")]


@pytest.mark.parametrize("redirected", [False, True])
def test_the_prompt_has_editing_and_history_and_its_run_replays(toy_flags, tmp_path, redirected):
    log, (ours, theirs) = tmp_path / "log.jsonl", pty.openpty()
    modes = termios.tcgetattr(theirs)

    said = tmp_path / "said.txt"
    output = os.open(said, os.O_CREAT | os.O_WRONLY) if redirected else os.dup(theirs)

    def read_reply(count):
        deadline = time.monotonic() + 60
        while redirected and said.read_text().count("again") < count:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        read_until(b"\x1b[?2004h" if redirected else b"round round again")

    def read_until(text):
        seen, deadline = b"", time.monotonic() + 60
        while text not in seen:
            assert time.monotonic() < deadline, seen
            if select.select([ours], [], [], 0.1)[0]:
                seen += os.read(ours, 4096)

    command = [sys.executable, "-m", "launch", "cabot3", "--local", *toy_flags, "--log", log]
    environment = os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
    with subprocess.Popen(
        command,
        cwd=PROJECT,
        env=environment,
        **dict.fromkeys(("stdin", "stderr"), theirs),
        stdout=output,
        start_new_session=True,  # while a reply is printed, Ctrl-C is a signal from the terminal
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
    ) as process:
        try:
            read_until(b"\x1b[?2004h")  # the prompt has taken over the terminal
            os.write(ours, b"lft\x1b[D\x1b[De\r")  # two presses of the left arrow
            read_reply(1)
            os.write(ours, b"\x1b[A\r")  # the up arrow
            read_reply(2)
            os.write(ours, b"\x03")
            assert process.wait(30) == 130
        finally:
            process.kill()
    assert termios.tcgetattr(theirs) == modes
    assert outcomes(read_log(log)) == [("left", "done")] * 2
    assert main(["replay", str(log)]) == 0
    os.close(ours)
    os.close(theirs)
    os.close(output)
    assert not redirected or said.read_text() == "> left\ndone: round round again\n" * 2


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_run_cleanly(toy_flags, tmp_path, number):
    brain = tmp_path / "a.brain"
    with Launched("--local", *toy_flags, "--speed=1", "--say=spin", "--save", brain) as run:
        run.wait_for("action")
        family = run.family()
        os.killpg(run.process.pid, number)
        assert run.finish() == 128 + number
        assert run.stderr == ""
        assert main(["replay", str(run.log)]) == 0
    assert outcomes(run.events) == [("spin", "stopped")]
    assert run.events[-1]["event"] == "end"
    assert brain.exists()
    assert not survivors(family)


def test_on_ray_the_agent_survives_kills_with_the_spikes_of_a_local_run(tmp_path):
    damage = "--kill=planning=0.03", "--noise=control=0.03", "--say=+200 @kill planning=0.03"
    with Launched("--headless", "--say=explore", "--speed=5", *damage) as run:
        processes = run.wait_for("start")["processes"]
        assert len({process["pid"] for process in processes.values()}) == 7
        family = run.family()
        for count, victim in enumerate(("planning", "world"), start=1):
            run.wait_for("action", len(run.logged("action")) + 3)
            os.kill(processes[victim]["pid"], signal.SIGKILL)
            recovered = run.wait_for("recovered", count)
            assert recovered["lost"] == [victim]
            processes = recovered["processes"]
        family += run.family()
        os.killpg(run.process.pid, signal.SIGINT)
        assert run.finish() == 130
        assert outcomes(run.events) == [("explore", "stopped")]
        assert len(run.logged("kill")) == 1
        assert run.events[-1]["event"] == "end"
        assert main(["replay", str(run.log)]) == 0
    assert not survivors(family)


def test_a_brain_moves_to_ray_and_its_last_checkpoint_back(cabot3, toy, toy_flags, tmp_path):
    brain = tmp_path / "a.brain"
    cabot3("--say", "left", "--save", brain)
    flags = ("--load", brain, "--save", brain, "--no-recovery", "--max-cycles", 400, "--speed", 1)
    with Launched(*toy_flags, *flags, "--say", "spin") as run:
        processes, family = run.wait_for("start")["processes"], run.family()
        run.wait_for("action", 30)  # by now there is a checkpoint in mid-spin
        os.kill(processes["control"]["pid"], signal.SIGKILL)
        assert run.finish() == 1
        cause, cure = run.stderr.splitlines()[-2:]
    assert cause.startswith("error: control")
    assert f"--load {brain}" in cure
    assert not survivors(family)

    _, log = cabot3("--load", brain, "--say", "left")
    toy.say("left")
    toy.max_cycles = 400
    toy.play("spin\nleft")
    assert outcomes(log) == [("spin", "timeout"), ("left", "done")]
    assert log[-1]["digest"] == toy.sim.digest()
