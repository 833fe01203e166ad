"""What the reader has to say about a file: errors that name it, and cautions that do not repeat."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from daq_app.problems import Caution, InputError

LINES_NAMED = 5


@contextmanager
def naming(path: Path, sheet: str | None = None) -> Iterator[None]:
    """Begin the message of any InputError with the file's name."""
    try:
        yield
    except InputError as error:
        message = str(error)
        if not message.startswith((f"{path}: ", f"{path}, ")):
            place = f"{path}, sheet {quoted(sheet)}" if sheet else path
            error.args = (f"{place}{',' if message.startswith('line ') else ':'} {message}",)
        raise
    except OSError as error:
        raise InputError(
            f"{path}: the file cannot be read ({error.strerror or error}). "
            "Close it in other programs, or copy it to a folder of your own."
        ) from error


def quoted(text: str) -> str:
    """A piece of a file, short and safe to print."""
    shown = "".join(c if c.isprintable() else " " for c in text.strip()[:60])
    return f"“{shown}{'…' if len(text.strip()) > 60 else ''}”"


class LineWarnings:
    """Gathers the lines to which each caution applies, in bounded memory."""

    def __init__(self) -> None:
        self._lines: dict[Caution, list[int]] = {}
        self._counts: Counter[Caution] = Counter()

    def add(self, code: str, message: str, *lines: int) -> None:
        caution = Caution(code, message)
        known = self._lines.setdefault(caution, [])
        known[:] = sorted([*known, *lines[:LINES_NAMED]])[:LINES_NAMED]
        self._counts[caution] += len(lines)

    def cautions(self) -> list[Caution]:
        """In the order of the file, however it was cut into chunks."""
        ordered = sorted(
            self._lines, key=lambda c: (self._lines[c], c.message) if self._lines[c] else ([], "")
        )
        return [Caution(c.code, self._place(c) + c.message) for c in ordered]

    def _place(self, caution: Caution) -> str:
        lines, count = self._lines[caution], self._counts[caution]
        more = f" and {count - len(lines):,} more" if count > len(lines) else ""
        return f"Line{'s' * (count > 1)} {', '.join(map(str, lines))}{more}: " if lines else ""
