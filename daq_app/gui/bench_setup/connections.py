"""The ways an instrument is plugged in: what each asks for, and which keys it has no use for."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QLineEdit

from daq_app.bench.file import SIMULATED_PORT
from drivers.links.link import is_visa
from drivers.links.serial_port import serial_ports
from drivers.roles import InstrumentError

SCPI_PORT, MODBUS_PORT = 5025, 502
SERIAL_KEYS = frozenset({"baud", "framing", "flow_control", "start_up_s"})


@dataclass(frozen=True)
class Connection:
    title: str
    label: str
    hint: str


CONNECTIONS = {
    "serial": Connection(
        "Serial port or adapter",
        "Port",
        "RS-232, RS-485 or an Arduino's USB cable. Open the list for this computer's ports, such as COM3.",
    ),
    "lan": Connection(
        "Network (LAN)",
        "Network address",
        "As the instrument shows it, such as 192.168.1.20. For a serial server, add its port, as in :4001.",
    ),
    "usb": Connection(
        "USB",
        "VISA address",
        "It begins with USB0. Copy it from your VISA program, such as NI MAX or Connection Expert.",
    ),
    "gpib": Connection(
        "GPIB",
        "GPIB address",
        "The number set on the instrument, such as 22. The adapter's VISA must be installed.",
    ),
    "simulated": Connection(
        "Simulator", "Simulator", "It stands in for the instrument, and HeatBench starts it."
    ),
}


def connection_of(port: str) -> str:
    if SIMULATED_PORT.match(port):
        return "simulated"
    starts = {"GPIB": "gpib", "USB": "usb", "TCPIP": "lan", "SOCKET://": "lan", "TCP://": "lan"}
    return next((name for start, name in starts.items() if port.upper().startswith(start)), "serial")


def port_from(typed: str, connection: str, modbus: bool) -> str:
    """A bare address as the file has it. A whole port is left alone."""
    if connection == "gpib" and typed.isdecimal():
        return f"GPIB0::{typed}::INSTR"
    if connection == "lan" and (match := re.fullmatch(r"([\w.-]+)(?::(\d+))?", typed)):
        number = int(match[2] or (MODBUS_PORT if modbus else SCPI_PORT))
        return f"{'tcp' if modbus and number == MODBUS_PORT else 'socket'}://{match[1]}:{number}"
    return typed


def unused_keys(connection: str, port: str) -> set[str]:
    unused = {
        "visa_library": not (is_visa(port) or connection in ("usb", "gpib")),
        "reply_terminator": not port.upper().endswith("::SOCKET"),
        "protocol": port.startswith("tcp://") or (connection == "lan" and not port),
        "send_remote": connection in ("usb", "gpib"),
    }
    return {key for key in unused if unused[key]} | (set() if connection == "serial" else SERIAL_KEYS)


class PortBox(QComboBox):
    """Looks for ports each time it is opened, so that an adapter can be plugged in meanwhile."""

    def __init__(self, edit: QLineEdit, say: Callable[[str], None]) -> None:
        super().__init__()
        self._edit, self._say = edit, say
        self.setLineEdit(edit)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)

    def showPopup(self) -> None:
        try:
            ports = serial_ports()
        except InstrumentError as error:  # a name can still be typed
            self._say(str(error))
            return
        typed = self._edit.text()
        with QSignalBlocker(self._edit):
            self.clear()
            self.addItems(list(ports))
            self.setCurrentIndex(self.findText(typed))
            self._edit.setText(typed)
        found = "; ".join(f"{port}: {about}" if about else port for port, about in ports.items())
        self._say(found or "No serial port was found. Plug the adapter in; it may need its maker's driver.")
        super().showPopup()
