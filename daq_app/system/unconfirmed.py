"""Remembers benches that were not confirmed safe. A run writes its entry before anything is switched on."""

import json
import os
import uuid
from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from daq_app.problems import LabWarning
from daq_app.system.folders import data_folder
from daq_app.system.renaming import rename_over

REMEDY = "`heatbench bench safe` makes it safe."


@dataclass(frozen=True)
class Unconfirmed:
    session: str
    bench_text: str
    ports: list[str]  # of all its instruments
    actuators: dict[str, list[str]]  # the ports of each role that is not confirmed
    current_fed: bool
    simulated: bool
    since: str = field(default_factory=lambda: f"{datetime.now():%Y-%m-%d %H:%M}")
    name: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def needs_air(self) -> bool:
        return self.current_fed and "setter" in self.actuators

    @property
    def message(self) -> str:
        dangers = {"setter": "the wire may still be heated", "tunnel": "the fan may still run"}
        danger = " and ".join(dangers.get(role, f"the {role} may still be on") for role in self.actuators)
        order = " Do not stop the fan before the wire's current is off." * self.needs_air
        return (
            f"The {'simulated ' * self.simulated}bench of {Path(self.session).name} (started {self.since}) "
            f"was left NOT CONFIRMED SAFE: {danger}.{order}"
        )

    def warning(self, remedy: str = REMEDY) -> LabWarning:
        return LabWarning("left_unconfirmed", f"{self.message} {remedy}")

    def lock(self) -> FileLock:
        """Held by the entry's run for as long as that lives."""
        return FileLock(self._file.with_suffix(".lock"), timeout=0, thread_local=False)

    def save(self) -> None:
        """It must outlast a power cut, which the instruments may well ride out."""
        draft = self._file.with_suffix(".draft")
        with draft.open("w", encoding="utf-8") as file:
            json.dump(asdict(self), file)
            file.flush()
            os.fsync(file.fileno())
        rename_over(draft, self._file)

    def keep_only(self, roles: Collection[str]) -> None:
        """The other roles have been confirmed safe."""
        left = {role: ports for role, ports in self.actuators.items() if role in roles}
        with suppress(OSError):  # at worst, a bench is warned of once too often
            if left:
                replace(self, actuators=left).save()
            else:
                self._file.unlink()
                self._file.with_suffix(".lock").unlink()

    @property
    def _file(self) -> Path:
        return _folder() / f"{self.name}.json"


def left_unconfirmed() -> list[Unconfirmed]:
    """Oldest first, without the benches whose runs are still going on."""
    found = []
    with suppress(OSError):
        for path in _folder().glob("*.json"):
            with suppress(Timeout, OSError, ValueError, TypeError):
                entry = Unconfirmed(**json.loads(path.read_text(encoding="utf-8")))
                with entry.lock():
                    found.append(entry)
    return sorted(found, key=lambda entry: entry.since)


def _folder() -> Path:
    folder = data_folder() / "unconfirmed"
    folder.mkdir(exist_ok=True)
    return folder
