"""Listing, browsing and studying many sessions: `python -m tests.benchmarks.many_sessions [COUNT...]`."""

import os
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from daq_app import api
from tests.studies.made import repeat_of


def timed(*arguments):
    """Of the whole command, with its start."""
    began, before = time.perf_counter(), os.times()
    subprocess.run([sys.executable, "-m", "daq_app", *map(str, arguments)], check=True, capture_output=True)
    used = sum(os.times()[2:4]) - sum(before[2:4])
    return f"{time.perf_counter() - began:.2f} s ({used:.2f} s of processor)"


def longest_stall_ms(folder):
    """While the browser indexes the folder, searches it, sorts it and has all of it chosen."""
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication

    from daq_app.gui.kit.tasks import Background
    from daq_app.gui.main_window import MainWindow

    app, window, longest = QApplication.instance() or QApplication([]), MainWindow(), 0.0
    window.show()
    window.open_page("sessions")
    page = window.page
    for step in (
        lambda: page.browse(folder),
        lambda: page.search.setText("group 3"),
        page.search.clear,
        lambda: page.table.horizontalHeader().setSortIndicator(0, Qt.SortOrder.AscendingOrder),
        page.table.selectAll,
    ):
        began = last = time.perf_counter()
        step()
        while last - began < 0.5 or any(each.busy for each in window.findChildren(Background)):
            app.processEvents()
            longest = max(longest, time.perf_counter() - last)
            time.sleep(0.005)
            last = time.perf_counter()
    window.close()
    return 1e3 * longest


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as place:
        os.environ["HEATBENCH_HOME"] = place
        sources, folder, made = [Path(place, f"S{n}.heatbench") for n in (1, 2, 3, 4)], Path(place, "all"), 0
        for source in sources:
            api.run(api.Sweep(probe=source.stem, velocities=range(6)), speed="max", out=source)
        print(f"A session has 6 velocities of 8 points, and {sources[0].stat().st_size // 1000} kB.")
        for count in sorted(map(int, sys.argv[1:] or (1000, 10_000))):
            for n in range(made, count):
                started = (datetime(2026, 1, 1) + timedelta(hours=n)).astimezone().isoformat()
                repeat_of(
                    sources[n % 4],
                    folder / str(n // 100) / str(n),
                    started=started,
                    operator=f"Group {n % 9}",
                )
            made, os.environ["HEATBENCH_HOME"] = count, f"{place}/terminal{count}"
            print(f"{count} sessions are indexed in {timed('sessions', folder, '--json')}")
            print(f"  and listed again in {timed('sessions', folder)}")
            os.environ["HEATBENCH_HOME"] = f"{place}/window{count}"
            print(f"  The window's longest stall is {longest_stall_ms(folder):.0f} ms")
        print(f"A study of {min(made, 100)} takes {timed('study', folder / '0', '--json')}")


if __name__ == "__main__":
    main()
