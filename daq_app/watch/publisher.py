"""Publishes one rig to an MQTT broker. It never subscribes, and never waits for the broker."""

import json
import re
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import count
from typing import Any

from paho.mqtt.client import MQTTMessageInfo

from daq_app.presentation.jsonable import Json
from daq_app.watch.broker import ROOT, UNSUPPORTED_VERSION, Broker
from daq_app.watch.picture import Picture

READING_INTERVAL_S, HEARTBEAT_S = 1.0, 2.0
MOST_RETAINED_RESULTS = 100  # continuous h has one for every point
MOST_UNCONFIRMED = 200
HEADLINE_ROWS = 50
DENIED_RETRY_S = 10.0


class Publisher:
    """What the broker lacks is worked out from the session, so nothing queues up while it is away."""

    def __init__(self, picture: Picture, broker: Broker, name: str, say: Callable[[str], None]) -> None:
        self._picture, self._broker, self._topic, self._say = picture, broker, f"{ROOT}/{name}", say
        self._connections = self._served = 0
        self._trouble = ""
        self._sent: dict[str, object] = {}  # by topic: what its last message was made from
        self._next_event, self._readings_due, self._status_due = 0, 0.0, 0.0
        self._unconfirmed: list[MQTTMessageInfo] = []
        self._source = secrets.token_hex(4)  # tells two rigs of one name apart
        self._levels: dict[tuple[str, str], str] = {}
        self._topics: set[str] = set()
        self._denied_at: float | None = None
        self._connect()

    def _connect(self) -> None:
        """A last will would replace the news of the run's end, so an ended run has none."""
        self._client = client = self._broker.client()
        known, self._made_for, self._unconfirmed = self._picture.status(), self._broker, []
        self._has_will = known["life"] != "ended"
        if self._has_will:
            will = {key: known[key] for key in ("title", "kind", "simulated")} | {"source": self._source}
            will |= {"life": "dead", "action": "The rig's computer has gone silent. Go and look."}
            client.will_set(f"{self._topic}/status", json.dumps(will), qos=1, retain=True)
        client.on_connect, client.on_connect_fail, client.on_publish = (
            self._connected,
            self._failed,
            self._published,
        )
        client.loop_start()

    def tick(self) -> bool:
        """Returns whether the broker has all that there is."""
        if self._denied_at is not None and time.monotonic() > self._denied_at + DENIED_RETRY_S:
            self._denied_at, self._sent, self._next_event = None, {}, 0
        is_delivered = self._deliver()
        is_ended = self._sent.get("life") == "ended"
        if self._broker != self._made_for or (is_delivered and self._has_will == is_ended):
            self.close(abandoned=False)
            self._connect()
        return is_delivered and self._denied_at is None

    def _deliver(self) -> bool:
        self._unconfirmed = [sent for sent in self._unconfirmed if not sent.is_published()]
        if not self._client.is_connected() or len(self._unconfirmed) > MOST_UNCONFIRMED:
            return False
        if self._served != self._connections:  # a broker that restarted has forgotten what it retained
            self._served, self._status_due = self._connections, 0.0
            self._sent = {
                topic: made for topic, made in self._sent.items() if topic.startswith(("passed/", "run"))
            }
        self._send_status()
        self._send_readings()
        self._send_alarms()
        self._send_results()
        return not self._unconfirmed

    def close(self, abandoned: bool) -> None:
        """A run that is still going on is marked as no longer published."""
        if abandoned and self._client.is_connected():
            last = {"life": "dead", "action": "This rig is no longer published."}
            with suppress(RuntimeError):
                self._send(
                    "status", self._stamped(self._picture.status() | last | self._run())
                ).wait_for_publish(1.0)
        was_connected = self._client.is_connected()
        self._client.disconnect()
        if was_connected:  # without the goodbye, the broker would send the last will
            self._client.loop_stop()

    def _send_status(self) -> None:
        status = self._picture.status() | {"source": self._source}
        self._sent["life"] = status["life"]
        news = {key: value for key, value in status.items() if key not in ("age_s", "time_s", "steadiness")}
        if self._is_new("status", news) or (
            status["life"] in ("live", "quiet") and time.monotonic() > self._status_due
        ):
            self._status_due = time.monotonic() + HEARTBEAT_S
            self._send("status", self._stamped(status))

    def _send_readings(self) -> None:
        if time.monotonic() < self._readings_due and self._picture.follower.life == "live":
            return
        self._readings_due = time.monotonic() + READING_INTERVAL_S
        for reading in self._picture.readings():
            if self._is_new(topic := self._subtopic("readings", reading["channel"]), reading["time_s"]):
                self._send(topic, reading | self._run())

    def _send_alarms(self) -> None:
        events = self._picture.follower.events
        if self._is_new("run", self._run()):  # the next of a queue
            self._next_event = 0
        for event in events[self._next_event :]:
            if event.kind in ("alarm", "alarm_cleared"):
                self._send("alarms", self._picture.alarm(event) | self._run(), retain=False)
        self._next_event = len(events)

    def _send_results(self) -> None:
        follower = self._picture.follower
        if not self._is_new("results", (self._run(), follower.version)):
            return
        if self._sent.get("headline") is not (analysis := (follower.snapshot.analysis or follower.history)):
            self._sent["headline"] = analysis
            self._send("headline", self._picture.headline(HEADLINE_ROWS) | self._run())
        for number, (key, data) in enumerate(follower.results.items()):
            retain = number < MOST_RETAINED_RESULTS
            if self._sent.get(mark := f"{'retained' if retain else 'passed'}/{key}") is not data:
                self._sent[mark] = data
                self._send(
                    self._subtopic("results", key),
                    {"result": key, **self._picture.result(key), **self._run()},
                    retain,
                )

    def _run(self) -> Json:
        header = self._picture.follower.header
        return {"run": header.started, "simulated": header.simulated, "source": self._source}

    def _subtopic(self, part: str, name: str) -> str:
        """Names that differ only in what a topic cannot hold are numbered."""
        if (part, name) not in self._levels:
            plain, taken = f"{part}/{_level(name)}", self._topics
            topics = (f"{plain}_{number}" if number > 1 else plain for number in count(1))
            self._levels[part, name] = next(topic for topic in topics if topic not in taken)
            taken.add(self._levels[part, name])
        return self._levels[part, name]

    def _stamped(self, status: Json) -> Json:
        return status | {"time": datetime.now().astimezone().isoformat(timespec="seconds")}

    def _is_new(self, topic: str, made_from: object) -> bool:
        is_new = self._sent.get(topic) != made_from
        self._sent[topic] = made_from
        return is_new

    def _send(self, topic: str, message: Json, retain: bool = True) -> MQTTMessageInfo:
        sent = self._client.publish(f"{self._topic}/{topic}", json.dumps(message), qos=1, retain=retain)
        if not sent.rc:  # otherwise the link has just broken, and the client sends it after connecting again
            self._unconfirmed.append(sent)
        return sent

    def _connected(self, _client: Any, _data: Any, _flags: Any, reason: Any, _properties: Any) -> None:
        if reason == UNSUPPORTED_VERSION and not self._broker.is_old:
            self._broker = replace(self._broker, is_old=True)
            self._say("The broker speaks only MQTT 3.1.1, so a message that it denies would go unnoticed.")
        elif reason.is_failure:
            self._complain(f"The broker {self._broker} refuses: {reason}. Check the user and the password.")
        else:
            self._connections, self._trouble = self._connections + 1, ""

    def _failed(self, _client: Any, _data: Any) -> None:
        self._complain(f"{self._broker.silence()} Results are sent when the link is up.")

    def _published(self, _client: Any, _data: Any, _number: int, reason: Any, _properties: Any) -> None:
        if reason.is_failure:
            self._denied_at = self._denied_at or time.monotonic()
            self._complain(
                f"The broker {self._broker} denies our messages: {reason}. "
                f"Its access list must let this user write to {self._topic}/#."
            )

    def _complain(self, trouble: str) -> None:
        if trouble != self._trouble:
            self._trouble = trouble
            self._say(trouble)


def _level(name: str) -> str:
    return re.sub(r"[\s/+#$\x00-\x1f]+", "_", name)
