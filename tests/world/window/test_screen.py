import sys

import pytest

from world.window import screen


@pytest.mark.skipif(sys.platform != "linux", reason="DISPLAY is X11's")
def test_with_no_display_named_none_is_tried(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setattr(screen, "p3d", None)  # any use of it fails
    assert screen.Screen.open() is None
