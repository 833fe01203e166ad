"""The two connections to a LabJack T7. Each wait can be cut short, which a Modbus library's cannot."""

import select
import socket
import struct
from typing import Any

from drivers.digitisers.digitiser import SlicedTimeout
from drivers.links.serial_port import lost
from drivers.roles import InstrumentError

READ, WRITE, UNIT, LAST_ERROR = 3, 16, 1, 55000
LONGEST_FRAME, RECEIVE_BUFFER = 1040, 2**22  # the T7 itself holds only a sixth of a second


class Refusal(InstrumentError):
    def __init__(self, register: int, code: int) -> None:
        super().__init__(f"The T7 refused register {register} (LabJack error {code}). Check it with Kipling.")
        self.code = code


class Connection:
    """Carries frames with the header of Modbus TCP, which the stream's packets have too."""

    def __init__(self, address: tuple[str, int], timeout: SlicedTimeout, key: str) -> None:
        self._name, self._timeout = "tcp://{}:{}".format(*address), timeout
        self._received, self._transaction = bytearray(), 0
        self._socket = socket.socket()
        if not self._connect(address):
            self.close()
            raise InstrumentError(
                f"{key}: nothing answers at {self._name}. Check the address, that the T7 is on Ethernet (it "
                "cannot stream over WiFi), and that no other program is connected to it."
            )

    def close(self) -> None:
        self._socket.close()

    def frame(self, extra_s: float = 0.0) -> bytes:
        waits = self._timeout.slices(extra_s)
        while len(self._received) < (end := 6 + int.from_bytes(self._received[4:6])):
            if any(self._received[2:4]) or end > LONGEST_FRAME:
                raise self.garbled()
            if (seconds := next(waits, None)) is None:
                raise InstrumentError(f"The T7 at {self._name} is silent. Check its cable and power.")
            self._receive(seconds)
        frame = bytes(self._received[:end])
        del self._received[:end]
        return frame

    def read(self, register: int, form: str) -> tuple[Any, ...]:
        size = struct.calcsize(f">{form}")
        reply = self._exchange(register, struct.pack(">BHH", READ, register, size // 2))
        if len(reply) != 2 + size:
            raise self.garbled()
        return struct.unpack(f">{form}", reply[2:])

    def write(self, register: int, form: str, value: float) -> None:
        data = struct.pack(f">{form}", value)
        head = struct.pack(">BHH", WRITE, register, len(data) // 2)
        if self._exchange(register, head + bytes([len(data)]) + data) != head:
            raise self.garbled()

    def garbled(self) -> InstrumentError:
        return InstrumentError(f"What comes from {self._name} is not as a T7 sends it. Check the address.")

    def _connect(self, address: tuple[str, int]) -> bool:
        end = self._socket
        try:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            end.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER)
            end.setblocking(False)
            end.connect_ex(address)
            if any(any(select.select([], [end], [end], seconds)) for seconds in self._timeout.slices()):
                return not end.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR) and bool(end.getpeername())
        except (OSError, UnicodeError):
            pass
        return False

    def _receive(self, seconds: float) -> None:
        try:
            if select.select([self._socket], [], [], seconds)[0]:
                if not (data := self._socket.recv(2**16)):
                    raise ConnectionResetError
                self._received += data
        except OSError as error:
            raise InstrumentError(lost(self._name)) from error

    def _exchange(self, register: int, request: bytes) -> bytes:
        self._transaction = self._transaction % 0xFFFF + 1
        head = struct.pack(">HHHB", self._transaction, 0, 1 + len(request), UNIT)
        try:
            self._socket.sendall(head + request)
        except OSError as error:
            raise InstrumentError(lost(self._name)) from error
        reply = self.frame()
        if len(reply) < 9 or reply[:4] != head[:4] or reply[7] & 0x7F != request[0]:
            raise self.garbled()
        if reply[7] & 0x80:
            raise Refusal(register, 0 if register == LAST_ERROR else self.read(LAST_ERROR, "H")[0])
        return reply[7:]
