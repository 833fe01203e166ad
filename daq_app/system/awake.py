"""Keeps the PC from going to sleep by itself during a run."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

MAY_SLEEP = "HeatBench cannot keep this PC awake. Switch its automatic sleep off for the run."
SCREEN_MAY_SLEEP = (
    "HeatBench cannot keep the screen on, and some laptops sleep when it goes off. Set it to stay on."
)
RELEASE_S = 0.2


@contextmanager
def staying_awake(warn: Callable[[str], None]) -> Iterator[None]:
    """On a thread of its own, as a desktop may be slow to answer, or never do so."""
    done = threading.Event()

    def hold() -> None:
        try:
            from wakepy import keep

            # A laptop with Modern Standby sleeps as soon as its screen is off, so the screen is held too.
            with suppress(Exception), keep.presenting(on_fail="error"):
                done.wait()
            if not done.is_set():
                with keep.running(on_fail="error"):
                    warn(SCREEN_MAY_SLEEP)
                    done.wait()
        except Exception:  # noqa: BLE001 - whatever the desktop lacks, the run goes on
            warn(MAY_SLEEP)

    thread = threading.Thread(target=hold, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join(RELEASE_S)
