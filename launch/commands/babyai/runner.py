"""A run of the BabyAI agent. It differs from CABot3's only in where the lines come from."""

import argparse
import json
import sys
import time
from collections.abc import Iterable
from contextlib import ExitStack, redirect_stdout
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from cabot_common.files import InputError
from launch.commands.cabot3.options import read_options
from launch.commands.cabot3.runner import Run
from launch.commands.cabot3.start import build, connect
from launch.console.signals import Signals
from launch.console.terminal import Progress, notify
from launch.runtime.log import Event
from world.babyai.level import LevelBody, level_id
from world.protocol import UserEvent

if TYPE_CHECKING:
    from launch.commands.babyai.display import Display

DEFAULT_LEVEL = "BossLevel"


def run_level(flags: argparse.Namespace, signals: Signals) -> int:
    """Run as the command line says, and return the exit status."""
    level_id(flags.level or DEFAULT_LEVEL)
    if (flags.episodes or flags.json) and (flags.say or flags.script):
        raise InputError("--episodes and --json are for a level's own missions; give no others")
    options = read_options(flags)
    if not isinstance(options.body, LevelBody):
        raise InputError(f"{flags.load or flags.agent}: this is not an agent for BabyAI")
    with ExitStack() as stack:
        if flags.json:
            stack.enter_context(redirect_stdout(sys.stderr))
        with Progress() as progress:
            loop = connect(build(options, stack, progress), None, options, progress)
        run = LevelRun(loop, None, replace(options, script=options.script or []), signals, stack)
        run.complete()
    if run.results:
        summary = run.summary()
        told = "{level}: passed {passed} of {episodes}, in {mean_steps:.1f} steps on average"
        print(json.dumps(summary) if flags.json else told.format(**summary))
    return signals.status


class LevelRun(Run):
    """Begins each episode, and types its mission unless the user has given others."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.results: list[dict[str, Any]] = []
        self._body = cast(LevelBody, self._loop.body)
        self._display: Display | None = None
        self._seconds = 0.0
        self._outcome: Event = {}
        # A saved run goes on in its own level, with the next seed.
        level, seed = self._body.episode or (DEFAULT_LEVEL, self._options.seed - 1)
        self._level, self._seed = level_id(self._flags.level or level), seed + 1

    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        count, steps = len(self.results), sum(result["steps"] for result in self.results)
        passed = sum(result["success"] for result in self.results)
        return {
            "level": self._level,
            "episodes": count,
            "passed": passed,
            "success_rate": passed / count,
            "mean_steps": steps / count,
            "steps_per_second": round(steps / self._seconds, 1),
            "results": self.results,
        }

    def _take_commands(self) -> None:
        loop, flags = self._loop, self._flags
        scripted = bool(flags.say or flags.script)
        loop.listeners.append(self._note)
        if flags.episodes or flags.json or not (self._has_window() or scripted):
            for _ in range(flags.episodes or 1):
                self._judge_episode()
            return
        resumed = self._body.under_way and not flags.level
        if not resumed:
            self._begin_episode()
        if scripted:
            super()._take_commands()
            return
        if not resumed:
            loop.type(self._body.env.mission)
        while self._display:
            loop.step()
            if self._display.window.wants_next:
                self._display.window.wants_next = False
                self._begin_episode()
                loop.type(self._body.env.mission)

    def _has_window(self) -> bool:
        """Open the window, if one is wanted and can be seen."""
        if self._flags.headless:
            return False
        from launch.commands.babyai.display import Display
        from world.babyai.window import Window, has_display

        if not has_display():
            notify("note: no display would open a window, so this runs as with --headless")
            return False
        if "cognitive_map.wave" not in self._loop.net.subnets:
            raise InputError("the window shows the map, which this agent lacks; add --headless")
        self._pacer.speed = self._flags.speed or 1
        window = self._stack.enter_context(Window(self._body, self._pacer.speed))
        self._display = Display(self._loop, window)
        self._watch("window", self._display.groups)
        return True

    def _poll(self, seconds: float) -> Iterable[UserEvent]:
        time.sleep(seconds)
        return self._loop.attempt(self._display.refresh) if self._display else ()

    def _begin_episode(self) -> None:
        loop = self._loop
        if self._body.under_way:
            if loop.busy:
                loop.interrupt()
                loop.wait()
            self._finish_episode(0)
        loop.direct("episode", level=self._level, seed=self._seed)
        self._seed += 1

    def _finish_episode(self, reward: float) -> None:
        self._loop.direct("finish", reward=reward)
        self._loop.idle(self._body.rest)
        self._loop.wait()

    def _judge_episode(self) -> None:
        """Run the level's own mission, until the level or the agent ends it."""
        loop, body, began = self._loop, self._body, time.monotonic()
        self._begin_episode()
        loop.type(body.env.mission)
        while loop.busy and not body.over:
            loop.step()
        self._finish_episode(body.reward)
        self._seconds += time.monotonic() - began
        result = {"seed": self._seed - 1, "mission": body.env.mission, "success": body.reward > 0}
        result |= {"steps": body.env.step_count, "reward": body.reward}
        self.results.append(result | {key: self._outcome[key] for key in ("status", "reply")})

    def _note(self, event: Event) -> None:
        if event["event"] == "outcome":
            self._outcome = event
