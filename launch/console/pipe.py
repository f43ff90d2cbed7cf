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
from world.space.movement import Obstacles

if TYPE_CHECKING:
    from launch.runtime.recovery import RecoveringLoop

READ_AHEAD = 1000  # lines

Lines = Queue[str | InputError | None]  # the last item is None, or else says what was wrong


def follow(loop: "RecoveringLoop", pacer: Pacer, obstacles: Obstacles) -> None:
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
            parsed = parse_line(line or "", obstacles, f"standard input: line {number}")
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
    # Unbuffered, because a thread that holds a buffer's lock would hang the interpreter's exit.
    codecs.register_error("as-cp1252", _as_cp1252)
    decoder, rest = None, ""
    try:
        descriptor = take_standard_input()
        while True:
            data = os.read(descriptor, 65536)
            if decoder is None:
                wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
                encoding, errors = ("utf-16", "replace") if wide else ("utf-8-sig", "as-cp1252")
                text = codecs.getincrementaldecoder(encoding)(errors)
                decoder = io.IncrementalNewlineDecoder(text, translate=True)
            *whole, rest = (rest + decoder.decode(data, final=not data)).split("\n")
            for line in whole if data else [*whole, rest]:
                lines.put(straighten(plain(line)))
            if not data:
                return lines.put(None)
            if len(rest) > LONGEST_LINE:  # which is refused, without waiting for its end
                return lines.put(rest)
    except (OSError, UnicodeError) as error:
        lines.put(InputError(f"cannot be read: {error}"))


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """A stream cannot be tried in one encoding and then another, so each odd byte is."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end
