"""Commands from standard input, when another program is writing them."""

import codecs
import io
import os
import threading
import time
from queue import Empty, Queue
from typing import TYPE_CHECKING

from cabot_common.files import InputError
from cabot_common.files.text import plain, straighten
from cabot_common.system import take_standard_input
from launch.console.pacing import POLL, Pacer
from launch.console.terminal import note_empty
from launch.runtime.script import LONGEST_LINE, ScriptPlayer, check_names, parse_line

if TYPE_CHECKING:
    from launch.runtime.recovery import RecoveringLoop

READ_AHEAD = 1000  # lines

Lines = Queue[str | InputError | None]  # the last item is None, or else says what was wrong


def follow(loop: "RecoveringLoop", pacer: Pacer) -> None:
    """Play lines as a script while they arrive, so that the writer can wait for each reply.

    No cycle runs while there is nothing to do, so the spikes do not depend on the writer's pace.
    """
    lines: Lines = Queue(READ_AHEAD)
    threading.Thread(target=_read, args=[lines], daemon=True).start()
    player, number, empty = ScriptPlayer(loop), 0, True
    while True:
        while loop.busy and lines.empty():
            loop.step()
        line, number = _next(lines, loop, pacer), number + 1
        try:
            if isinstance(line, InputError):
                raise InputError(f"standard input: line {number}: {line}")
            parsed = parse_line(line or "", loop.body, f"standard input: line {number}")
            check_names([parsed] if parsed else [], loop.net)
        except InputError:
            loop.wait()
            raise
        if line is None:
            if empty:
                note_empty("standard input")
            return loop.wait()
        if parsed:
            empty = False
            player.take(parsed)


def _next(lines: Lines, loop: "RecoveringLoop", pacer: Pacer) -> str | InputError | None:
    since = time.monotonic()
    try:
        while True:
            try:
                return lines.get(timeout=10 * POLL)
            except Empty:
                pacer.check_signals()
                loop.check()
    finally:
        pacer.seconds_at_rest += time.monotonic() - since


def _read(lines: Lines) -> None:
    # Not `sys.stdin`, because a thread that holds its lock would hang the interpreter's exit.
    codecs.register_error("as-cp1252", _as_cp1252)
    try:
        with os.fdopen(take_standard_input(), "rb") as stream:
            wide = stream.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            encoding = ("utf-16", "replace") if wide else ("utf-8-sig", "as-cp1252")
            text = io.TextIOWrapper(stream, *encoding)
            while line := text.readline(LONGEST_LINE + 1):  # a longer one is refused, unfinished
                line = line.removesuffix("\n")
                lines.put(line if len(line) > LONGEST_LINE else straighten(plain(line)))
        lines.put(None)
    except (OSError, UnicodeError) as error:
        lines.put(InputError(f"cannot be read: {error}"))


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """A stream cannot be tried in one encoding and then another, so each odd byte is."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end
