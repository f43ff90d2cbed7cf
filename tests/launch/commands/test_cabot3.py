"""The command, run in this process with the toy agent and a real world process."""

import os
from pathlib import Path

import pytest

import cabot
from launch.cli import main
from launch.runtime.log import read_log
from launch.session import Session

FIXTURE = Path(__file__).with_name("format-1.brain")
POSE = {"x", "y", "heading", "room"}


def test_the_log_has_the_promised_keys_and_a_sessions_digest(cabot3, toy, capsys):
    status, log = cabot3("--say", "left", "--say", "left \x1b[2J", "--profile")
    start, command, action, outcome, _, _, end = log
    assert status == 0
    assert (start["format"], start["seed"], start["neurons"]) == (1, 0, toy.net.neurons)
    assert set(start["processes"]) == {*toy.net.parts, "world"}
    assert start["processes"]["vision"]["pid"] == os.getpid() != start["processes"]["world"]["pid"]
    assert command == {"event": "command", "cycle": 0, "id": 1, "text": "left"}
    assert set(action) == {"event", "cycle", "action", "size", "bump", *POSE}
    assert set(outcome) == {"event", "cycle", "id", "text", "status", "reply", *POSE}

    toy.play("left\nleft \x1b[2J")
    assert (end["digest"], end["spikes"]) == (toy.sim.digest(), toy.sim.spikes)
    assert log[1:-1] == toy.events

    printed = capsys.readouterr().out
    assert printed.startswith("> left\ndone: round round again\n> left \\x1b[2J\nrefused: pardon")
    assert all(part in printed for part in toy.net.parts)


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--world missing.toml", "missing.toml"),
        ("--script bad.txt", "bad.txt: line 2"),
        ("--say=@place", "--say"),
        ("--lesion visoin --say left", "did you mean 'vision'"),
        ("--load bad.txt", "bad.txt"),
        ("--save nowhere/a.brain", "there is no folder nowhere"),
        ("--save .", "is a folder"),
        ("--script bad.txt --record bad.txt", "would overwrite the file of --script"),
        ("--record-only planning", "add --record FILE"),
        ("--placement bad.txt", "--local"),
    ],
)
def test_bad_input_is_one_line_and_status_2(
    cabot3, tmp_path, monkeypatch, capsys, flags, complaint
):
    monkeypatch.chdir(tmp_path)
    script = "left\n+x stop\n"
    Path("bad.txt").write_text(script)
    assert cabot3(*flags.split()) == (2, [])
    (line,) = capsys.readouterr().err.splitlines()
    assert complaint in line
    assert Path("bad.txt").read_text() == script


@pytest.mark.parametrize("flags", ["--seed -1", "--max-cycles 0", "--speed nan", "--seed x"])
def test_a_bad_number_is_status_2(flags, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["cabot3", *flags.split()])
    assert f"argument {flags.split()[0]}:" in capsys.readouterr().err


def test_a_saved_run_goes_on_as_the_unbroken_one(cabot3, tmp_path, toy_settings):
    brain = tmp_path / "a.brain"
    first = ("--seed", 3, "--lesion", "control", "--say", "@mirror on", "--say", "walk")
    assert cabot3(*first, "--save", brain)[0] == 0
    status, log = cabot3("--load", brain, "--say", "left")
    with Session(seed=3, lesions=["control"], settings=toy_settings) as unbroken:
        *_, last = unbroken.play("@mirror on\nwalk\nleft")
        assert (status, log[-1]["digest"]) == (0, unbroken.sim.digest())
    assert (log[-2]["id"], log[-2]["heading"]) == (1, last.pose.heading)
    assert main(["replay", str(tmp_path / "log.jsonl")]) == 0


def test_a_brain_saved_by_the_first_release_still_runs(tmp_path):
    """It was saved in mid-walk, and nothing but the file describes its network."""
    log = tmp_path / "log.jsonl"
    flags = ["--local", "--headless", "--load", FIXTURE, "--say", "left", "--log", log]
    assert main(["cabot3", *map(str, flags)]) == 0
    events = read_log(log)
    outcomes = [(e["id"], e["text"], e["status"]) for e in events if e["event"] == "outcome"]
    assert outcomes == [(1, "walk", "failed"), (2, "left", "done")]
    assert events[-1]["digest"] == "cb10d16e28b1dc634b70b68393f1ae58"


def test_a_damaged_newer_or_bodiless_brain_is_refused(cabot3, tmp_path, capsys):
    net, state, extra = cabot.load(FIXTURE)
    brain = tmp_path / "a.brain"

    def complaint():
        assert cabot3("--load", brain, "--say", "left") == (2, [])
        return capsys.readouterr().err

    brain.write_bytes(FIXTURE.read_bytes()[:-100])
    assert "a.brain" in complaint()
    cabot.save(brain, net, state, {"cabot3": extra["cabot3"] | {"format": 3}})
    assert "needs a newer cabot3" in complaint()
    cabot.save(brain, net, state, {})
    assert "no body or world" in complaint()


def test_an_empty_script_says_so(cabot3, tmp_path, capsys):
    script = tmp_path / "empty.txt"
    script.write_text("# nothing yet\n\n")
    for flag, value, source in ("--script", script, script), ("--say", " ", "--say"):
        assert cabot3(flag, value)[0] == 0
        assert f"note: {source} is empty" in capsys.readouterr().err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux's /dev/full")
@pytest.mark.parametrize("flag", ["--log", "--record"])
def test_a_file_whose_disk_fills_costs_neither_the_run_nor_the_brain(
    toy_flags, tmp_path, monkeypatch, capsys, flag
):
    def fill_the_disk(loop):
        (link,) = (each for each in Path("/proc/self/fd").iterdir() if each.resolve() == file)
        with Path("/dev/full").open("wb") as full:
            os.dup2(full.fileno(), int(link.name))

    file, brain = tmp_path / "file", tmp_path / "a.brain"
    monkeypatch.setattr("launch.runtime.loop.Loop.begin_log", fill_the_disk)
    monkeypatch.setattr("launch.recording.CHUNK_CYCLES", 5)
    words = ["cabot3", "--local", *toy_flags, "--say=left", "--say=left", "--save", brain, flag]
    assert main([*map(str, words), "/dev/full"]) == 1
    assert not capsys.readouterr().out  # it never began
    assert main([*map(str, words), str(file)]) == 1
    said, notes = capsys.readouterr()
    assert (said.count("done"), notes.count("the run goes on")) == (2, 1)
    assert notes.splitlines()[-1].startswith(f"error: {flag} {file}: cannot be written: No space")
    monkeypatch.undo()
    with Session.load(brain) as saved:
        assert saved.cycle > 0
