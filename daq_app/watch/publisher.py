"""Publishes one rig to an MQTT broker. It never subscribes, and never waits for the broker."""

import json
import re
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from typing import Any

from paho.mqtt.client import MQTTMessageInfo

from daq_app.presentation.jsonable import Json
from daq_app.watch.broker import ROOT, Broker
from daq_app.watch.picture import Picture

READING_INTERVAL_S, HEARTBEAT_S = 1.0, 2.0
MOST_RETAINED_RESULTS = 100  # continuous h has one for every point
MOST_UNCONFIRMED = 200


class Publisher:
    """What the broker lacks is worked out from the session, so nothing queues up while it is away."""

    def __init__(self, picture: Picture, broker: Broker, name: str, say: Callable[[str], None]) -> None:
        self._picture, self._broker, self._topic, self._say = picture, broker, f"{ROOT}/{name}", say
        self._connections = self._served = 0
        self._trouble = ""
        self._sent: dict[str, object] = {}  # by topic: what its last message was made from
        self._next_event, self._readings_due, self._status_due = 0, 0.0, 0.0
        self._unconfirmed: list[MQTTMessageInfo] = []
        self._client = client = broker.client()
        known = picture.status()
        will = {key: known[key] for key in ("title", "kind", "simulated")}
        will |= {"life": "dead", "action": "The rig's computer has gone silent. Go and look."}
        client.will_set(f"{self._topic}/status", json.dumps(will), qos=1, retain=True)
        client.on_connect, client.on_connect_fail = self._connected, self._failed
        client.loop_start()

    def tick(self) -> bool:
        """Returns whether the broker has all that there is."""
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
                self._send("status", self._stamped(self._picture.status() | last)).wait_for_publish(1.0)
        was_connected = self._client.is_connected()
        self._client.disconnect()
        if was_connected:  # without the goodbye, the broker would send the last will
            self._client.loop_stop()

    def _send_status(self) -> None:
        status = self._picture.status()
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
            if self._is_new(topic := f"readings/{_level(reading['channel'])}", reading["time_s"]):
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
        for number, (key, data) in enumerate(follower.results.items()):
            retain = number < MOST_RETAINED_RESULTS
            if self._sent.get(mark := f"{'retained' if retain else 'passed'}/{key}") is not data:
                self._sent[mark] = data
                self._send(
                    f"results/{_level(key)}",
                    {"result": key, **self._picture.result(key), **self._run()},
                    retain,
                )

    def _run(self) -> Json:
        header = self._picture.follower.header
        return {"run": header.started, "simulated": header.simulated}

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
        if reason.is_failure:
            self._complain(f"The broker {self._broker} refuses: {reason}. Check the user and the password.")
        else:
            self._connections, self._trouble = self._connections + 1, ""

    def _failed(self, _client: Any, _data: Any) -> None:
        certificate = ", or its certificate is not trusted" * (self._broker.scheme == "mqtts")
        self._complain(
            f"The broker {self._broker} does not answer{certificate}. Results are sent when it does."
        )

    def _complain(self, trouble: str) -> None:
        if trouble != self._trouble:
            self._trouble = trouble
            self._say(trouble)


def _level(name: str) -> str:
    return re.sub(r"[\s/+#$\x00-\x1f]+", "_", name)
