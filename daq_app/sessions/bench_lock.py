"""A bench in one user's hands: its ports are held, and it is remembered until it is confirmed safe."""

from collections.abc import Collection
from contextlib import ExitStack, closing
from pathlib import Path
from time import monotonic

from daq_app.acquisition.safe_state import actuators, connect_all, make_safe
from daq_app.bench.bench import Bench, BenchFile, open_bench, parse_bench
from daq_app.bench.left_on import left_on, new_entry, reaches
from daq_app.bench.port_locks import holding_ports
from daq_app.problems import InputError
from daq_app.system.unconfirmed import Unconfirmed
from drivers.roles import InstrumentError, Operator


class BenchLock:
    def __init__(self, file: BenchFile, holder: str, resumed: Path | None = None) -> None:
        """Refuses a bench that is in use, or whose fan cools a live wire that this file cannot switch off."""
        self._file, self._held = file, ExitStack()
        self._marker = ExitStack()
        self._held.enter_context(holding_ports(file, holder))
        self.found = left_on(file, resumed)
        self._entries = [entry for entry in self.found if reaches(file, entry, resumed)]
        for entry in self.found:
            if entry.needs_air and entry not in self._entries:
                self.close()
                raise InputError(
                    f"{entry.message} {file.source} names another CTA. First run `heatbench bench safe`, "
                    "or switch the output off yourself and run `heatbench bench safe --by-hand`."
                )

    def take_over(self, bench: Bench) -> None:
        if bench.tunnel and any("tunnel" in entry.actuators for entry in self._entries):
            bench.tunnel.assume_running()

    def remember(self, bench: Bench, session: Path) -> None:
        """Before anything is switched on. Raises OSError if that cannot be written down."""
        if entry := new_entry(self._file, session, bool(bench.setter and bench.setter.current_fed)):
            with self._marker:  # that of the run before, on a bench that is held over several
                self._marker = ExitStack()
                self._marker.enter_context(entry.lock())
                entry.save()
            self.clear_marker(())
            self._entries = [entry]

    def clear_marker(self, unconfirmed_roles: Collection[str]) -> None:
        for entry in self._entries:
            entry.keep_only(unconfirmed_roles)

    def close(self) -> None:
        self._marker.close()
        self._held.close()


def make_bench_safe(file: BenchFile, operator: Operator) -> dict[str, str | None]:
    """For each actuator, None if it is confirmed safe, or else what to do by hand."""
    with (
        closing(BenchLock(file, "`heatbench bench safe`")) as bench_lock,
        closing(open_bench(file, operator=operator, now=monotonic, seed=0, plant={})) as bench,
    ):
        if bench.tunnel:
            bench.tunnel.assume_running()
        answers = list(connect_all(actuators(bench.stations)))
        faults = {station.role: answer for station, answer in answers if isinstance(answer, InstrumentError)}
        reached = [station for station, _ in answers if station.role not in faults]
        outcome = {
            role: f"{by_hand} {faults[role]}" if role in faults else by_hand
            for role, by_hand in make_safe(bench.stations, reached)
        }
        bench_lock.clear_marker([role for role, by_hand in outcome.items() if by_hand])
    return outcome


def remembered_bench(entry: Unconfirmed) -> BenchFile:
    return parse_bench(entry.bench_text, f"The bench of {entry.session}")
