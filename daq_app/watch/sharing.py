"""Starts the watching process for a run or a replay, and ends it."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from daq_app.problems import InputError
from daq_app.watch.broker import PASSWORD_VARIABLE, Broker

ENDING_S = 8.0
MOST_RESTARTS = 5
LET_GO = "\0"  # the watching process's last line, if it stays


@dataclass(frozen=True)
class Sharing:
    page: bool = True
    port: int = 0  # 0: any that is free
    lan: bool = False
    broker: Broker | None = None
    name: str = ""  # the rig's, on the broker
    linger_s: float = 0.0  # for which the page of an ended run outlasts its program


class Watcher:
    """It is serving once it is made, and is started again if it dies.

    `say` gets what it has to tell later.
    """

    def __init__(self, path: Path, sharing: Sharing, say: Callable[[str], None]) -> None:
        self.sharing, self._path = sharing, path
        self._released = self._stays = False
        self._start()
        self._listener = threading.Thread(target=self._attend, args=(say,), daemon=True)
        self._listener.start()

    def _start(self) -> None:
        sharing = self.sharing
        command = [sys.executable, "-m", "daq_app", "watch", str(self._path.absolute()), "--json", "--child"]
        command += ["--linger-s", str(sharing.linger_s)]
        command += [
            "--port",
            str(sharing.port),
            *["--lan"] * sharing.lan,
            *["--no-page"] * (not sharing.page),
        ]
        environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
        if broker := sharing.broker:  # other users can read a command line, so the password goes another way
            command += ["--publish", str(broker), f"--name={sharing.name}"]
            command += ["--ca-file", str(broker.ca_file.absolute())] if broker.ca_file else []
            environment[PASSWORD_VARIABLE] = broker.password
        # Out of Ctrl-C's reach, so that it lives to tell how the run ended.
        apart: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
        pipe = subprocess.PIPE
        apart["cwd"] = Path(__file__).parents[2]  # a user's own `drivers` folder must not be taken for ours
        self._process = process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment, encoding="utf-8", **apart
        )
        assert process.stdout and process.stderr
        if not (line := process.stdout.readline()):
            last = process.communicate()[1].strip().splitlines()[-1:]
            raise InputError("".join(last).removeprefix("Error: ") or "Sharing could not be started.")
        self.urls: list[str] = json.loads(line)["urls"]

    @property
    def is_running(self) -> bool:
        return self._listener.is_alive()

    def release(self) -> None:
        """It ends by itself, after a last look at the session."""
        self._released = True
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()

    def close(self) -> None:
        self.release()
        self._listener.join(ENDING_S)
        if not self._stays:
            self._process.kill()

    def _attend(self, say: Callable[[str], None]) -> None:
        for restarts in count():
            assert self._process.stderr
            for line in self._process.stderr:
                if line.startswith(LET_GO):
                    self._stays = True
                    threading.Thread(target=self._process.wait, daemon=True).start()  # or it ends as a zombie
                    return
                say(line.strip())
            self._process.wait()
            if self._released:
                return
            try:
                if restarts == MOST_RESTARTS:
                    raise InputError(f"It has done so {restarts + 1} times.")
                self._start()
            except InputError as error:
                say(f"The process that shares this run has died, and is not started again. {error}")
                return
            say(" ".join(["The process that shares this run had died, and was restarted.", *self.urls[:1]]))
            if self._released:
                self.release()
