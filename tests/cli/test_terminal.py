"""The command line in a process of its own: signals, standard input and start-up."""

import json
import os
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from daq_app.api import open_session
from daq_app.cli import window

HEATBENCH = [sys.executable, "-m", "daq_app"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and libraries")


def start(*arguments):
    return subprocess.Popen([*HEATBENCH, *map(str, arguments)], env=os.environ | {"PYTHONUTF8": "1"}, **PIPES)


@linux_only
@pytest.mark.parametrize(
    ("sent", "status", "where"),
    [("SIGINT", 130, ["--json"]), ("SIGTSTP SIGQUIT", 143, ["--json"]), ("SIGTERM", 143, [])],
    ids=["Ctrl-C", "Ctrl-Z and SIGQUIT", "SIGTERM in the window"],
)
def test_a_signal_reaches_the_safe_state(tmp_path, sent, status, where):
    path = tmp_path / "s.heatbench"
    with start("demo", "--speed", 1, "--out", path, *where) as process:
        while not (path.exists() and "overheat_set" in [event.kind for event in open_session(path).events]):
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.1)
        for name in sent.split():
            process.send_signal(getattr(signal, name))
        printed, _ = process.communicate()
    assert process.returncode == status
    last = [(event.kind, event.data.get("role")) for event in open_session(path).events[-3:]]
    assert last == [("made_safe", "setter"), ("made_safe", "tunnel"), ("ended", None)]
    if where:
        assert json.loads(printed)["complete"] is False


MANUAL_BENCH = """kind = "cta"
setter.driver = "prompt"
tunnel.driver = "prompt"
current.driver = "typed"
air_temperature.driver = "typed"
"""


def run_by_hand(tmp_path, lines):
    (tmp_path / "bench.toml").write_text(MANUAL_BENCH)
    plan = ("--probe", "S3", "--velocities", "2", "--overheats", "1.2,2")
    with start("cta", "run", *plan, "--bench", tmp_path / "bench.toml", "--json") as process:
        printed, said = process.communicate("\n".join(lines) + "\n")
    return process.returncode, json.loads(printed), said


def test_a_bench_that_is_set_and_read_by_hand_takes_typed_answers(tmp_path):
    answers = ["", "21,7", "9,07", "", "", "oops", "50", "note typed by hand", "", "80", "21,7", "", ""]
    status, result, said = run_by_hand(tmp_path, answers)
    assert (status, result["simulated"]) == (0, False)
    assert "must be a number" in said
    # h = α R0 (I2² − I1²) / (π d l (1/N1 − 1/N2))
    expected = 0.0064 * 9.07 * (0.08**2 - 0.05**2) / (3.14159265 * 10e-6 * 10e-3 * (1 / 1.2 - 1 / 2))
    assert result["sweeps"][0]["h_W_m2K"] == pytest.approx(expected, rel=1e-6)


def test_when_nobody_answers_the_run_fails_loudly(tmp_path):
    status, result, said = run_by_hand(tmp_path, ["", "21,7", "9,07", "", ""])
    assert status == 1
    assert "NOT CONFIRMED SAFE: CTA" in said
    assert "unsafe" in [warning["code"] for warning in result["warnings"]]


def test_the_version_is_the_projects(heatbench):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))
    assert heatbench("--version").stdout.strip() == f"HeatBench {project['project']['version']}"


def test_help_loads_nothing_heavy():
    script = "import sys; from daq_app.cli.command_tree import build_app; build_app(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "daq_app.cli.commands.cta" in loaded
    assert not {"PySide6", "CoolProp", "numpy", "scipy", "pydantic"} & set(loaded)


@linux_only
def test_without_a_display_a_run_says_so_and_works_in_the_terminal(heatbench, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    finished = heatbench("demo", "--speed", "max")
    assert finished.status == 0
    assert "no display" in finished.stderr
    assert "Simulated" in finished.stdout
    assert "End-corrected" in finished.stdout


@linux_only
def test_a_library_that_qt_lacks_is_named_by_its_package(monkeypatch):
    monkeypatch.setattr(window, "_loads", lambda library: library != "libEGL.so.1")
    assert window.missing_qt_packages().endswith("apt-get install libegl1")


def test_an_existing_session_is_replaced_only_on_request(heatbench, tmp_path):
    path = tmp_path / "s.heatbench"
    path.write_text("precious")
    arguments = (
        "cta",
        "run",
        "--probe",
        "S3",
        "--velocities",
        "1",
        "--overheats",
        "1.2,1.4",
        "--speed",
        "max",
        "--json",
        "--out",
        path,
    )
    assert (heatbench(*arguments).status, path.read_text()) == (2, "precious")
    assert heatbench(*arguments, "--overwrite").json["complete"]


def test_a_note_and_stop_are_obeyed_from_a_pipe(tmp_path):
    with start("demo", "--speed", 1, "--out", tmp_path / "s.heatbench", "--json") as process:
        process.communicate("\nnote from a script\nstop\n")
    events = {event.kind: event.data for event in open_session(tmp_path / "s.heatbench").events}
    assert (process.returncode, events["note"]["text"]) == (130, "from a script")


def test_a_plain_import_and_export_load_no_analysis_and_give_what_the_whole_command_gives(
    heatbench, tmp_path
):
    (log := tmp_path / "log.csv").write_text("time,E,x\n0,1.5,1\n1,,2\n2,-2e-9,3\n")
    script = "import sys, atexit; atexit.register(lambda: print(*sys.modules)); import daq_app.__main__"
    for name, whole in (("direct", False), ("whole", True)):
        session, table = tmp_path / f"{name}.heatbench", tmp_path / f"{name}.csv"
        for words in (
            ["import", log, "--unit", "E=mV", "--skip", "x", "--out", session],
            ["export", session, "--decimal-comma", "--to", table],
        ):
            if whole:  # this spelling is left to Typer
                assert heatbench(*words[:-2], f"{words[-2]}={words[-1]}").status == 0
            else:
                done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, check=True)
                assert not {b"typer", b"pydantic", b"scipy"} & set(done.stdout.split())
    assert (tmp_path / "direct.csv").read_bytes() == (tmp_path / "whole.csv").read_bytes()


def test_the_release_is_the_one_that_is_packaged(heatbench):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))
    assert heatbench("--version").stdout.split() == ["HeatBench", project["project"]["version"]]
