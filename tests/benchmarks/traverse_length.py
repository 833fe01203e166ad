"""How a traverse grows with its positions: python -m tests.benchmarks.traverse_length [COUNT ...]"""

import os
import sys
import tempfile
import time
from pathlib import Path

from daq_app import api
from resources import resource_path

SHORT = {
    "calibration": resource_path("examples", "tunnel", "calibration.toml"),
    "min_dwell": 1,
    "max_dwell": 1,
}


def main(counts):
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HEATBENCH_HOME"] = folder
        for count in counts:
            out, began = Path(folder, f"{count}.heatbench"), time.perf_counter()
            plan = api.Traverse(kind="boundary-layer", positions=f"0.4:45:{count}", **SHORT)
            api.run(plan, out=out, speed="max")
            recorded = time.perf_counter()
            api.analyse_session(out)
            times = f"run {recorded - began:.1f} s, replay {time.perf_counter() - recorded:.2f} s"
            print(f"{count} positions: {out.stat().st_size / 1e6:.1f} MB, {times}", flush=True)


if __name__ == "__main__":
    main([int(count) for count in sys.argv[1:]] or [100, 200, 400, 2000])
