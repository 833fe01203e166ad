"""All rigs on one broker, those that need a person first.

It only subscribes, and trusts nothing that arrives.
"""

import json
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from daq_app.presentation.jsonable import Json
from daq_app.watch.broker import ROOT, UNSUPPORTED_VERSION, Broker
from daq_app.watch.rig_site import FRESH_S, as_bytes

MOST_RIGS, MOST_SOURCES, MOST_TOPICS, MOST_MESSAGE_BYTES = 500, 4, 128, 32_768
QUIET_FROM_S, DEAD_FROM_S = 6.0, 20.0  # without a status, which a live rig sends every 2 s
WILL_GRACE_S = 2.0  # a broker that is stopped sends every last will just before it goes
TOPICS = ("status", "headline", "readings/+", "results/+")
TWINS = "Two programs publish under this name. Give each rig a --name of its own."


@dataclass
class _Rig:
    """One program that publishes."""

    status: Json = field(default_factory=dict)
    will: Json = field(default_factory=dict)
    first_at: float = math.inf
    heard_at: float = 0.0
    will_at: float = 0.0
    is_confirmed: bool = False  # its status came just then, and not from the broker's store
    is_cut: bool = False
    parts: dict[str, dict[str, Json]] = field(
        default_factory=lambda: {"readings": {}, "results": {}, "headline": {}}
    )


