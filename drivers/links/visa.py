"""Bytes over PyVISA: GPIB, USB, LAN or a serial port. Resources are never searched for: that broadcasts."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyvisa
from pyvisa.constants import BufferOperation, ControlFlow, Parity, StatusCode, StopBits
from pyvisa.resources import MessageBasedResource, SerialInstrument, TCPIPSocket

from drivers.links.serial_port import explain_opening, lost
from drivers.roles import InstrumentError
from drivers.settings import PortSettings

_FLOW = {
    "none": ControlFlow.none,
    "xon-xoff": ControlFlow.xon_xoff,
    "rts-cts": ControlFlow.rts_cts,
    "dtr-dsr": ControlFlow.dtr_dsr,
}
_PARITY = {"N": Parity.none, "E": Parity.even, "O": Parity.odd}
# PyVISA-py times a socket out only while it is silent, so a trickle must be read in small pieces.
SOCKET_CHUNK, BUS_CHUNK = 128, 20480


class VisaPort:
    def __init__(self, settings: PortSettings, reply_terminator: str) -> None:
        self._name = settings.port
        manager = _manager(settings)
        try:
            self._resource = _open(manager, settings)
        except Exception as error:  # backends raise anything, PyVISA-py even a plain Exception
            raise InstrumentError(_explain(settings.port, error)) from error
        self._is_socket = isinstance(self._resource, TCPIPSocket)
        self._is_serial = isinstance(self._resource, SerialInstrument)
        self._timeout_s = 0.0
        try:
            with self._connected():
                self._resource.read_termination = reply_terminator
                if isinstance(self._resource, SerialInstrument):
                    _set_line(self._resource, settings)
                elif not self._is_socket:  # on a socket whose peer has gone, clear() never returns
                    self._resource.clear()
        except InstrumentError:
            self.close()
            raise

    def send(self, data: bytes) -> None:
        with self._connected():
            self._resource.write_raw(data)

    def receive(self, deadline: float) -> bytes:
        resource = self._resource
        with self._connected(), resource.ignore_warning(StatusCode.success_max_count_read):
            left_s = round(max(deadline - time.monotonic(), 0.01), 2)
            if left_s != self._timeout_s:
                resource.timeout, self._timeout_s = left_s * 1000, left_s
            count = SOCKET_CHUNK if self._is_socket else BUS_CHUNK
            if isinstance(resource, SerialInstrument):  # only what has come, so that any line end will do
                count = max(resource.bytes_in_buffer, 1)
            try:
                data, status = resource.visalib.read(resource.session, count)
            except pyvisa.VisaIOError as error:
                if error.error_code != StatusCode.error_timeout:
                    raise
                return b""
        ended_by_bus = status == StatusCode.success and not (self._is_socket or self._is_serial)
        return bytes(data) + b"\n" * ended_by_bus

    def take_backlog(self) -> bytes:
        if self._is_serial:
            with self._connected():
                self._resource.flush(BufferOperation.discard_read_buffer)
        return b""

    def close(self) -> None:
        with suppress(InstrumentError), self._connected():
            self._resource.close()

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except ConnectionRefusedError as error:  # a socket "opens" without a peer, and fails on first use
            raise InstrumentError(explain_opening(self._name, error)) from error
        except Exception as error:  # as above
            raise InstrumentError(f"{lost(self._name)} ({error})") from error


def _manager(settings: PortSettings) -> pyvisa.ResourceManager:
    try:
        return pyvisa.ResourceManager(settings.visa_library)
    except Exception as error:  # as above
        raise InstrumentError(
            f"visa_library: no VISA library can be loaded for {settings.port} ({_one_line(error)}). "
            'Install one, or set visa_library = "@py".'
        ) from error


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())


def _open(manager: pyvisa.ResourceManager, settings: PortSettings) -> MessageBasedResource:
    resource = manager.open_resource(settings.port, open_timeout=round(settings.timeout_s * 1000))
    if not isinstance(resource, MessageBasedResource):
        resource.close()
        raise ValueError("it takes no text commands")
    return resource


def serial_attributes(settings: PortSettings) -> dict[str, dict[str, Any]]:
    """VISA's, by the key of the bench file that sets them."""
    bits, parity, stops = settings.framing[0], settings.framing[1], settings.framing[2]
    stop_bits = StopBits.one if stops == "1" else StopBits.two
    return {
        "baud": {"baud_rate": settings.baud},
        "framing": {"data_bits": int(bits), "parity": _PARITY[parity], "stop_bits": stop_bits},
        "flow_control": {"flow_control": _FLOW[settings.flow_control]},
    }


def _set_line(resource: SerialInstrument, settings: PortSettings) -> None:
    for attributes in serial_attributes(settings).values():
        for name, value in attributes.items():
            setattr(resource, name, value)


def _explain(port: str, error: Exception) -> str:
    code = getattr(error, "error_code", None)
    if code in (StatusCode.error_resource_busy, StatusCode.error_resource_locked):
        return f"port: {port} is busy. Close the program that uses it."
    is_misspelt = code == StatusCode.error_invalid_resource_name or isinstance(error, ValueError)
    if port.upper().startswith(("ASRL", "TCPIP")) and not is_misspelt:
        return explain_opening(port, error)  # on Windows a refused socket is no OSError
    library = " GPIB and USB also need a vendor's VISA library." * port.upper().startswith(("GPIB", "USB"))
    return f"port: cannot open {port} ({_one_line(error)}). Check the name and the cable.{library}"
