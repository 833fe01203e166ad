"""One rig's pages, each made once for all viewers and only when it is asked for."""

import json
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from daq_app.presentation.jsonable import Json
from daq_app.watch.picture import Picture
from daq_app.watch.server import Unavailable

LIVE = "live.json"
FRESH_S, TRACE_INTERVAL_S = 0.1, 1.0
IN_DEMAND_S = 0.9  # a page that was asked for this recently is given at once, even while the next is made
STUCK_S = 5.0  # without a look at the session
REST_FACTOR = 5  # a page is kept so many times as long as it took to make, which bounds the work


@dataclass
class _Made:
    version: object
    content: bytes
    kept_until: float
    asked_at: float


def as_bytes(values: Json) -> bytes:
    return json.dumps(values, allow_nan=False, separators=(",", ":")).encode()


class RigSite:
    def __init__(self, picture: Picture) -> None:
        self._picture, self._lock = picture, threading.Lock()
        self._looked_at = time.monotonic()
        self._made: dict[str, _Made] = {}
        self._analysis: tuple[object, str] = (self, "")
        self.pages: dict[str, Callable[[], bytes]] = {
            name: partial(self._page, name, version, make)
            for name, version, make in (
                (LIVE, self._moment, self._live),
                ("state.json", self._moment, lambda: as_bytes(picture.state())),
                ("analysis.json", self._analysis_version, self._stamped_analysis),
                ("traces.json", self._traces_version, lambda: as_bytes(picture.traces())),
                ("traces-whole.json", self._traces_version, lambda: as_bytes(picture.traces(whole=True))),
                ("results.csv", self._analysis_version, partial(picture.results_csv, False)),
                ("results-comma.csv", self._analysis_version, partial(picture.results_csv, True)),
            )
        }

    def tick(self, then: Callable[[], None]) -> None:
        """Catch up with the session; `then` may use the picture while no page is being made."""
        with self._lock:
            self._picture.catch_up()
            if (made := self._made.get(LIVE)) and time.monotonic() < made.asked_at + IN_DEMAND_S:
                made.content = self._live()  # here, so that the news never waits behind a plot
            then()
            self._looked_at = time.monotonic()

    def _page(self, name: str, version: Callable[[], object], make: Callable[[], bytes]) -> bytes:
        made, now = self._made.get(name), time.monotonic()
        if name == LIVE and now > self._looked_at + STUCK_S:  # as on a network share that does not answer
            raise Unavailable
        in_demand = made is not None and now < made.asked_at + IN_DEMAND_S
        if made and in_demand and (name == LIVE or self._lock.locked()):
            made.asked_at = now
            return made.content
        with self._lock:
            made = self._made.get(name)
            if made is None or (now >= made.kept_until and made.version != version()):
                cost = time.thread_time()
                content = make()
                rest_s = REST_FACTOR * (time.thread_time() - cost)
                made = self._made[name] = _Made(version(), content, now + rest_s, now)
            made.asked_at = now
            return made.content

    def _live(self) -> bytes:
        versions = {"analysis": self._analysis_version(), "traces": self._traces_version()}
        return as_bytes(
            {"rigs": [{"status": self._picture.status(), "readings": self._picture.readings()}], **versions}
        )

    def _stamped_analysis(self) -> bytes:
        return as_bytes(self._picture.analysis() | {"version": self._analysis_version()})

    def _moment(self) -> object:
        return self._picture.follower.version, time.monotonic() // FRESH_S

    def _analysis_version(self) -> str:
        follower = self._picture.follower
        if follower.snapshot.analysis is not self._analysis[0]:
            self._analysis = follower.snapshot.analysis, follower.version
        status = follower.snapshot.status
        return f"{follower.header.started} {self._analysis[1]} {len(status.notes)} {len(status.warned)}"

    def _traces_version(self) -> str:
        follower = self._picture.follower
        if follower.life == "live":
            return str(time.monotonic() // TRACE_INTERVAL_S)
        return f"{follower.life} {follower.time_s} {follower.version}"
