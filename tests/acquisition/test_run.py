"""The engine alone, with scripted instruments. The drivers' own tests speak bytes."""

import math
import sqlite3
import threading
from contextlib import closing
from unittest import mock

import numpy as np
import pytest

from daq_app.acquisition.clock import make_clock
from daq_app.acquisition.prompts import OperatorPrompts
from daq_app.acquisition.recorder import Recorder
from daq_app.acquisition.records import Result
from daq_app.acquisition.run import Run
from daq_app.sessions.plain_log import PlainLog
from daq_app.sessions.reader import open_session
from daq_app.sessions.schema import Header
from daq_app.sessions.writer import SessionWriter
from drivers.roles import Channel, InstrumentError, Missing, Output, Request, Station


class Scripted:
    def __init__(self, name, log, script=()):
        self.name, self.log, self.script = name, log, list(script)

    def connect(self):
        self.log.append(f"connect {self.name}")
        return self.name

    def close(self):
        pass

    def next(self):
        step = self.script.pop(0) if self.script else 1.0
        if isinstance(step, Exception):
            raise step
        return step() if callable(step) else step


class Meter(Scripted):
    @property
    def channels(self):
        return [Channel(self.name, "V")]

    def read(self):
        return [self.next()]


class Switch(Scripted):
    def verify(self):
        pass

    def make_safe(self):
        self.next()
        self.log.append(f"safe {self.name}")


class Counting(PlainLog):
    def step(self, state, event, history):
        if event.kind != "point":
            return state, ()
        count = (state or 0) + 1
        return count, [Result(f"point {count}", {"padding": "x" * 20_000})]


class Rig:
    def __init__(self, path, speed=math.inf):
        self.log, self.path = [], path
        self.writer = SessionWriter(path, Header("imported", {}))
        clock, analyser = make_clock(speed), Counting({})
        self.recorder = Recorder(self.writer, clock, analyser, analyser.start())
        self.run = Run(self.recorder, clock, OperatorPrompts(self.recorder, attended=True))
        self.wire, self.fan = Switch("wire", self.log), Switch("fan", self.log)

    def execute(self, procedure, *meters):
        stations = [
            Station("wire", self.wire),
            Station("fan", self.fan),
            *(Station(m.name, m, 1.0) for m in meters),
        ]
        self.run.execute(stations, procedure)
        self.writer.close()
        self.session = open_session(self.path)
        return self.recorder.snapshot.status

    @property
    def made_safe(self):
        return [entry.split()[1] for entry in self.log if entry.startswith("safe")]


@pytest.fixture
def rig(tmp_path):
    return Rig(tmp_path / "s.heatbench")


@pytest.mark.parametrize(
    ("ending", "phase"),
    [
        (lambda run: None, "finished"),
        (lambda run: (run.stop(), run.sleep(1)), "stopped"),
        (lambda run: 1 / 0, "failed"),
    ],
)
def test_every_way_out_makes_the_wire_safe_and_then_the_fan(rig, ending, phase):
    status = rig.execute(lambda: ending(rig.run))
    assert (status.phase, rig.made_safe) == (phase, ["wire", "fan"])
    assert rig.session.complete == (phase == "finished")
    assert ("ZeroDivisionError" in str(rig.session.events[-1].data["traceback"])) == (phase == "failed")


def test_one_instrument_that_fails_on_the_way_out_is_named_and_the_next_is_still_made_safe(rig):
    rig.wire.script = [InstrumentError("silence"), KeyError("a driver's bug"), InstrumentError("silence")]
    status = rig.execute(lambda: None)
    assert rig.made_safe == ["fan"]
    assert status.exit_status() == 1
    assert "NOT CONFIRMED SAFE: wire" in status.unsafe[0]
    assert "standby" not in status.activity


def test_the_safe_state_is_tried_again_after_reconnecting(rig):
    rig.wire.script = [InstrumentError("silence")]
    assert rig.execute(lambda: None).unsafe == []
    assert rig.log[2:] == ["connect wire", "safe wire", "safe fan"]


def test_a_fault_gives_missing_readings_an_alarm_and_back_off_while_others_carry_on(rig):
    flaky = Meter(
        "flaky", rig.log, [2.0, Missing("overload", "too high"), *[InstrumentError("silence")] * 5, 3.0]
    )
    status = rig.execute(lambda: rig.run.sleep(19.5), flaky, Meter("sound", rig.log))
    times, values = rig.session.samples("flaky")
    np.testing.assert_array_equal(values[:8], [2, *[np.nan] * 6, 3])
    assert np.diff(times[2:8]) == pytest.approx([1, 1, 2, 4, 8], abs=1e-3)
    assert len(rig.session.samples("sound")[0]) == 20
    assert status.alarms == {}
    assert [warning.code for warning in status.warnings.values()] == ["overload", "instrument"]


def test_a_bug_in_a_polled_driver_fails_the_run_safely(rig):
    status = rig.execute(lambda: rig.run.sleep(10), Meter("m", rig.log, [1.0, KeyError("bug")]))
    assert (status.phase, rig.made_safe) == ("failed", ["wire", "fan"])


def test_a_full_disk_raises_an_alarm_and_shows_no_result_that_is_not_stored(rig):
    def procedure():
        rig.writer._database.execute("PRAGMA max_page_count = 25")
        while True:
            rig.recorder.emit("point")
            rig.run.sleep(1)

    status = rig.execute(procedure, Meter("m", rig.log))
    assert (status.phase, rig.made_safe) == ("failed", ["wire", "fan"])
    assert "full" in status.alarms["storage"].message
    assert rig.recorder.snapshot.analysis == len(rig.session.results) > 0


