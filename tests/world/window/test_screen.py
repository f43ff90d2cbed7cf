import socket
import sys

import pytest

from world.window import screen, x11


@pytest.mark.skipif(sys.platform != "linux", reason="DISPLAY is X11's")
def test_with_no_display_named_none_is_tried(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setattr(screen, "p3d", None)  # any use of it fails
    assert screen.Screen.open() is None


@pytest.mark.skipif(sys.platform != "linux", reason="DISPLAY is X11's")
def test_a_display_that_accepts_and_never_answers_is_given_up(monkeypatch):
    monkeypatch.setattr(x11, "ANSWER_SECONDS", 0.2)
    monkeypatch.setattr(screen, "p3d", None)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        monkeypatch.setenv("DISPLAY", f"127.0.0.1:{mute.getsockname()[1] - 6000}")
        assert screen.Screen.open() is None
