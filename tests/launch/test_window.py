"""The real window under Xvfb, worked with xdotool as a user would work it."""

import time

import pytest
from PIL import ImageColor

from benchmarks.tools.desktop import Desktop, missing_tools
from benchmarks.tools.launched import Launched, survivors
from launch.session import Session
from world.window.pen import AMBER, BLUE, GREEN, RED

pytestmark = pytest.mark.skipif(
    bool(missing_tools()), reason=f"the window's tests need {' and '.join(missing_tools())}"
)

# Left, top, right and bottom, in a window of 1280×720.
PACE = 100, 6, 210, 32
DEAD = 490, 6, 600, 32
VIEW = 8, 40, 690, 450
CONVERSATION = 8, 490, 450, 660
SUBNETS = 704, 70, 890, 700


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def shows(desktop, box, colour, pixels=10):
    counts = {rgb: count for count, rgb in desktop.screenshot(box).getcolors(2**24)}
    return counts.get(ImageColor.getrgb(colour), 0) >= pixels


def digest_with_no_window(session, events):
    for event in events:
        session.idle(event["cycle"] - session.cycle)
        if event["event"] == "command":
            session.type(event["text"])
        elif event["event"] == "kill":
            session.kill(event["kill"])
    return session.sim.digest()


@pytest.mark.slow
def test_typed_commands_are_obeyed_and_the_window_changes_no_spike():
    with Desktop() as desktop, Launched("--local", env=desktop.env) as run:
        run.wait_for("start")
        family = run.family()
        desktop.resize(1280, 720)
        desktop.say("Turn lefy")
        assert run.wait_for("outcome")["status"] == "refused"
        until(lambda: shows(desktop, CONVERSATION, AMBER))

        desktop.copy("eft")
        desktop.press("ctrl+Up", "Left", "Left", "Left", "ctrl+v", "ctrl+Delete", "Return")
        outcome = run.wait_for("outcome", 2)
        assert (outcome["text"], outcome["status"]) == ("Turn left", "done")
        assert outcome["heading"] == pytest.approx(180)
        until(lambda: shows(desktop, CONVERSATION, GREEN))

        desktop.press("F5")
        until(lambda: shows(desktop, PACE, AMBER))
        desktop.say("<b>stop</b> %s {0}")
        paused = run.wait_for("command", 3)
        assert paused["text"] == "<b>stop</b> %s {0}"
        desktop.press("F6", "F6", "F6")
        time.sleep(1)
        desktop.say("move forward")
        assert run.wait_for("command", 4)["cycle"] == paused["cycle"] + 3

        desktop.press("Up")
        time.sleep(1)
        before = desktop.screenshot(VIEW).tobytes()
        desktop.press("Left")
        until(lambda: desktop.screenshot(VIEW).tobytes() != before)
        desktop.press("F3", "Next")
        until(lambda: shows(desktop, SUBNETS, BLUE, pixels=2000))
        desktop.press("F1", "F2", "Tab", "Escape", "F5")
        desktop.resize(30, 20)
        assert run.wait_for("outcome", 4)["status"] == "done"
        desktop.resize(1920, 1080)
        until(lambda: shows(desktop, (1500, 1000, 1900, 1080), "#0a0d12", pixels=1000))

        desktop.press("ctrl+q")
        assert run.finish() == 0
        assert run.stderr.count("\n") <= 1, run.stderr  # a first run says that it compiles
    assert not survivors(family, 5)
    with Session() as session:
        assert digest_with_no_window(session, run.events) == run.events[-1]["digest"]


@pytest.mark.slow
def test_on_ray_with_no_opengl_it_outlives_its_world_and_closing_ends_all(toy_flags, toy):
    with Desktop(opengl=False) as desktop, Launched(*toy_flags[1:], env=desktop.env) as run:
        world = run.wait_for("start")["processes"]["world"]["pid"]
        desktop.press("F3", "Next")
        desktop.say("left")
        assert run.wait_for("outcome")["status"] == "done"
        desktop.say("@kill control=0.5")
        desktop.press("F9")
        assert run.wait_for("kill", 2)["kill"][0][1] == 0.05

        next(process for process in run.family() if process.pid == world).kill()
        run.wait_for("recovered")
        desktop.resize(1280, 720)
        until(lambda: shows(desktop, CONVERSATION, GREEN) and shows(desktop, DEAD, RED))
        family = run.family()
        desktop.run("xdotool", "windowclose", desktop.window)
        assert run.finish() == 0
    assert not survivors(family, 10)
    assert digest_with_no_window(toy, run.events) == run.events[-1]["digest"]


def test_the_run_ends_when_its_display_goes(toy_flags):
    with Desktop() as desktop, Launched("--local", *toy_flags[1:], env=desktop.env) as run:
        run.wait_for("start")
        desktop.close()
        assert run.finish() == 0
        assert run.logged("end")
