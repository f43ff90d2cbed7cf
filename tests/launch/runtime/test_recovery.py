import pytest
from hypothesis import given, settings, strategies as st

from cabot import Simulator
from cabot.cluster import PartLost
from cabot_common.files import Settings
from launch.runtime import recovery
from launch.runtime.recovery import RecoveringLoop, Unrecoverable
from launch.runtime.script import ScriptPlayer, parse_script
from subsystems.agent import build_agent
from world.body import Walker
from world.layout import default_layout
from world.local import LocalWorld
from world.remote.client import WorldLost

SCRIPT = "left\n@place 0 4 90\nwalk\n@kill control=0.5\n@mirror on\nspin\n+40 what\n+40 left\nspin"
STEPS = parse_script(SCRIPT, Walker(Settings()))


class Mortal:
    """Stands in for another process, which dies just after some of the calls that it gets."""

    pid, host = 0, "here"

    def __init__(self, real, error, deaths):
        self._real, self._error, self._deaths = real, error, deaths
        self._calls, self._dead, self.armed = 0, False, False

    def restart(self, *state):
        self._dead = False
        if state:
            self._real.restore(*state)

    def __getattr__(self, name):
        member = getattr(self._real, name)
        if not callable(member):
            return member

        def call(*arguments, **keywords):
            result = None if self._dead else member(*arguments, **keywords)
            self._calls += self.armed
            self._dead |= self._calls in self._deaths
            if self._dead:
                raise self._error
            return result

        return call


@pytest.fixture
def run(toy_settings):
    net, world = build_agent(0, toy_settings), LocalWorld(default_layout())
    sim = Simulator(net)
    blank, first_world = sim.state(), world.state()

    def run(brain_deaths=(), world_deaths=(), checkpoint_every=10**9):
        sim.restore(blank)
        world.restore(first_world)
        brain = Mortal(sim, PartLost("vision", "was killed"), brain_deaths)
        body = Walker(toy_settings)
        body.world = far_world = Mortal(world, WorldLost("the world was killed"), world_deaths)
        loop, events, cycles = RecoveringLoop(net, brain, body, toy_settings, 150), [], []
        loop.listeners.append(events.append)
        loop.watchers.append(lambda: cycles.append(loop.cycle))
        loop.watchers.append(lambda: loop.cycle % checkpoint_every or loop.take_checkpoint())
        loop.take_checkpoint()
        brain.armed = far_world.armed = True
        ScriptPlayer(loop).play(STEPS)
        assert cycles == list(range(1, loop.cycle + 1))
        return sim.digest(), events

    return run


@settings(max_examples=20)
@given(
    brain_deaths=st.sets(st.integers(1, 2500), max_size=2),
    world_deaths=st.sets(st.integers(1, 60), min_size=1, max_size=3),
    checkpoint_every=st.integers(1, 200),
)
def test_losses_at_any_moments_change_nothing(run, brain_deaths, world_deaths, checkpoint_every):
    digest, events = run(brain_deaths, world_deaths, checkpoint_every)
    story = [event for event in events if event["event"] != "recovered"]
    assert len(story) < len(events)
    assert (digest, story) == run()


def test_a_recovery_names_what_was_lost(run):
    _, events = run(brain_deaths={500})
    (event,) = (event for event in events if event["event"] == "recovered")
    assert (event["lost"], event["cause"]) == (["vision"], "vision was killed")


def test_a_process_that_keeps_dying_ends_the_run(run):
    with pytest.raises(Unrecoverable, match="the world was killed"):
        run(world_deaths=range(10, 11 + recovery.ATTEMPTS))
