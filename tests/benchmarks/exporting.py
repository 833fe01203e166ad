"""Wall time of `heatbench export` to CSV beside pandas and polars, each as a whole process.

python -m tests.benchmarks.exporting [ROWS]
"""

import os
import statistics
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.table_reading import measure, write_log


def main(rows):
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ |= {"HEATBENCH_HOME": folder, "PYTHONPYCACHEPREFIX": folder}
        log, session, to = (str(Path(folder, name)) for name in ("log.csv", "log.heatbench", "out.csv"))
        write_log(log, "plain", rows)
        measure("-m", "daq_app", "import", log, "--out", session)
        export = ["-m", "daq_app", "export", session, "--to", to, "--overwrite"]
        commands = {
            "export": export,
            "export --decimal-comma": [*export, "--decimal-comma"],
            "pandas.read_csv": ["-c", f"import pandas; pandas.read_csv({log!r})"],
            "polars, read and write": ["-c", f"import polars; polars.read_csv({log!r}).write_csv({to!r})"],
        }

        def afresh(command):
            Path(to).unlink(missing_ok=True)
            return measure(*command)

        rounds = [
            {name: afresh(command) for name, command in commands.items()}
            for _ in range(6 if rows < 10**7 else 3)
        ][1:]
        for name in commands:
            seconds, peak = (statistics.median(each[name][part] for each in rounds) for part in (0, 1))
            print(f"{name:24} {seconds:6.2f} s {peak:5.0f} MB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3_000_000)
