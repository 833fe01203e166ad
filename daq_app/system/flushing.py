"""Gets a file onto the disk while it is still being written, so that little is left to wait for."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path


class Flusher:
    def __init__(self, path: Path) -> None:
        self._path, self._pool = path, ThreadPoolExecutor(1)
        self._last: Future[None] | None = None

    def begin(self) -> None:
        """Never waits. A failure is kept for `finish`, as the system may tell of it only once."""
        if self._last is None or (self._last.done() and not self._last.exception()):
            self._last = self._pool.submit(self._flush)

    def stop(self) -> None:
        self._pool.shutdown()

    def finish(self) -> None:
        if self._last:
            self._last.result()
        self._flush()

    def _flush(self) -> None:
        with self._path.open("rb+") as file:
            os.fsync(file.fileno())
