import socket
import sys
from unittest.mock import Mock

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


def test_a_mac_s_clipboard_is_read_by_its_own_program(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("sys.platform", "darwin")
    assert screen.Screen.copied(None, "CLIPBOARD") == ""
    (tmp_path / "pbpaste").write_text("#!/bin/sh\nprintf café", encoding="utf-8")
    (tmp_path / "pbpaste").chmod(0o700)
    assert screen.Screen.copied(None, "CLIPBOARD") == "café"


@pytest.mark.parametrize(
    ("zoom", "display", "size"),
    [(1, (3840, 2160), 1280), (2, (3840, 2160), 2560), (2, (1920, 1080), 1728), (2, (0, 0), 1280)],
)
def test_the_window_grows_with_the_desktops_scaling_as_far_as_it_fits(zoom, display, size):
    pipe = Mock(**{"get_display_zoom.return_value": zoom})
    pipe.get_display_width.return_value, pipe.get_display_height.return_value = display
    assert screen.first_size(pipe) == (size, size * 9 // 16)
