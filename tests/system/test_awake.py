import threading
from contextlib import contextmanager

import pytest

from daq_app.system import awake


@pytest.mark.parametrize(
    ("failing", "expected", "warnings"),
    [("", "presenting", []), ("presenting", "running", [awake.SCREEN_MAY_SLEEP])],
)
def test_the_screen_is_held_too_or_the_user_is_told(monkeypatch, failing, expected, warnings):
    held, entered, warned = [], threading.Event(), []
    for mode in ("presenting", "running"):

        @contextmanager
        def hold(on_fail, mode=mode):
            if mode == failing:
                raise RuntimeError
            held.append(mode)
            entered.set()
            yield

        monkeypatch.setattr(f"wakepy.keep.{mode}", hold)
    monkeypatch.setattr(awake, "RELEASE_S", 30)
    with awake.staying_awake(warned.append):
        assert entered.wait(30)
    assert (held, warned) == ([expected], warnings)
