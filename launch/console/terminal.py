"""The conversation in a terminal: what is printed, and the prompt at which the user types."""

import os
import signal
import sys
import threading
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from typing import Self

from cabot_common.files.text import printable
from launch.console.pacing import CYCLE
from launch.runtime.log import Event
from world.protocol import Typed

BANNER = 'Type a command, such as "explore". "help" lists what can be said; Ctrl-D ends.'


def notify(text: str) -> None:
    """Tell the user about the run itself, apart from the conversation."""
    with suppress(OSError):  # the terminal may have been closed
        print(text, file=sys.stderr, flush=True)


def note_empty(source: object) -> None:
    """Tell the user why a run with an empty script does nothing."""
    notify(f"note: {printable(str(source))} is empty, or has only comments: there are no commands")


class Progress:
    """What start-up is waiting for. In a terminal it is one line, which is erased at the end."""

    def __init__(self) -> None:
        self._erasable = sys.stderr.isatty()

    def show(self, text: str) -> None:
        """Announce a stage that takes seconds."""
        if self._erasable:
            self.show_briefly(text)
        else:
            notify(f"{text}...")

    def show_briefly(self, text: str) -> None:
        """Announce a short stage, which is not worth a line that stays."""
        if self._erasable:
            print(f"\r\x1b[K{text}{'...' * bool(text)}", end="", file=sys.stderr, flush=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.show_briefly("")


class Transcript:
    """Prints commands and their outcomes. At a prompt, the commands are on the screen already."""

    def __init__(self, echo: bool = True) -> None:
        self._echo = echo or not sys.stdout.isatty()
        self._latest = 0

    def show(self, event: Event) -> None:
        """Print an event, if it is part of the conversation."""
        match event["event"]:
            case "command":
                self._latest = event["id"]
                if self._echo or event.get("resumed"):
                    _print(f"> {printable(event['text'])}")
            case "outcome":
                _print(printable(self._outcome(event)))
            case "kill":
                _print(f"killed {event['text']}")
            case "notice":
                _print(event["text"])
            case "end" if "profile" in event:
                _print(profile_table(event))
            case "recovered":
                notify(f"note: {event['cause']}; recovered from cycle {event['checkpoint']}")

    def _outcome(self, event: Event) -> str:
        text = event["status"]
        if event["id"] != self._latest:
            text += f' ("{event["text"]}")'
        if event["reply"]:
            text += f": {event['reply']}"
        named = event["reply"].rpartition(": ")[2]
        if event.get("unknown", [named]) != [named]:
            text += f" (unknown: {', '.join(event['unknown'])})"
        return text


def profile_table(end: Event) -> str:
    """Each subsystem's time computing and waiting, from the log's `end` event."""
    cycles, seconds = end["cycles"], end["seconds"]
    each = 1e6 / max(cycles, 1)
    lines = [f"{'subsystem':16}{'computing':>28}{'waiting':>28}"]
    for part, times in end["profile"].items():
        cells = (f"{spent:10.3f} s {spent * each:6.1f} us/cycle" for spent in times.values())
        lines.append(f"{part:16}{''.join(cells)}")
    speed = cycles * CYCLE / seconds if seconds else 0
    total = f"{seconds:.3f} s: {seconds * each:.1f} us/cycle, {speed:.1f} times real time"
    return "\n".join([*lines, f"{cycles:,} cycles in {total}"])


def _print(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except OSError:  # as when the terminal is closed, but the log and --save still matter
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class Prompt:
    """A prompt with line editing and history, in a thread, so that the agent runs meanwhile."""

    def __init__(self) -> None:
        from prompt_toolkit import PromptSession
        from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
        from prompt_toolkit.output import create_output

        self._typed: SimpleQueue[Typed] = SimpleQueue()
        self._session: PromptSession[str] = PromptSession(
            "> ",
            auto_suggest=AutoSuggestFromHistory(),
            output=create_output(always_prefer_tty=True),  # standard output may be a file
        )
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._closing = self._at_end = False
        self._stack = ExitStack()

    @property
    def ended(self) -> bool:
        """Whether the user has pressed Ctrl-D, and every line before that has been taken."""
        return self._at_end and self._typed.empty()

    def __enter__(self) -> Self:
        from prompt_toolkit.patch_stdout import patch_stdout

        (_print if sys.stdout.isatty() else notify)(BANNER)
        if sys.stdout.isatty():
            self._stack.enter_context(patch_stdout())  # prints go above the line being typed
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        """End the prompt, which gives the terminal its usual modes back."""
        self._closing = True
        for _attempt in range(20):  # between two lines there is no prompt to end, so try again
            if (events := self._session.app.loop) is not None:
                with suppress(RuntimeError):
                    events.call_soon_threadsafe(self._abort)
            self._thread.join(0.05)
            if not self._thread.is_alive():
                break
        self._stack.close()

    def poll(self, seconds: float) -> list[Typed]:
        """What the user did next, waiting at most so long for it."""
        try:
            return [self._typed.get(timeout=seconds)]
        except Empty:
            return []

    def _abort(self) -> None:
        if self._session.app.is_running and not self._session.app.is_done:
            self._session.app.exit(exception=EOFError)

    def _read(self) -> None:
        try:
            while not self._closing:
                for line in self._session.prompt(handle_sigint=False).splitlines():
                    self._typed.put(Typed(text=line))
        except KeyboardInterrupt:  # at a prompt Ctrl-C is a key, and no signal has been sent
            signal.raise_signal(signal.SIGINT)
        except (EOFError, OSError):
            self._at_end = True
