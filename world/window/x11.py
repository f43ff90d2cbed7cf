"""What Panda3D does not tell under X11: whether display and window are there, and the clipboard."""

import ctypes
import os
import select
import threading
import time
from contextlib import suppress
from ctypes import byref, c_int, c_long, c_ulong, c_void_p
from functools import cache

EVENT_BYTES = 256  # more than an XWindowAttributes, or an XEvent
SELECTION_NOTIFY = 31
PASTE_SECONDS = 0.5  # for the program that holds the selection to answer
MOST_BYTES = 16_384
ANSWER_SECONDS = 3


def answers() -> bool:
    """Whether a display is named, and lets us in soon. Xlib itself would wait for ever."""
    if not os.environ.get("DISPLAY"):
        return False  # Panda3D would try display :0, which may be somebody else's
    connected = threading.Event()

    def connect() -> None:
        with suppress(OSError):  # there is no Xlib
            if _connection()[1]:
                connected.set()

    _connection.cache_clear()
    attempt = threading.Thread(target=connect, daemon=True)
    attempt.start()
    attempt.join(ANSWER_SECONDS)
    return connected.is_set()


def exists(window: int) -> bool:
    """Ask the X server. Panda3D's error handler keeps a refusal from ending the process."""
    xlib, display = _connection()
    attributes = ctypes.create_string_buffer(EVENT_BYTES)
    return not display or bool(xlib.XGetWindowAttributes(display, c_ulong(window), attributes))


def selection(name: str) -> str:
    """The text of `CLIPBOARD` or `PRIMARY`; empty if there is none, or its owner is silent."""
    xlib, display = _connection()
    if not display:
        return ""
    root = c_ulong(xlib.XDefaultRootWindow(display))
    # Each request has a window of its own, so that a late answer cannot be taken for the next.
    window = c_ulong(xlib.XCreateSimpleWindow(display, root, 0, 0, 1, 1, 0, c_ulong(), c_ulong()))
    deadline = time.monotonic() + PASTE_SECONDS
    try:
        for target, encoding in ("UTF8_STRING", "utf-8"), ("STRING", "latin-1"):
            if data := _convert(_atom(name), _atom(target), window, deadline):
                return data.decode(encoding, errors="replace")
        return ""
    finally:
        xlib.XDestroyWindow(display, window)
        xlib.XFlush(display)


def _convert(name: c_ulong, target: c_ulong, window: c_ulong, deadline: float) -> bytes:
    """Have a selection's owner put it in a property of the window, and read that."""
    xlib, display = _connection()
    xlib.XConvertSelection(display, name, target, target, window, c_ulong())
    event = ctypes.create_string_buffer(EVENT_BYTES)
    while not xlib.XCheckTypedWindowEvent(display, window, SELECTION_NOTIFY, event):
        if (left := deadline - time.monotonic()) <= 0:
            return b""
        select.select([xlib.XConnectionNumber(display)], [], [], left)
    kind, bits, count, data = c_ulong(), c_int(), c_ulong(), c_void_p()
    wanted = c_long(0), c_long(MOST_BYTES // 4), False, c_ulong()  # of any type
    results = map(byref, (kind, bits, count, c_ulong(), data))
    if xlib.XGetWindowProperty(display, window, target, *wanted, *results) or not data:
        return b""
    text = ctypes.string_at(data, count.value) if bits.value == 8 else b""
    xlib.XFree(data)
    return text


def _atom(name: str) -> c_ulong:
    xlib, display = _connection()
    return c_ulong(xlib.XInternAtom(display, name.encode(), False))


@cache
def _connection() -> tuple[ctypes.CDLL, c_void_p]:
    xlib = ctypes.CDLL("libX11.so.6")
    xlib.XOpenDisplay.restype = c_void_p
    for function in (xlib.XDefaultRootWindow, xlib.XCreateSimpleWindow, xlib.XInternAtom):
        function.restype = c_ulong
    return xlib, c_void_p(xlib.XOpenDisplay(None))
