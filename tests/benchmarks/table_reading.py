"""Wall time and peak memory of `heatbench import` beside pandas and polars, each as a whole process.

python -m tests.benchmarks.table_reading [FORM ...] [--rows N] [--repeats N]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

RATE_HZ = 50_000
WIDE_CHANNELS = 64
# How each form is written by polars, and what the peers must be told to read it.
FORMS = {
    "plain": ({}, "", ""),
    "signed": ({}, "", ""),
    "trimmed": ({"float_precision": None}, "", ""),
    "comma": (
        {"separator": ";", "decimal_comma": True, "line_terminator": "\r\n"},
        "sep=';', decimal=','",
        "separator=';', decimal_comma=True",
    ),
    "iso": ({}, "parse_dates=['time']", "try_parse_dates=True"),
    "spaces": ({"separator": " "}, r"sep=r'\s+'", "separator=' '"),
    "wide": (
        {"separator": ";", "decimal_comma": True, "null_value": "BURNOUT"},
        "sep=';', decimal=',', parse_dates=['time'], na_values=['BURNOUT']",
        "separator=';', decimal_comma=True, try_parse_dates=True, null_values=['BURNOUT']",
    ),
}


def write_log(path, form, rows):
    """Time and voltage; or, as `wide`, 64 channels with ISO times and a marker in every thousandth row.

    The voltage of `signed` swings about zero, so that its lines differ in length. `trimmed` has the same
    numbers without their trailing zeros.
    """
    import numpy as np
    import polars

    chance, step = np.random.default_rng(0), 100_000
    with Path(path).open("wb") as file:
        for first in range(0, rows, step):
            counts = np.arange(first, min(first + step, rows))
            stamps = np.datetime64("2025-03-14T10:00", "us") + counts * (10**6 // RATE_HZ)
            columns = {"time": stamps if form in ("iso", "wide") else counts / RATE_HZ}
            for number in range(WIDE_CHANNELS if form == "wide" else 1):
                mean_V = 0 if form in ("signed", "trimmed") else 2
                columns[f"E{number}"] = chance.normal(mean_V, 0.05, len(counts)).round(6)
            if form == "wide":
                columns["E0"][500::1000] = np.nan
            frame = polars.DataFrame(columns, nan_to_null=True)
            frame.write_csv(file, include_header=not first, **{"float_precision": 6} | FORMS[form][0])


def measure(*arguments):
    """Seconds by the clock, and the peak of resident memory in MB, sampled every 20 ms."""
    began, peaks = time.perf_counter(), [0]
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)

    def sample():
        with suppress(psutil.Error):
            watched = psutil.Process(process.pid)
            while True:
                peaks.append(watched.memory_info().rss)
                time.sleep(0.02)

    threading.Thread(target=sample, daemon=True).start()
    assert process.wait() == 0
    return time.perf_counter() - began, max(peaks) / 1e6


def compare(log, form, repeats):
    out = log.with_suffix(".heatbench")
    commands = {
        "import": ["-m", "daq_app", "import", log, "--out", out, "--overwrite", "--json"],
        "pandas": ["-c", f"import pandas; pandas.read_csv({str(log)!r}, {FORMS[form][1]})"],
        "polars": ["-c", f"import polars; polars.read_csv({str(log)!r}, {FORMS[form][2]})"],
    }
    runs = {name: [] for name in commands}
    for _ in range(repeats):
        out.unlink(missing_ok=True)
        for name, command in commands.items():
            runs[name].append(measure(*command))
    medians = {
        name: [statistics.median(part) for part in zip(*own, strict=True)] for name, own in runs.items()
    }
    figures = "  ".join(
        f"{name} {seconds:5.2f} s {peak:4.0f} MB" for name, (seconds, peak) in medians.items()
    )
    ratios = (f"import/{peer} {medians['import'][0] / medians[peer][0]:.2f}" for peer in ("pandas", "polars"))
    return "  ".join([figures, *ratios])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("forms", nargs="*", default=list(FORMS), help=", ".join(FORMS))
    parser.add_argument("--rows", type=int, default=3_000_000, help="a fifteenth of these for the wide form")
    parser.add_argument("--repeats", type=int, default=5)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        # An installed program has its bytecode, and so have the peers.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ |= {"HEATBENCH_HOME": folder, "PYTHONPYCACHEPREFIX": folder}
        log = Path(folder, "log.csv")
        write_log(log, "plain", 50_000)
        compare(log, "plain", 1)
        for form in given.forms:
            rows = given.rows // 15 if form == "wide" else given.rows
            write_log(log, form, rows)
            size = f"{rows:,} rows, {log.stat().st_size / 1e6:.0f} MB"
            print(f"{form:7} {size}: {compare(log, form, given.repeats)}", flush=True)


if __name__ == "__main__":
    main()
