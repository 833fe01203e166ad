"""An MQTT broker's address, and a client that keeps connecting to it in the background."""

import os
import re
import ssl
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote, urlsplit

from daq_app.problems import InputError

if TYPE_CHECKING:
    from paho.mqtt.client import Client

ROOT = "heatbench"
PASSWORD_VARIABLE = "HEATBENCH_MQTT_PASSWORD"
KEEP_ALIVE_S = 10
UNSUPPORTED_VERSION = 132  # a reason code
_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Broker:
    scheme: str
    host: str
    port: int
    user: str = ""
    password: str = field(default="", repr=False)
    ca_file: Path | None = None
    is_old: bool = False  # it has refused MQTT 5

    @classmethod
    def of(cls, address: str, ca_file: Path | None = None, password: str = "") -> "Broker":
        """No message repeats the address, which may hold a password."""
        form = "Write the broker as mqtt://HOST:PORT or, encrypted, as mqtts://USER@HOST:PORT."
        try:
            parts = urlsplit(address.strip())
            port = parts.port or _PORTS.get(parts.scheme, 0)
        except ValueError:
            raise InputError(form) from None
        if parts.scheme not in _PORTS or not parts.hostname or parts.path.strip("/"):
            raise InputError(form)
        password = password or unquote(parts.password or "") or os.environ.get(PASSWORD_VARIABLE, "")
        broker = cls(parts.scheme, parts.hostname, port, unquote(parts.username or ""), password, ca_file)
        if ca_file and parts.scheme != "mqtts":
            raise InputError("A certificate needs an encrypted link: write the broker as mqtts://HOST:PORT.")
        broker._tls()
        return broker

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{quote(self.user, safe='')}{'@' * bool(self.user)}{host}:{self.port}"

    def silence(self) -> str:
        """Why a connection has failed. Call it from `on_connect_fail`, while that error is being handled."""
        error = sys.exception()
        if isinstance(error, ssl.SSLCertVerificationError):
            fault = error.verify_message.rstrip(".")
            is_strict = re.search("key usage|key identifier", fault, re.IGNORECASE)
            remedy = (
                "From Python 3.13 on, a CA's certificate needs the extensions keyUsage and "
                "basicConstraints: make it again with them."
                if is_strict
                else "Check the host's name, and give the certificate of its CA with --ca-file."
            )
            return f"The certificate of the broker {self} is refused: {fault}. {remedy}"
        if isinstance(error, ssl.SSLError):
            return f"The broker {self} does not speak TLS on this port ({error.reason})."
        why = f" ({error.strerror or error})" if isinstance(error, OSError) else ""
        return f"The broker {self} does not answer{why}."

    def client(self) -> "Client":
        """Set its callbacks, then call its `loop_start`. Only MQTT 5 tells of a message that is denied."""
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion

        protocol = MQTTProtocolVersion.MQTTv311 if self.is_old else MQTTProtocolVersion.MQTTv5
        client = Client(CallbackAPIVersion.VERSION2, protocol=protocol)
        if self.user:
            client.username_pw_set(self.user, self.password or None)
        if context := self._tls():
            client.tls_set_context(context)
        client.reconnect_delay_set(1, 2)
        client.connect_async(self.host, self.port, KEEP_ALIVE_S)
        return client

    def _tls(self) -> ssl.SSLContext | None:
        try:
            return ssl.create_default_context(cafile=self.ca_file) if self.scheme == "mqtts" else None
        except OSError as error:
            raise InputError(f"{self.ca_file} is no certificate in PEM form ({error.strerror}).") from error


def check_rig_name(name: str | None) -> str:
    if not (name and re.fullmatch(r"[^/+#$\x00-\x1f]{1,64}", name) and name == name.strip()):
        raise InputError(
            "Give the rig a name to publish under (--name), of up to 64 letters and without / + # $."
        )
    return name
