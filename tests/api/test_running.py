import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from daq_app.api import InputError, RunError, Sweep, Track, Velocity, open_session, run
from daq_app.bench.draft import new_bench_text
from daq_app.plans.options import RunOptions
from tests.plans.cases import CALIBRATION

SWEEP = Sweep(probe="S2", velocities=[1, 4], overheats=[1.2, 1.5, 1.8])
PAGE = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
SCRIPTS = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture
def by_hand(tmp_path):
    (path := tmp_path / "lab.toml").write_text(new_bench_text("cta"), encoding="utf-8")
    return path


def ending(path):
    return next(event.data for event in reversed(open_session(path).events) if event.kind == "ended")


def test_a_run_off_the_main_thread_equals_the_commands(heatbench, tmp_path):
    ours, theirs, results = tmp_path / "a.heatbench", tmp_path / "b.heatbench", []
    with ThreadPoolExecutor() as pool:
        found = pool.submit(run, SWEEP, speed="max", seed=3, out=str(ours), on_result=results.append).result()
    options = "--probe S2 --velocities 1,4 --overheats 1.2,1.5,1.8 --speed max --seed 3 --json"
    assert found == heatbench("cta", "run", *options.split(), "--out", theirs).json | {"session": str(ours)}
    ours, theirs = open_session(ours), open_session(theirs)
    assert (ours.header.setup, ours.events) == (theirs.header.setup, theirs.events)
    assert np.array_equal(ours.samples("current"), theirs.samples("current"), equal_nan=True)
    assert len(results) >= 6 and {result.pop("key"): result for result in results} == ours.results
    assert SWEEP.estimated_s(RunOptions()) == pytest.approx(ours.duration_s, rel=0.3)


def test_a_script_loads_no_qt_and_finds_the_interpreter_as_it_was():
    script = """
import signal, sys, threading
from daq_app.api import Sweep, run
signal.signal(signal.SIGTERM, print)
state = lambda: ([signal.getsignal(n) for n in signal.valid_signals()], sys.getswitchinterval())
before = state()
assert run(Sweep(probe="S2", velocities=[1], overheats=[1.2, 1.5]), speed="max")["complete"]
assert state() == before and not {"PySide6", "pyqtgraph"} & set(sys.modules)
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, "", "")


@pytest.mark.parametrize(
    ("callback", "error"),
    [(lambda _: 1 / 0, ZeroDivisionError), (lambda _: signal.raise_signal(signal.SIGINT), KeyboardInterrupt)],
)
def test_an_exception_or_ctrl_c_ends_the_run_safely_and_is_raised(tmp_path, callback, error):
    with pytest.raises(error):
        run(Track(duration=1e6), speed="max", out=tmp_path / "a.heatbench", on_result=callback)
    assert ending(tmp_path / "a.heatbench")["message"] == "Stopped. The bench is in standby."


def test_with_nobody_to_answer_a_run_fails_and_says_so(by_hand):
    with pytest.raises(RunError, match=r"(?s)Nobody is there.*on_prompt") as failed:
        run(SWEEP, by_hand)
    assert ending(failed.value.result["session"])["phase"] == "failed"


def test_prompts_go_to_the_callback_on_the_callers_thread_also_those_for_the_safe_state(by_hand, tmp_path):
    asked = []

    def operator(prompt):
        asked.append((prompt.unit, threading.current_thread()))
        return {"°C": "21,5", "Ω": 6.0}.get(prompt.unit, "no idea")

    with pytest.raises(InputError, match="no idea"):
        run(SWEEP, by_hand, out=tmp_path / "a.heatbench", on_prompt=operator)
    assert {thread for _, thread in asked} == {threading.current_thread()}
    assert 21.5 in open_session(tmp_path / "a.heatbench").samples("air_temperature")[1]
    assert asked[-1][0] is None and "in standby" in ending(tmp_path / "a.heatbench")["message"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_prompts_go_to_the_terminal(by_hand, tmp_path):
    script = "import sys; from daq_app.api import *; run(Sweep(probe='S2'), sys.argv[1], out=sys.argv[2])"
    keyboard, terminal = os.openpty()
    command = [sys.executable, "-c", script, by_hand, tmp_path / "a.heatbench"]
    with subprocess.Popen(command, stdin=terminal, stderr=subprocess.PIPE, encoding="utf-8") as child:
        for line in child.stderr:
            if "[type the value in °C]" in line:
                os.write(keyboard, b"21,5\n")
            elif "[type the value" in line:
                child.send_signal(signal.SIGINT)
            elif "[press Enter" in line:
                os.write(keyboard, b"\n")
    os.close(keyboard), os.close(terminal)
    assert 21.5 in open_session(tmp_path / "a.heatbench").samples("air_temperature")[1]
    assert ending(tmp_path / "a.heatbench")["message"] == "Stopped. The bench is in standby."


def test_a_run_never_writes_over_its_input(tmp_path):
    (copy := tmp_path / "c.toml").write_bytes(CALIBRATION.read_bytes())
    with pytest.raises(InputError, match="itself an input"):
        run(Velocity(calibration=copy), out=copy, overwrite=True)


@pytest.mark.parametrize("script", SCRIPTS, ids=range(len(SCRIPTS)))
def test_the_manuals_scripts(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    exec(script, {})
    assert re.search(r"\d\.\d", capsys.readouterr().out) and list(tmp_path.iterdir())