class Board:
    def __init__(self, now: Callable[[], float] = time.time) -> None:
        self._now, self._lock = now, threading.Lock()
        self._names: dict[str, dict[str, _Rig]] = {}  # by name and source
        self._made: dict[bool, tuple[float, bytes]] = {}
        self._connected_at, self._is_full = -math.inf, False
        self.trouble = "Connecting to the broker."
        self.pages = {"live.json": lambda: self._page(False), "state.json": lambda: self._page(True)}

    def listen(self, broker: Broker) -> Callable[[], object]:
        """Returns what ends it."""

        def connected(client: Any, _data: Any, _flags: Any, reason: Any, _properties: Any) -> None:
            self.trouble = f"The broker refuses: {reason}." if reason.is_failure else ""
            self._connected_at = self._now()
            if reason == UNSUPPORTED_VERSION and not broker.is_old:
                client.disconnect()
                ends.append(self.listen(replace(broker, is_old=True)))
            client.subscribe([(f"{ROOT}/+/{topic}", 0) for topic in TOPICS])

        def subscribed(_client: Any, _data: Any, _number: int, reasons: Any, _properties: Any) -> None:
            for reason in (each for each in reasons if each.is_failure):
                self.trouble = f"The broker's access list does not let this user read {ROOT}/#: {reason}."

        def lost(*_: Any) -> None:
            if "refuses" not in self.trouble:
                self.trouble = broker.silence().replace(f" {broker}", "")  # viewers get no address
            with self._lock:
                for rig in (rig for rigs in self._names.values() for rig in rigs.values()):
                    rig.will = rig.will if self._now() > rig.will_at + WILL_GRACE_S else {}

        client = broker.client()
        ends: list[Callable[[], object]] = [client.disconnect]
        client.on_connect, client.on_disconnect, client.on_connect_fail = connected, lost, lost
        client.on_subscribe = subscribed
        client.on_message = lambda _client, _data, got: self.receive(
            got.topic, bytes(got.payload), got.retain
        )
        client.loop_start()
        return lambda: [end() for end in ends]

    def receive(self, topic: str, payload: bytes, retained: bool = False) -> None:
        _, name, part, *key = topic.split("/")
        message, now = _flat(payload), self._now()
        with self._lock:
            if not payload and part == "status":  # how a rig is taken off a broker
                self._names.pop(name, None)
            self._is_full = name not in self._names and len(self._names) >= MOST_RIGS
            if not message or self._is_full:
                return
            rig = self._rig_of(self._names.setdefault(name, {}), message)
            if part != "status":
                rig.parts[part]["".join(key)] = message
                if len(rig.parts[part]) > MOST_TOPICS:
                    del rig.parts[part][next(iter(rig.parts[part]))]
                    rig.is_cut = True
            elif "run" not in message:  # a last will knows nothing of the run
                rig.will, rig.will_at = message, -math.inf if retained else now
                rig.first_at = min(rig.first_at, now)
            else:
                rig.status, rig.will, rig.is_confirmed = message, {}, not retained
                rig.heard_at, rig.first_at = (
                    min(_sent_at(message), now) if retained else now,
                    min(rig.first_at, now),
                )

    def state(self, with_results: bool = True) -> Json:
        with self._lock:
            shown = []
            for name, rigs in self._names.items():
                present = self._present(rigs)
                for number, rig in enumerate(present, 1):
                    twin = (
                        {"name": f"{name} ({number})", "warning": TWINS}
                        if len(present) > 1
                        else {"name": name}
                    )
                    shown.append(
                        self._shown(rig, rigs[max(rigs)] if rig is rigs.get("") else rig, with_results) | twin
                    )
        full = f"Only {MOST_RIGS} rigs are shown." * self._is_full
        return {"board": True, "trouble": self.trouble or full, "rigs": sorted(shown, key=_urgency)}

    def _rig_of(self, rigs: dict[str, _Rig], message: Json) -> _Rig:
        """An earlier release names no source. Its run stands for that, and its will is the newest rig's."""
        source = str(message.get("source") or message.get("run") or "")
        if not source and (heard := [rig for rig in rigs.values() if rig.status]):
            return max(heard, key=lambda rig: rig.heard_at)
        if source not in rigs and len(rigs) >= MOST_SOURCES:
            del rigs[
                min(rigs, key=lambda each: (bool(rigs[each].status or rigs[each].will), rigs[each].heard_at))
            ]
        return rigs.setdefault(source, _Rig())

    def _present(self, rigs: dict[str, _Rig]) -> list[_Rig]:
        """The newest, and any other that has been heard since that began."""
        known = sorted((rig for rig in rigs.values() if rig.status or rig.will), key=lambda rig: rig.first_at)
        return [rig for rig in known if rig is known[-1] or rig.heard_at > known[-1].first_at]

    def _page(self, with_results: bool) -> bytes:
        moment = self._now() // (3 * FRESH_S)
        if self._made.get(with_results, (None,))[0] != moment:
            self._made[with_results] = moment, as_bytes(self.state(with_results))
        return self._made[with_results][1]

    def _shown(self, rig: _Rig, stored: _Rig, with_results: bool) -> Json:
        """`stored` has the results: a last will without a source stands for the newest run."""
        messages = [message for part in stored.parts.values() for message in part.values()]
        run = rig.status.get("run") or max((str(each.get("run", "")) for each in messages), default=None)
        parts = {
            part: [each for each in found.values() if each.get("run", run) == run]
            for part, found in stored.parts.items()
        }
        headline = next(iter(parts.pop("headline")), {})
        status = {key: value for key, value in headline.items() if key.startswith("result_")} | self._status(
            rig
        )
        if not with_results:
            return {"status": status, "readings": parts["readings"]}
        table = {key: headline.get(key) for key in ("table", "table_title")}
        return {"status": status, **parts, **table, "is_cut": rig.is_cut}

    def _status(self, rig: _Rig) -> Json:
        now = self._now()
        silent_s = now - rig.heard_at if rig.status else math.inf
        status = rig.status | {
            "age_s": _number(rig.status.get("age_s")) + silent_s if math.isfinite(silent_s) else None
        }
        if status.get("life") in ("dead", "ended"):
            return status
        if self.trouble:
            return (
                rig.will
                | status
                | {"life": "quiet", "action": f"Nothing is known of this rig. {self.trouble}"}
            )
        if rig.will and now > max(
            rig.will_at + WILL_GRACE_S, self._connected_at + QUIET_FROM_S * bool(rig.status)
        ):
            return status | rig.will | {"life": "dead"}
        if min(silent_s, now - self._connected_at) > DEAD_FROM_S or (
            silent_s > DEAD_FROM_S and not rig.is_confirmed
        ):
            return (
                rig.will | status | {"life": "dead", "action": "Nothing is heard from this rig. Go and look."}
            )
        is_quiet = rig.will or silent_s > QUIET_FROM_S or not rig.is_confirmed
        return rig.will | status | {"life": "quiet"} if is_quiet else status


def _urgency(rig: Json) -> tuple[Any, ...]:
    status = rig["status"]
    life = status.get("life")
    needs = (
        "NOT CONFIRMED SAFE" in f"{status.get('alarm')} {status.get('must_do')}",
        status.get("must_do"),
        status.get("phase") == "failed",
        status.get("alarms") and life != "ended",
        life == "dead",
        status.get("prompt") is not None and life != "ended",
        life == "quiet",
        life != "ended",
    )
    return (*(not need for need in needs), rig["name"])


def _flat(payload: bytes) -> Json:
    try:
        message = json.loads(payload) if len(payload) <= MOST_MESSAGE_BYTES else None
    except (ValueError, RecursionError):
        return {}
    items = message.items() if isinstance(message, dict) else ()
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in items
        if not isinstance(value, dict | list)
    }


def _number(value: Any) -> float:
    return float(value) if isinstance(value, int | float) and abs(value) < 1e12 else 0.0


def _sent_at(message: Json) -> float:
    try:
        return datetime.fromisoformat(str(message.get("time"))).timestamp()
    except (ValueError, OverflowError, OSError):
        return -math.inf
