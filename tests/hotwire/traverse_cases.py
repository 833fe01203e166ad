"""Benches and plans for traverses."""

from daq_app.bench.bench import builtin_bench
from daq_app.plans.flow import Traverse
from daq_app.plans.options import RunOptions
from resources import resource_path

CALIBRATION = resource_path("examples", "tunnel", "calibration.toml")
TRAVEL_MM = (0.0, 50.0)
KEYS = {
    "grbl": 'port = "simulated://grbl"\nstart_up_s = 0\nspeed_mm_s = 8\n',
    "isel": 'port = "simulated://isel"\nsteps_per_mm = 80\naxes = 3\nspeed_mm_s = 20\n',
    "zaber": 'port = "simulated://zaber"\nmicrostep_um = 0.047625\n',
    "prompt": "",
}


def bench_text(driver, variant=None, travel_mm=TRAVEL_MM, more=""):
    table = f'[traverse]\ndriver = "{driver}"\ntravel_mm = {list(travel_mm)}\n{KEYS[driver]}{more}'
    return f"{builtin_bench('cta', variant).text}\n{table}\n"


def experiment(kind="boundary-layer", positions="2,6,14,24,40", **keys):
    """A brief one, unless `keys` say otherwise."""
    keys = {"max_dwell": 0.9, "rate": 128.0, "settle": 0.1} | keys
    return Traverse(calibration=CALIBRATION, kind=kind, positions=positions, **keys).experiment(RunOptions())
