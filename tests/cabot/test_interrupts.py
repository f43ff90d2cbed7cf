import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from cabot import interrupts
from cabot.interrupts import Uninterrupted


@pytest.fixture
def heard():
    """What has happened, with a note of each Ctrl-C that reached the handler outside."""
    heard = []
    before = signal.signal(signal.SIGINT, lambda *_: heard.append("ctrl-c"))
    yield heard
    signal.signal(signal.SIGINT, before)


def press():
    signal.raise_signal(signal.SIGINT)


def test_ctrl_c_waits_for_a_check_or_the_end_of_the_outermost_block(heard):
    with Uninterrupted() as outer:
        with Uninterrupted() as inner:
            press()
            inner.check()
        heard.append("first")
        outer.check()
        press()
        press()
        heard.append("second")
    press()
    assert heard == ["first", "ctrl-c", "second", "ctrl-c", "ctrl-c"]


def test_a_later_ctrl_c_insists(heard, monkeypatch):
    monkeypatch.setattr(interrupts, "INSIST_SECONDS", 0)
    with Uninterrupted():
        press()
        press()
        heard.append("work")
    assert heard == ["ctrl-c", "work"]


def test_a_block_in_another_thread_holds_nothing_back(heard):
    with ThreadPoolExecutor(1) as pool:
        block = pool.submit(Uninterrupted().__enter__).result()
        press()
        assert heard == ["ctrl-c"]
        pool.submit(block.__exit__).result()
