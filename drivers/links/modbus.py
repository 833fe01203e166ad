"""Modbus RTU, ASCII and TCP. pymodbus makes and checks the frames; they travel over our own ports."""

import logging
import time

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerAscii, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.bit_message import ReadCoilsRequest
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersRequest,
    ReadInputRegistersRequest,
    WriteSingleRegisterRequest,
)

from drivers.links.link import Link
from drivers.roles import InstrumentError
from drivers.settings import ModbusSettings

LONGEST_FRAME = 520
FRAME_GAP_S = 0.012  # Delta's drives want more than 10 ms
REFUSALS = {1: "it lacks this function", 2: "it has no such register", 3: "it does not take this value"}

logging.getLogger("pymodbus").addHandler(logging.NullHandler())  # faults are reported once, by us


class NoFrame(InstrumentError):
    """No sound reply came in time."""


class ModbusLink(Link):
    settings: ModbusSettings

    def __init__(self, settings: ModbusSettings) -> None:
        super().__init__(settings)
        self._is_tcp = settings.port.startswith("tcp://")
        framer = FramerSocket if self._is_tcp else FramerRTU if settings.protocol == "rtu" else FramerAscii
        self._framer = framer(DecodePDU(is_server=False))
        self._gap_s = 0.0 if "://" in settings.port else max(FRAME_GAP_S, 40 / settings.baud)
        self._transaction = 0
        self._in_step: set[int] = set()
        self._answers_probe: set[int] = set()

    def read(self, device: int, register: int, count: int = 1, input_registers: bool = False) -> list[int]:
        if device not in self._in_step:
            self._get_in_step(device)
        kind = ReadInputRegistersRequest if input_registers else ReadHoldingRegistersRequest
        reply = self._accepted(kind(address=register, count=count, dev_id=device))
        if len(reply.registers) != count:
            raise self._out_of_step(device)
        return list(reply.registers)

    def read_coil(self, device: int, coil: int) -> bool:
        """Call it after `read`, which gets in step."""
        reply = self._accepted(ReadCoilsRequest(address=coil, count=1, dev_id=device))
        if not reply.bits:
            raise self._out_of_step(device)
        return bool(reply.bits[0])

    def write(self, device: int, register: int, value: int) -> None:
        echo = self._accepted(WriteSingleRegisterRequest(address=register, registers=[value], dev_id=device))
        if (echo.address, echo.registers) != (register, [value]):
            raise self._out_of_step(device)

    def _get_in_step(self, device: int) -> None:
        """A reply to a read does not name its registers, so a late one would pass for the next.

        A device answers in order: once it has answered (or refused) another function than that
        read's, no earlier reply is left. One that ignores that function is given a timeout's wait instead.
        """
        try:
            self._exchange(ReadCoilsRequest(address=0, count=1, dev_id=device))
            self._answers_probe.add(device)
        except NoFrame:
            if device in self._answers_probe:
                raise
        self._in_step.add(device)

    def _accepted(self, request: ModbusPDU) -> ModbusPDU:
        reply = self._exchange(request)
        if reply.isError():
            why = REFUSALS.get(reply.exception_code, f"exception {reply.exception_code}")
            raise InstrumentError(
                f"Device {request.dev_id} on {self.settings.port} refused register {request.address}: {why}. "
                "Check the register's number (a manual's 40001 is 0) and the device's own set-up."
            )
        return reply

    def _exchange(self, request: ModbusPDU) -> ModbusPDU:
        if self._is_tcp:
            request.transaction_id = self._transaction = self._transaction % 65535 + 1
        if self._gap_s:
            time.sleep(self._gap_s)
        self.port.take_backlog()
        self.port.send(self._framer.buildFrame(request))
        deadline, received = time.monotonic() + self.settings.timeout_s, b""
        while len(received) <= LONGEST_FRAME and time.monotonic() < deadline:
            received += self.receive(deadline)
            if reply := self._decode(received[:LONGEST_FRAME], request):
                if reply.function_code & 0x7F != request.function_code:
                    raise self._out_of_step(request.dev_id)
                return reply
        what = (
            "A garbled reply (bad checksum)" if received else f"No reply within {self.settings.timeout_s:g} s"
        )
        line = (
            ""
            if self._is_tcp
            else f", baud ({self.settings.baud}), framing ({self.settings.framing}), protocol"
        )
        raise NoFrame(
            f"{what} from device {request.dev_id} on {self.settings.port}. "
            f"Check address{line} and the wiring."
        )

    def _decode(self, received: bytes, request: ModbusPDU) -> ModbusPDU | None:
        try:
            _, reply = self._framer.handleFrame(received, request.dev_id, request.transaction_id)
        except (ModbusException, ValueError):
            return None
        is_ours = reply and (reply.dev_id, reply.transaction_id) == (request.dev_id, request.transaction_id)
        return reply if is_ours else None

    def _out_of_step(self, device: int) -> InstrumentError:
        return InstrumentError(
            f"Device {device} on {self.settings.port} answered another request. "
            "If this recurs, raise timeout_s."
        )

    def _after_fault(self) -> None:
        self._in_step.clear()