def test_a_hung_instrument_holds_up_neither_another_nor_the_commits(tmp_path):
    rig = Rig(tmp_path / "s.heatbench", speed=200)
    release = threading.Event()

    def procedure():  # never calls the recorder, so only the committing thread can store these rows
        while len(open_session(rig.path).history.window("quick")[0]) < 5:
            rig.run.idle()
        assert len(open_session(rig.path).history.window("hung")[0]) == 0
        release.set()

    hung = Meter("hung", rig.log, [lambda: float(release.wait(60))])
    assert rig.execute(procedure, hung, Meter("quick", rig.log)).phase == "finished"


@pytest.mark.parametrize("answered", [True, False])
def test_a_prompt_for_the_safe_state_outlasts_stop_and_is_loud_if_nobody_answers(rig, answered):
    prompter, status = rig.run.prompter, lambda: rig.recorder.snapshot.status
    rig.wire.script = [lambda: prompter.instruct(Request("standby", "Switch off."))] * 3

    def operator():
        for topic, action in (
            ("value", rig.run.stop),
            ("standby", lambda: prompter.answer(2) if answered else prompter.cancel()),
        ):
            while [prompt.topic for prompt in status().prompts] != [topic]:
                threading.Event().wait(0.001)
            action()

    threading.Thread(target=operator, daemon=True).start()
    ended = rig.execute(lambda: prompter.ask(Request("value", "Read it.", "V")))
    assert (ended.phase, bool(ended.unsafe)) == ("stopped", not answered)


def test_the_outputs_are_off_while_the_procedure_still_hangs(rig):
    is_off = threading.Event()
    rig.fan.script = [is_off.set]

    def procedure():
        rig.run.stop()
        assert is_off.wait(60) and rig.made_safe[0] == "wire"
        rig.run.command(rig.wire, lambda: rig.log.append("safe heated again"))

    assert rig.execute(procedure).phase == "stopped"
    assert rig.made_safe == ["wire", "fan"]


def test_a_silent_output_holds_up_only_what_must_stay_on_for_it(rig):
    bath_is_off = threading.Event()
    heater = Switch(
        "heater", rig.log, [lambda: 1 / (not bath_is_off.wait(60)), *[InstrumentError("silence")] * 2]
    )
    stations = [
        Station(
            "pump",
            Switch("pump", rig.log),
            output=Output("pump", order=90, waits_for=("heater",), if_left_on="Left on."),
        ),
        Station("bath", Switch("bath", rig.log, [bath_is_off.set]), output=Output("bath", order=50)),
        Station("heater", heater, output=Output("heater", order=10)),
    ]
    rig.run.execute(stations, lambda: None)
    status = rig.recorder.snapshot.status
    assert (rig.made_safe, status.unsafe_roles) == (["bath"], ["heater", "pump"])
    assert status.unsafe[1].endswith("Left on.")


@pytest.fixture
def locked(rig):
    rig.writer._database.execute("PRAGMA busy_timeout = 10")
    with closing(sqlite3.connect(rig.path, isolation_level=None, check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield other


def test_a_locked_file_delays_only_the_showing_of_results(rig, locked, monkeypatch):
    monkeypatch.setattr("daq_app.acquisition.recorder.RESULT_WAIT_S", 0.05)

    def procedure():
        rig.recorder.emit("point")
        rig.run.pause()
        while not rig.recorder.snapshot.status.alarms:
            rig.run.idle()
        shown = rig.recorder.snapshot
        assert (shown.status.phase, shown.analysis, rig.run.analysis) == ("paused", None, 1)
        assert "locked" in shown.status.alarms["storage delayed"].message
        locked.rollback()

    status = rig.execute(procedure, Meter("m", rig.log))
    assert (status.phase, status.alarms, rig.recorder.snapshot.analysis) == ("finished", {}, 1)
    assert rig.session.complete and list(rig.session.results) == ["point 1"]


def test_a_file_that_stays_locked_goes_on_in_a_copy(rig, locked, monkeypatch):
    monkeypatch.setattr("daq_app.acquisition.recorder.LONGEST_LOCK_AT_THE_END_S", 0)
    status = rig.execute(lambda: rig.run.sleep(2.5), Meter("m", rig.log))
    copy = open_session(rig.writer.path)
    assert copy.complete and len(copy.samples("m")[0]) == 3
    assert str(copy.path) in status.warned[0].message


@pytest.mark.parametrize("method", ["commit", "append"])
def test_a_store_without_memory_ends_the_run_safely_and_says_so(rig, method):
    def procedure():
        setattr(rig.writer, method, mock.Mock(side_effect=MemoryError))
        while True:
            rig.run.sleep(1)
            rig.run.idle()

    status = rig.execute(procedure, Meter("m", rig.log))
    assert (status.phase, rig.made_safe) == ("failed", ["wire", "fan"])
    assert "memory" in status.alarms["storage"].message


def test_ctrl_c_in_the_procedure_ends_the_session_properly(rig):
    status = rig.execute(mock.Mock(side_effect=KeyboardInterrupt))
    assert (status.phase, rig.made_safe, rig.session.events[-1].kind) == ("stopped", ["wire", "fan"], "ended")
