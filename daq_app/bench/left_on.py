"""Which remembered benches a bench file is about. They go by their ports, not by the file's name."""

from pathlib import Path

from daq_app.bench.file import BenchFile
from daq_app.bench.port_locks import is_built_in, port_key
from daq_app.system.unconfirmed import Unconfirmed, left_unconfirmed


def new_entry(file: BenchFile, session: Path, current_fed: bool) -> Unconfirmed | None:
    """None where nothing could be left on."""
    if is_built_in(file) or not (actuators := _actuators(file)):
        return None
    return Unconfirmed(
        str(session.resolve()), file.text, _ports(file), actuators, current_fed, file.simulated
    )


def left_on(file: BenchFile, session: Path | None = None) -> list[Unconfirmed]:
    """The entries that share an instrument with this file, or are those of this session."""
    if is_built_in(file):
        return []
    ports = set(_ports(file))
    return [entry for entry in left_unconfirmed() if ports & set(entry.ports) or _is_of(entry, session)]


def reaches(file: BenchFile, entry: Unconfirmed, session: Path | None = None) -> bool:
    """Whether the file names all that the entry doubts. A resumed session may have moved its ports."""
    return _is_of(entry, session) or all(
        _actuators(file).get(role) == ports for role, ports in entry.actuators.items()
    )


def _is_of(entry: Unconfirmed, session: Path | None) -> bool:
    return session is not None and entry.session == str(session.resolve())


def _ports(file: BenchFile) -> list[str]:
    return sorted(set(map(port_key, file.ports))) or [f"{file.kind} by hand"]


def _actuators(file: BenchFile) -> dict[str, list[str]]:
    actuators = [entry for entry in file.entries if entry.driver.role in ("setter", "tunnel", "output")]
    return {entry.role: sorted(map(port_key, entry.ports)) for entry in actuators}
