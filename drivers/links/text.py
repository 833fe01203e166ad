"""Commands and replies as lines of text. A reply may end in CR, LF or both."""

import re
import time

from drivers.links.link import Link, Port, is_visa
from drivers.roles import InstrumentError
from drivers.settings import TextSettings

LONGEST_LINE = 2_000_000  # a burst of 50,000 readings has 800 kB
MOST_STRAY_LINES = 20
OVERFLOWING_BACKLOG = 1000  # a port's buffer may have lost bytes from here on
PADDING = " \t\x11\x13"  # a serial server passes XON and XOFF on
_LINE_END = re.compile(rb"[\r\n]")


class Silence(InstrumentError):
    """Nothing at all came."""


class TextLink(Link):
    settings: TextSettings

    def __init__(self, settings: TextSettings) -> None:
        super().__init__(settings)
        self._received = bytearray()
        self._mid_line = True
        self._reply_owed = False

    @property
    def is_rs232(self) -> bool:
        return not is_visa(self.settings.port) or self.settings.port.upper().startswith("ASRL")

    def write(self, command: str) -> None:
        self.port.send((command + self.settings.terminator).encode("ascii"))

    def query(self, command: str, extra_s: float = 0.0, *, any_text: bool = False) -> str:
        """The reply to a command that takes `extra_s` longer than most.

        Instruments answer in order, so after a fault the last line before the link falls quiet is the
        answer, and any line before it is a late reply to an earlier command.
        """
        self.port.take_backlog()
        self._received.clear()
        self.write(command)
        reply = self.read_line(extra_s, command)
        if self._reply_owed:
            reply = self._last_line(reply, command)
            self._reply_owed = False
        if not (any_text or (reply.isascii() and reply.isprintable())):
            raise self.garbled(reply, command)
        return reply

    def query_if_known(self, command: str) -> str | None:
        """None from a model that ignores the query. It is asked twice, as one reply may simply be lost."""
        for _ in range(2):
            try:
                return self.query(command)
            except Silence:
                self._reply_owed = True
        self._reply_owed = False
        return None

    def change_baud(self, baud: int) -> None:
        """The empty command ends whatever the instrument has made of bytes at another rate."""
        self.close()
        self.settings = self.settings.model_copy(update={"baud": baud})
        self.write("")

    def read_line(self, extra_s: float = 0.0, command: str = "") -> str:
        """The next whole line that is not blank."""
        deadline = time.monotonic() + self.settings.timeout_s + extra_s
        searched, late = 0, False
        while True:
            while end := _LINE_END.search(self._received, searched):
                line, searched = self._received[: end.start()].decode(errors="replace").strip(PADDING), 0
                del self._received[: end.end()]
                if line:
                    return line
            searched = len(self._received)
            if late or searched > LONGEST_LINE:
                raise self._no_line(command)
            self._received += self.receive(deadline)
            late = time.monotonic() >= deadline

    def skip_to_fresh_line(self) -> None:
        """For an instrument that talks unasked: drop what it has said, and the rest of a begun line."""
        backlog = self.port.take_backlog()
        backlog = bytes(self._received) + backlog
        self._received.clear()
        if self._mid_line or len(backlog) > OVERFLOWING_BACKLOG or backlog[-1:] not in b"\r\n":
            self.read_line()
        self._mid_line = False

    def garbled(self, reply: str, command: str = "") -> InstrumentError:
        to = f" to “{command}”" if command else ""
        return InstrumentError(
            f"The reply{to} from {self.settings.port} makes no sense: {reply[:60]!a}. "
            "Check baud, framing and the cable."
        )

    def _last_line(self, line: str, command: str) -> str:
        for _ in range(MOST_STRAY_LINES):
            try:
                line = self.read_line(command=command)
            except Silence:
                return line
        raise self.garbled(line, command)

    def _no_line(self, command: str) -> InstrumentError:
        port, to = self.settings.port, f" to “{command}”" if command else ""
        if self._received:
            return InstrumentError(
                f"The reply{to} from {port} has no end of line: "
                f"{self._received[:30].decode(errors='replace')!a}. "
                "Check baud, framing and the cable."
            )
        line = f"baud ({self.settings.baud}), framing ({self.settings.framing}), " * self.is_rs232
        return Silence(
            f"No reply{to} from {port} within {self.settings.timeout_s:g} s. "
            "Check that the instrument is on, "
            f"and that {line}terminator ({self.settings.terminator!r}) and port match its own settings."
        )

    def _open(self) -> Port:
        self._received.clear()
        self._mid_line = True
        if not is_visa(self.settings.port):
            return super()._open()
        from drivers.links.visa import VisaPort  # slow to import, and most benches do without

        return VisaPort(self.settings, self.settings.reply_terminator)

    def _after_fault(self) -> None:
        self._reply_owed = self._port is not None or self._reply_owed
