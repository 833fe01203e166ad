import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

LINES = (Path(__file__).parent / "fixtures" / "names_0.1.0.txt").read_text(encoding="utf-8").splitlines()
RELEASED = {path: names for path, *names in map(str.split, LINES)}


def test_every_module_of_the_first_release_imports_with_its_names():
    lost = [
        f"{path}.{name}"
        for path, names in RELEASED.items()
        for name in names
        if not hasattr(import_module(path), name)
    ]
    assert lost == []


def test_every_module_of_the_second_release_is_found():
    paths = (Path(__file__).parent / "fixtures" / "modules_87c299f.txt").read_text(encoding="utf-8").split()
    assert [path for path in paths if not find_spec(path)] == []


def test_an_old_path_gives_the_same_objects_in_every_form_of_import():
    script = """
import daq_app.hotwire.sweep_plan
from daq_app.hotwire import probe
from daq_app.hotwire.track import *
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.sweep import plan, Sweep, fit
from daq_app.hotwire.track import procedure
assert probe.Probe is Probe and Sweep is fit.Sweep and run_track is procedure.run_track
assert daq_app.hotwire.sweep_plan.SweepPlan is plan.SweepPlan
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert ended.returncode == 0, ended.stderr


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from daq_app.hotwire.probe import nothing  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        import_module("daq_app.hotwire.nothing")
