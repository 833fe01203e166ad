"""A week at 1 Hz: memory while recording it, and frames and seeks while showing it."""

import math
import random
import time

import numpy as np
import psutil

from daq_app.acquisition.records import Event
from daq_app.api import open_session
from daq_app.exchanger.campaign.experiment import ExchangerExperiment
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.rig import load_rig
from daq_app.experiments import replay_session
from daq_app.gui.kit.trace import TracePlot
from daq_app.gui.main_window import MainWindow
from daq_app.hotwire.sweep.experiment import SweepExperiment
from daq_app.sessions.live import LiveRun, RunSettings
from daq_app.sessions.writer import SessionWriter
from daq_app.studies.comparison import Comparison

DAY_S = 86_400


def open_window():
    window = MainWindow()
    window.resize(1366, 700)
    window.show()
    return window


def show_everything(window):
    for trace in window.findChildren(TracePlot):
        trace.span_s = None


def monitor(app, path, days):
    """The real run, drivers and window included, with a valve turned every six hours. Megabytes by day."""
    plan = Plan(load_rig(None), campaign=False, start_up=False, duration_s=days * DAY_S + 600)
    live = LiveRun(ExchangerExperiment.from_plan(plan), RunSettings(out=path, speed=math.inf, in_window=True))
    window, megabytes, turns = open_window(), [], 0
    window.show_run(live)
    show_everything(window)
    while live.active:
        live.wait(0.5)
        app.processEvents()
        if live.time_s > (turns + 1) * DAY_S / 4:
            turns += 1
            live.bench.simulation.set(cold_flow=200.0 + 100 * (turns % 4))
            if turns % 4 == 0:
                megabytes.append(psutil.Process().memory_info().rss / 1e6)
    assert live.outcome()["complete"]
    window.close()
    return megabytes


def long_sweep(path, days):
    """A sweep whose instruments then went on being read."""
    LiveRun(SweepExperiment.demo(), RunSettings(out=path, speed=math.inf)).execute()
    writer, count = SessionWriter(path), days * DAY_S
    times = (end_s := writer.before.duration_s) + np.arange(1, count + 1)
    writer.commit(
        Event(end_s + 0.5, "resumed", {"gap_start_s": end_s})
    )  # a finished sweep's trace stands still
    for name, stream in writer.history.streams.items():
        noise = np.random.default_rng(0).normal(0.06, 1e-4, (count, len(stream.channels)))
        writer.append(name, np.column_stack([times, noise]))
    writer.commit()
    writer.close()


def frames_and_seeks(app, path):
    """Frames a second when every frame has new samples and shows the whole length; and the slowest seek."""
    window = open_window()
    window.show_replay(Comparison.of(replay_session(path)))
    show_everything(window)
    page, duration_s = window.page, window.page.replay.duration_s

    def seconds_to_show(time_s):
        began = time.perf_counter()
        page.timeline.seek(time_s)
        page.refresh()
        app.processEvents()  # plots ask for their repaint through the event loop
        app.processEvents()
        return time.perf_counter() - began

    step_s = min(5.0, duration_s / 320)
    frames = [seconds_to_show(duration_s - step_s * left) for left in range(320, 0, -1)][20:]
    choose = random.Random(0)
    anywhere = [choose.uniform(0, duration_s) for _ in range(50)]
    seeks = [
        seconds_to_show(at_s)
        for at_s in anywhere + [e.time_s for e in choose.choices(page.replay.events, k=50)]
    ]
    window.close()
    return len(frames) / sum(frames), float(np.median(seeks)), max(seeks)


def samples_while_blocked(app, path):
    """Readings of the current in 5 s of real time: while the window's thread spins, and as planned."""
    live = LiveRun(SweepExperiment.demo(), RunSettings(out=path, speed=1.0, in_window=True))
    window = open_window()
    window.show_run(live)
    while live.time_s < 4:
        live.wait(0.03)
        app.processEvents()
    began_s = live.time_s
    while live.time_s < began_s + 5:
        pass
    live.interrupt(attended=False)
    live.wait()
    window.close()
    recorded = open_session(path).history.good_values("current", began_s, began_s + 5)
    return len(recorded), round(5 / live.run.station_of("current").interval_s)
