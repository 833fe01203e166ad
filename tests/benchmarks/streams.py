"""Streams in real time: `python -m tests.benchmarks.streams [long [SECONDS]] [rate] [stop]`.

The simulator runs in a process of its own. Sessions go to the temporary folder, and are deleted.
"""

import bisect
import json
import os
import subprocess
import sys
import tempfile
import time
import tomllib
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil

from daq_app.bench.simulation import Simulation
from daq_app.hotwire.velocity.experiment import VelocityExperiment
from daq_app.hotwire.velocity.log import velocity_plan
from daq_app.hotwire.velocity.procedure import plan_on_bench
from daq_app.sessions.live import LiveRun, RunSettings
from daq_app.sessions.reader import open_session
from drivers.roles import Request
from resources import resource_path

CALIBRATION = resource_path("examples", "tunnel", "calibration.toml")
FURTHER = """channels.shunt = { input = 2, unit = "V" }
channels.tachometer = { input = 3, unit = "m/s", scale = 10 }

[tunnel]"""
RATES_HZ = [2e7 / divisor for divisor in (200, 100, 50, 32, 25, 20, 18, 16, *range(14, 4, -1))]
TRIAL_S, LONGEST_LAG_S = 10.0, 1.0


@contextmanager
def simulator(folder, variant, four_channels=False):
    """Yields the bench file that points at it, and its ports."""
    text = resource_path("benches", f"cta{variant and '-'}{variant}.toml").read_text(encoding="utf-8")
    if four_channels:  # on the faster card, so that the programs set the limit
        text = text.replace("\n[tunnel]", FURTHER).replace("Dev1", "Dev2")
    (source := folder / "source.toml").write_text(text, encoding="utf-8")
    options = ["--instruments", source, "--write-bench", folder / "bench.toml", "--speed", "1", "--json"]
    command = [sys.executable, "-m", "daq_app", "simulate", "cta", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            printed = ""
            while not printed.rstrip().endswith("}") or printed.count("{") > printed.count("}"):
                printed += next(process.stdout)
            yield folder / "bench.toml", json.loads(printed)["ports"]
        finally:
            process.terminate()


def live_run(bench, rate_Hz, seconds, in_window=False):
    plan = plan_on_bench(
        velocity_plan(CALIBRATION, "king", None), bench, duration_s=seconds, rate_Hz=rate_Hz, velocity_m_s=3
    )
    for earlier in bench.parent.glob("*.heatbench"):
        earlier.unlink()
    settings = RunSettings(bench, bench.with_name(f"{time.time_ns()}.heatbench"), in_window=in_window)
    return LiveRun(VelocityExperiment(plan.setup()), settings)


def in_window(live):
    """Returns the seconds measured, the memory in MB and the processor's time, once a second."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from daq_app.gui.main_window import MainWindow

    app, log = QApplication.instance() or QApplication([]), []

    def look():
        log.append(
            (live.snapshot.analysis.measured_s, psutil.Process().memory_info().rss / 1e6, time.process_time())
        )
        if not live.active:
            app.exit()

    window, timer = MainWindow(), QTimer(interval=1000, timeout=look)
    window.resize(1366, 700)
    window.show()
    window.show_run(live)
    timer.start()
    app.exec()
    timer.stop()
    window.close()
    return np.array(log).T


def inspected(live):
    """The scans in the file, those that its times lack, and how late the last block was done with."""
    session, count = open_session(live.path), 0
    blocks = [event for event in session.events if event.kind == "block_taken"]
    if live.snapshot.status.phase != "finished":
        return 0, np.inf, np.inf
    for rows in session.history.blocks("anemometer"):
        count += int(np.isfinite(rows).all(axis=1).sum())
    first, last = blocks[0].data, blocks[-1].data
    expected = round((last["end_s"] - first["start_s"]) * first["rate_Hz"]) + 1
    return count, expected - count, blocks[-1].time_s - last["end_s"]


def long(folder, seconds):
    with simulator(folder, "ni", four_channels=True) as (bench, _):
        measured_s, memory, processor_s = in_window(live := live_run(bench, 100_000, seconds, in_window=True))
    count, lost, lag_s = inspected(live)
    print(f"Four channels at 100 kHz for {seconds:g} s: {count} scans, {lost} lost, {lag_s:.2f} s behind")
    tenths = [np.median(memory[np.abs(measured_s / seconds - share) < 0.05]) for share in (0.15, 0.55, 0.95)]
    print("  memory in the second, sixth and last tenth: {:.0f}, {:.0f} and {:.0f} MB".format(*tenths))
    share = np.ptp(processor_s[measured_s > 0]) / seconds
    print(
        f"  {100 * share:.0f} % of a core; file {live.path.stat().st_size / 1e9:.2f} GB",
        live.snapshot.status.activity,
    )


def ours_keeps_up(bench, _ports, rate_Hz):
    in_window(live := live_run(bench, rate_Hz, TRIAL_S, in_window=True))
    _, lost, lag_s = inspected(live)
    return lost == 0 and lag_s < LONGEST_LAG_S


def bare_keeps_up(bench, ports, rate_Hz):
    """A continuous acquisition that writes each tenth of a second with npTDMS."""
    import grpc
    import nidaqmx
    from nidaqmx.stream_readers import AnalogMultiChannelReader
    from nptdms import ChannelObject, TdmsWriter

    rig = Simulation.at(tomllib.loads(bench.read_text(encoding="utf-8"))["simulator"]["control_port"])
    rig.set(velocity_step_m_s=3, turbulence_percent=5)
    rig.respond(Request("overheat", "", values={"resistance_ohm": 8.8}))  # the simulator has the same work
    options = [("grpc.enable_http_proxy", 0), ("grpc.max_receive_message_length", -1)]
    with (
        grpc.insecure_channel(ports["ni-daqmx"].removeprefix("grpc://"), options) as channel,
        nidaqmx.Task(grpc_options=nidaqmx.GrpcSessionOptions(channel, "")) as task,
        TdmsWriter(bench.with_name("run.tdms")) as writer,
    ):
        task.ai_channels.add_ai_voltage_chan("Dev2/ai0:3", min_val=-10, max_val=10)
        continuous = nidaqmx.constants.AcquisitionType.CONTINUOUS
        task.timing.cfg_samp_clk_timing(rate_Hz, sample_mode=continuous, samps_per_chan=int(2 * rate_Hz))
        reader, values = AnalogMultiChannelReader(task.in_stream), np.empty((4, int(rate_Hz / 10)))
        task.start()
        start_s = time.perf_counter()
        for tenth in range(1, round(10 * TRIAL_S) + 1):
            try:
                reader.read_many_sample(values, values.shape[1])
            except nidaqmx.errors.DaqReadError:  # the card's buffer has overflowed
                return False
            writer.write_segment([ChannelObject("run", f"ai{n}", row) for n, row in enumerate(values)])
            if time.perf_counter() - start_s - tenth / 10 > LONGEST_LAG_S:
                return False
    return True


def highest_rate(keeps_up, served):
    """By bisection among the rates that the card can make."""

    def fails(rate_Hz):
        start_s = time.process_time()
        kept_up = keeps_up(*served, rate_Hz)
        cost = f", {1e6 * (time.process_time() - start_s) / TRIAL_S / rate_Hz:.2f} µs a scan" * bool(kept_up)
        print(f"  {keeps_up.__name__} at {rate_Hz:.0f} Hz: {kept_up}{cost}")
        return not kept_up

    failing = bisect.bisect(RATES_HZ, False, key=fails)
    return RATES_HZ[failing - 1] if failing else np.nan


def rate(folder):
    with simulator(folder, "ni", four_channels=True) as served:
        bare, ours = (highest_rate(keeps_up, served) for keeps_up in (bare_keeps_up, ours_keeps_up))
    print(f"Highest rate: bare loop {bare:.0f} Hz, HeatBench {ours:.0f} Hz: {ours / bare:.2f}")


def stop(folder):
    cases = [
        ("", 20_000, ""),
        ("ni", 1e6, ""),
        ("ni", 2e6, ""),
        ("ni", 1e5, "silence"),
        ("labjack", 1e5, ""),
        ("labjack", 1e5, "cable_out"),
    ]
    for variant, rate_Hz, fault in [*cases, ("ni", 32, "")]:
        with simulator(folder, variant, four_channels=rate_Hz > 1e6) as (bench, _):
            (live := live_run(bench, rate_Hz, 600)).start()
            while live.active and live.snapshot.analysis.measured_s <= (5 if rate_Hz >= 1e6 else 0):
                time.sleep(0.01)
            if fault:
                live.bench.simulation.inject({"ni": "ni-daqmx", "labjack": "labjack-t7"}[variant], fault)
            time.sleep(
                0.05 if not variant else 0.3
            )  # into the next burst, or into the wait for the dead device
            start_s = time.perf_counter()
            live.run.stop()
            live.wait()
            took_s = time.perf_counter() - start_s
        print(
            f"Stop, {variant or 'meter'} at {rate_Hz:g} Hz {fault}: {took_s:.2f} s.",
            live.snapshot.status.activity,
        )


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["long", "rate", "stop"]
    with tempfile.TemporaryDirectory() as name:
        os.environ["HEATBENCH_HOME"] = name
        if "long" in wanted:
            long(Path(name), next((float(word) for word in wanted if word.isdigit()), 600.0))
        if "rate" in wanted:
            rate(Path(name))
        if "stop" in wanted:
            stop(Path(name))
