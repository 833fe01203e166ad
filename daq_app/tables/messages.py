"""What the reader has to say about a file: errors that name it, and warnings that do not repeat."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from daq_app.problems import InputError, LabWarning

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
    """Gathers the lines to which each warning applies, in bounded memory."""

    def __init__(self) -> None:
        self._lines: dict[LabWarning, list[int]] = {}
        self._counts: Counter[LabWarning] = Counter()

    def add(self, code: str, message: str, *lines: int) -> None:
        warning = LabWarning(code, message)
        known = self._lines.setdefault(warning, [])
        known[:] = sorted([*known, *lines[:LINES_NAMED]])[:LINES_NAMED]
        self._counts[warning] += len(lines)

    def gathered(self) -> list[LabWarning]:
        """In the order of the file, however it was cut into chunks."""
        ordered = sorted(
            self._lines, key=lambda c: (self._lines[c], c.message) if self._lines[c] else ([], "")
        )
        return [LabWarning(c.code, self._place(c) + c.message) for c in ordered]

    def _place(self, warning: LabWarning) -> str:
        lines, count = self._lines[warning], self._counts[warning]
        more = f" and {count - len(lines):,} more" if count > len(lines) else ""
        return f"Line{'s' * (count > 1)} {', '.join(map(str, lines))}{more}: " if lines else ""
