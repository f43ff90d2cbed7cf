"""One run of the agent, from its `start` event to its `end`."""

import argparse
import math
import os
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from cabot_common.files import InputError
from cabot_common.files.text import printable
from launch import __version__
from launch.commands.cabot3.options import Options, at_a_terminal, read_options
from launch.commands.cabot3.start import build, connect, start_world
from launch.console import pipe
from launch.console.pacing import Pacer, UserQuit
from launch.console.signals import Signals
from launch.console.terminal import Progress, Prompt, Transcript, notify
from launch.runtime import log
from launch.runtime.damage import count_dead
from launch.runtime.script import ScriptPlayer
from world.protocol import UserEvent
from world.remote.client import RemoteWorld

if TYPE_CHECKING:
    from cabot import Group, Watch
    from launch.runtime.loop import Snapshot
    from launch.runtime.recovery import RecoveringLoop


def run_agent(flags: argparse.Namespace, signals: Signals) -> int:
    """Run as the command line says, and return the exit status."""
    options = read_options(flags)
    with ExitStack() as stack:
        with Progress() as progress:
            world = start_world(options, stack)
            sim = build(options, stack, progress)
            loop = connect(sim, world, options, progress)
        Run(loop, world, options, signals, stack).complete()
    return signals.status


class Run:
    """Gives a loop its commands, and passes what happens to the log, the terminal and window."""

    def __init__(
        self,
        loop: "RecoveringLoop",
        world: RemoteWorld | None,
        options: Options,
        signals: Signals,
        stack: ExitStack,
    ) -> None:
        self._loop, self._options, self._signals, self._stack = loop, options, signals, stack
        self._flags, self._world = options.flags, world
        self._window = world if world and world.has_window else None
        self._prompted = options.script is None and not self._window and at_a_terminal()
        self._prompt: Prompt | None = None
        self._unwritten: dict[Callable[..., None], OSError] = {}
        self._watches: dict[str, Watch] = {}
        speed = self._flags.speed or (1 if self._window or self._prompted else math.inf)
        self._pacer = Pacer(signals, self._poll, speed)

    def complete(self) -> None:
        """Run to the end. If a process is lost for good, leave the last checkpoint on disk."""
        from launch.runtime.recovery import Unrecoverable

        loop = self._loop
        loop.take_checkpoint()
        loop.seconds_on_checkpoints = 0
        self._begin()
        self._signals.deferring = True
        first_cycle, began, bad_line = loop.cycle, time.monotonic(), None
        try:
            try:
                self._take_commands()
            except UserQuit:
                self._stop_commands()
            except InputError as error:  # it came too late to stop the run from starting
                bad_line = error
            seconds = time.monotonic() - began - self._pacer.seconds_at_rest
            self._end(loop.cycle - first_cycle, seconds)
        except Unrecoverable as error:
            loop.publish({"event": "failure", "cycle": loop.cycle, "cause": str(error)})
            raise RuntimeError(f"{error}\n{self._leave_checkpoint()}") from error
        if bad_line:
            raise bad_line
        if self._unwritten:
            raise OSError("; ".join(map(str, self._unwritten.values())))

    def _write(self, writer: Callable[..., None], *arguments: object) -> None:
        """A disk that fills during the run ends that file, and not the run or its `--save`."""
        try:
            if writer not in self._unwritten:
                writer(*arguments)
        except OSError as error:
            if not self._signals.deferring:  # the run has not begun, so nothing is lost
                raise
            self._unwritten[writer] = error
            notify(f"warning: {error}; the run goes on without it")

    def _begin(self) -> None:
        loop, flags, event = self._loop, self._flags, self._start_event()
        self._watch("body", loop.nerves.ports.groups)
        if flags.record:
            self._record(event)
        if flags.trace_plans:
            self._trace_plans()
        if flags.log:
            file = self._stack.enter_context(log.Log(flags.log))
            loop.listeners.append(partial(self._write, file.write))
        loop.listeners.append(Transcript(echo=not self._prompted).show)
        if self._window:
            from launch.feed import Feed

            watch = partial(self._watch, "window")
            feed = Feed(loop.net, loop.sim, self._window, watch, self._options.settings)
            self._window.show_pace(self._pacer.speed)
            loop.listeners.append(self._window.show_event)
            loop.listeners.append(feed.note)
            loop.watchers.append(feed.update)
            self._pacer.paused = lambda: feed.update(force=True)
        loop.user = self._pacer
        loop.publish(event)
        loop.begin_log()

    def _start_event(self) -> log.Event:
        loop, options = self._loop, self._options
        event = {
            "event": "start",
            "cycle": loop.cycle,
            "format": log.DAMAGED_FORMAT if self._flags.kill or options.noise else log.FORMAT,
            "version": __version__,
            "seed": options.seed,
            "neurons": loop.net.neurons,
            "synapses": loop.sim.synapses,
            "processes": loop.processes(),
            "lesions": list(options.lesions),
            "kill": self._flags.kill,
            "noise": options.noise,
            "dead": loop.attempt(lambda: count_dead(loop.sim)),
            "max_cycles": loop.max_cycles,
            "settings": options.settings.changes,
            "world": loop.checkpoint.rest["body"],
        }
        if self._flags.log or self._flags.record:
            from launch.runtime.design import fingerprints

            event["design"] = fingerprints(loop.net)
        if options.saved:
            event["loaded"] = {"file": str(self._flags.load.resolve()), "digest": loop.sim.digest()}
            if options.saved.moved:
                event["loaded"]["new_world"] = True
        return event

    def _trace_plans(self) -> None:
        from launch.inspect.plan_trace import PlanTrace

        def show(line: str) -> None:
            Transcript().show({"event": "notice", "text": printable(line)})

        trace = PlanTrace(self._loop.net, self._options.settings, self._loop.sim, show)
        if trace.note:
            notify(f"note: {trace.note}")
        self._watch("trace", trace.groups)
        self._loop.watchers.append(trace.update)

    def _record(self, event: log.Event) -> None:
        from launch.recording import Recorder

        loop, only = self._loop, self._flags.record_only
        # What a sheet of receptors feeds fires so much that it is recorded only when asked for.
        names = loop.net.parts if "all" in only else only or {*loop.net.parts} - loop.nerves.driven
        chosen = loop.net.find(names)
        subnets = [subnet for name, subnet in loop.net.subnets.items() if name in chosen]
        self._watch("record", subnets)
        recorder = Recorder(self._flags.record, loop.net, loop.sim, subnets, event)
        loop.watchers.append(partial(self._write, self._stack.enter_context(recorder)))
        loop.listeners.append(recorder.note)

    def _watch(self, reader: str, groups: Iterable["Group"]) -> None:
        """Say whose spikes one reader now wants. On Ray, those come with every cycle."""
        self._watches[reader] = self._loop.sim.watch(groups)

    def _take_commands(self) -> None:
        loop = self._loop
        if self._options.script is not None:
            ScriptPlayer(loop).play(self._options.script)
        elif self._window:
            while True:
                loop.step()
        elif self._prompted:
            with Prompt() as self._prompt:
                while not self._prompt.ended:
                    loop.step()
            self._prompt, self._pacer.speed = None, math.inf
            loop.wait()  # Ctrl-D ends the typing, and not what was typed
        else:
            pipe.follow(loop, self._pacer)

    def _poll(self, seconds: float) -> Iterable[UserEvent]:
        self._loop.body.check()
        if source := self._prompt or self._world:
            return source.poll(seconds)
        time.sleep(seconds)
        return ()

    def _stop_commands(self) -> None:
        """Let the neurons themselves report how the open commands end."""
        loop = self._loop
        loop.user = None
        if loop.busy:
            loop.interrupt()
            loop.wait()

    def _end(self, cycles: int, seconds: float) -> None:
        loop = self._loop
        loop.attempt(loop.nerves.settle)
        spikes, digest = loop.attempt(lambda: (loop.sim.spikes, loop.sim.digest()))
        event = {
            "event": "end",
            "cycle": loop.cycle,
            "cycles": cycles,
            "seconds": round(seconds, 6),
            "checkpoint_seconds": round(loop.seconds_on_checkpoints, 6),
            "spikes": spikes,
            "digest": digest,
        }
        if self._flags.profile:
            event["profile"] = self._profile(seconds)
        loop.publish(event)
        if self._flags.save:
            self._save(self._flags.save, loop.attempt(loop.snapshot))

    def _profile(self, seconds: float) -> dict[str, dict[str, float]]:
        """When a subsystem is not computing, it is waiting for the others or for the body."""
        timings = self._loop.attempt(self._loop.sim.profile)
        return {
            part: {"computing": each.computing, "waiting": max(seconds - each.computing, 0)}
            for part, each in timings.items()
        }

    def _save(self, path: Path, snapshot: "Snapshot") -> None:
        from launch.runtime.savefile import save_run

        options = self._options
        save_run(path, self._loop.net, snapshot, options.lesions, options.settings, options.noise)

    def _leave_checkpoint(self) -> str:
        path = self._flags.save
        try:
            if path is None:
                descriptor, name = tempfile.mkstemp(prefix="cabot3-", suffix=".brain")
                os.close(descriptor)
                path = Path(name)
            self._save(path, self._loop.checkpoint)
        except (OSError, ValueError) as error:
            return f"the last checkpoint could not be written: {error}"
        return f"to carry on from the last checkpoint, run again with --load {path}"
