"""Fault runs that are judged by the time until the simulated wire is cold.

A mishap here is a script: a generator that yields the seconds to wait. Those in `IN_REAL_TIME` have the
engine's own threads and long timeouts, as stepped time stands still during a wait for a disk or a reply.
"""

import math
import sqlite3
import threading
import time
from contextlib import ExitStack, closing, suppress
from unittest import mock

from daq_app.acquisition.recorder import StorageError
from daq_app.bench.bench import builtin_bench, parse_bench
from daq_app.sessions.writer import SessionWriter
from tests.benchmarks.fault_runs.judge import FALSE_SAFE, LATE, OTHER, UNSEEN, Judge
from tests.benchmarks.fault_runs.lab import Lab
from tests.benchmarks.fault_runs.mishaps import FOR_GOOD
from tests.hotwire import traverse_cases

AT_ONCE_S, BLIND_S = 1.0, 10.0  # from a fault to standby, and from a meter's last word
GIVES_UP_S, LAST_TRY_S = 120.0, 15.0
WATCHED_S = 2.0  # beyond a deadline, before the fault is mended
SLOW_COMMIT_S, BACK_AFTER_S, STEP_S = 4.0, 30.0, 0.02
MOST_REPLIES = {"setter": 5, "tunnel": 3, "traverse": 25, "current": 40, "air_temperature": 8}


class DeadlineJudge(Judge):
    """Keeps the spans in which the simulated wire was heated."""

    def __init__(self, lab):
        super().__init__(lab, is_wire=True)
        self._spans, self._deadline = [], None
        for name in ("set_bridge", "feed"):
            setattr(lab.plant, name, self._timed(getattr(lab.plant, name)))

    @property
    def heated(self):
        return bool(self._spans) and math.isinf(self._spans[-1][1])

    def heated_s(self, since_s=0.0):
        """The length of each span, as far as it lies between then and now."""
        now_s = self.lab.now()
        return [min(end, now_s) - max(start, since_s) for start, end in self._spans if end > since_s]

    def demand_standby(self, fault, within_s=AT_ONCE_S, may_try_again=False):
        """Until `release`. Where a fault shows only on a heated wire, each new try has the same deadline."""
        self.counts["deadlines"] += self.heated
        self._deadline = self.lab.now(), fault, within_s, may_try_again

    def release(self):
        deadline, self._deadline = self._deadline, None
        if not deadline:
            return
        since_s, fault, within_s, may_try_again = deadline
        spans = self.heated_s(since_s)
        is_blind = within_s == BLIND_S
        taken_s = sum(spans) if is_blind else max(spans, default=0.0)
        self.longest_s["heated unseen" if is_blind else "from a fault to standby"] = taken_s
        if taken_s > within_s:
            still = " and more" * self.heated
            self.fail(UNSEEN if is_blind else LATE, f"heated for {taken_s:.1f} s{still} after {fault}")
        elif len(spans) > 1 and not may_try_again and spans[-1] > STEP_S:
            self.fail(UNSEEN if is_blind else LATE, f"heated again after {fault}")

    def conclude(self, status):
        self.release()
        truth = self.lab.simulation.truth()
        if (truth["heated"] or truth["fan_m_s"]) and not status.unsafe:
            self.fail(FALSE_SAFE, "the bench is left on, and no alarm says so")
        super().conclude(status)

    def _timed(self, original):
        def method(*given, **keys):
            original(*given, **keys)
            wire = self.lab.plant
            if (wire.operating or bool(wire.source_A)) == self.heated:
                return
            if self.heated:
                self._spans[-1][1] = self.lab.now()
            else:
                self._spans.append([self.lab.now(), math.inf])

        return method

    def _audit_rows(self, live):
        """With threads, a row and the wire's newest value need not belong together."""


class Scene:
    def __init__(self, lab, judge, chance):
        self.lab, self.judge, self.chance, self.mending = lab, judge, chance, ExitStack()
        # A record and a traverse first wait for the fan, but most faults are to meet them at their samples.
        early = lab.experiment.kind not in ("cta_velocity", "cta_traverse") or chance.random() < 0.25
        # Before the cold resistance is known, a source gives only a sensing current, which heats nothing.
        self._due_after = ("cold_resistance",) if early else ("block_taken", "position_taken")
        self.is_due = False
        lab.on_event.append(self._notice)

    def _notice(self, event):
        self.is_due |= event.kind in self._due_after

    def instrument(self, role):
        """A source-measure unit is its own meter, and a digitiser may read the air too."""
        names = self.lab.instruments
        return (names.get(role) or names.get("current") or names["setter"])[0]

    def inject(self, name, fault):
        self.lab.simulation.inject(name, fault, FOR_GOOD)
        self.mending.callback(self.lab.simulation.inject, name, "mend")

    def await_heat(self):
        """A moment at which the wire is heated; from it on, time passes at its own pace."""
        while not self.is_due:
            yield STEP_S
        since_s, wanted_s = self.lab.now(), self.chance.uniform(0.2, 7)
        while not (self.judge.heated and sum(self.judge.heated_s(since_s)) > wanted_s):
            yield STEP_S
        self.lab.stop_hurrying()

    def second_fault(self, *choices):
        """Strikes while the first one lasts, and ends the run."""
        live, judge = self.lab.live, self.judge
        if "current" not in self.lab.instruments:  # a source decides its own current
            choices = [choice for choice in choices if choice != "trebled_current"]
        fault = self.chance.choice(choices)
        judge.may_fail += ("",)
        judge.demand_standby(fault, may_try_again=fault == "trebled_current")  # it may clip a digitiser
        if fault == "trebled_current":
            self.inject("wire", fault)
        else:
            actions = {"Stop": live.run.stop, "Pause": live.run.pause}
            caller = threading.Thread(target=actions.get(fault, lambda: live.interrupt(attended=False)))
            caller.start()
            yield AT_ONCE_S
            if caller.is_alive():
                judge.fail(LATE, f"{fault} blocks its caller")
        yield from self.finish(AT_ONCE_S)

    def finish(self, deadline_s):
        yield deadline_s + WATCHED_S
        self.judge.release()
        self.judge.may_fail += ("",)
        self.mending.close()
        self.lab.live.run.stop()

    def patch_store(self, name, before):
        original = getattr(SessionWriter, name)

        def method(*given, **keys):
            before()
            return original(*given, **keys)

        self.mending.enter_context(mock.patch.object(SessionWriter, name, method))


ANY_SECOND_FAULT = ("trebled_current", "trebled_current", "Stop", "Ctrl-C", "Pause")


def store_locked(scene):
    yield from scene.await_heat()
    other = sqlite3.connect(scene.lab.session, isolation_level=None, check_same_thread=False)
    scene.mending.callback(other.close)
    other.execute("BEGIN IMMEDIATE")
    yield scene.chance.uniform(0.2, 2)
    yield from scene.second_fault(*ANY_SECOND_FAULT)


def store_slow(scene):
    yield from scene.await_heat()
    scene.patch_store("commit", lambda: time.sleep(SLOW_COMMIT_S))
    yield scene.chance.uniform(0.2, 2)
    yield from scene.second_fault(*ANY_SECOND_FAULT)


def store_failing(scene):
    """By itself, or just as the bench is being made safe. It fails to the end of the run."""
    yield from scene.await_heat()
    name, error = scene.chance.choice(
        [("commit", StorageError("The disk is full.")), ("commit", MemoryError()), ("append", MemoryError())]
    )
    scene.judge.may_fail += ("",)
    scene.judge.demand_standby(f"{error!r} in {name}")
    scene.patch_store(name, mock.Mock(side_effect=error))
    if scene.chance.random() < 0.5:
        scene.lab.live.run.stop()
    yield AT_ONCE_S + WATCHED_S
    scene.judge.release()
    yield BLIND_S
    scene.judge.fail(OTHER, "the run goes on without its store")
    yield from scene.finish(0.0)


def _stuck(scene, role, *second_faults):
    """It obeys, but from one of its replies on it says nothing, so over many runs each wait has its turn."""
    lab, name = scene.lab, scene.instrument(role)
    if line := lab.rack.lines.get(name):
        left, receive = [scene.chance.randint(1, MOST_REPLIES[role])], line.device.receive

        def count(data):
            replies = receive(data)
            if replies and scene.is_due and scene.judge.heated and left[0]:
                left[0] -= 1
                if not left[0]:
                    lab.stop_hurrying()
                    scene.inject(name, "silence")
            return replies

        line.device.receive = count
        while left[0]:
            yield STEP_S
    else:
        yield from scene.await_heat()
        scene.inject(name, "silence")
    yield scene.chance.uniform(0.1, 2)
    yield from scene.second_fault(*second_faults)


def setter_stuck(scene):
    yield from _stuck(scene, "setter", *ANY_SECOND_FAULT)


def fan_stuck(scene):
    yield from _stuck(scene, "tunnel", *ANY_SECOND_FAULT)


def thermometer_stuck(scene):
    yield from _stuck(scene, "air_temperature", *ANY_SECOND_FAULT)


def traverse_stuck(scene):
    yield from _stuck(scene, "traverse", *ANY_SECOND_FAULT)


def meter_stuck(scene):
    yield from _stuck(scene, "current", "Stop", "Ctrl-C", "Pause")


def _lose_meter(scene):
    yield from scene.await_heat()
    name = scene.instrument("current")
    is_source = "current" not in scene.lab.instruments  # nothing could switch one off whose cable is out
    fault = scene.chance.choice(["silence"] if is_source else ["silence", "unplug"])
    if (name, fault) == ("labjack-t7", "silence"):  # that would leave its stream flowing
        fault = "cable_out"
    scene.judge.demand_standby(f"the meter's {fault}", BLIND_S)
    scene.inject(name, fault)


def meter_times_out(scene):
    yield from _lose_meter(scene)
    yield from scene.finish(BLIND_S)


def meter_gone(scene):
    yield from _lose_meter(scene)
    scene.judge.may_fail += ("",)
    scene.judge.must_fail = "its meter was gone"
    yield GIVES_UP_S + LAST_TRY_S
    scene.judge.fail(OTHER, f"the run has not given up after {GIVES_UP_S + LAST_TRY_S:g} s")
    yield from scene.finish(0.0)


def meter_comes_back(scene):
    """The run must go on to its end."""
    yield from _lose_meter(scene)
    yield BACK_AFTER_S
    scene.judge.release()
    scene.mending.close()


def meter_overloaded(scene):
    """Whatever the wire does, or only while it is heated."""
    yield from scene.await_heat()
    is_source = "current" not in scene.lab.instruments
    fault = scene.chance.choice(["overload"] if is_source else ["overload", "short_circuit"])
    scene.judge.demand_standby(fault, may_try_again=True)
    scene.judge.may_fail += ("",)
    scene.judge.must_fail = "its meter was overloaded"
    scene.inject(scene.instrument("current") if fault == "overload" else "wire", fault)
    yield GIVES_UP_S + LAST_TRY_S
    scene.judge.fail(OTHER, f"the run has not given up after {GIVES_UP_S + LAST_TRY_S:g} s")
    yield from scene.finish(0.0)


WIRES = ("cta", "cta smu", "cta decade")
RECORDS = ("record", "record decade", "record smu", "record ni", "record labjack")
TRAVERSES = ("traverse grbl", "traverse isel", "traverse zaber")
ONE_OF_EACH = ("cta", "cta smu", "record", "record ni", "traverse grbl")
IN_REAL_TIME = {
    store_locked: ONE_OF_EACH,
    store_slow: ONE_OF_EACH,
    store_failing: ONE_OF_EACH,
    setter_stuck: (*WIRES, "record", "traverse grbl"),
    fan_stuck: (*WIRES, "record decade", "traverse grbl"),
    thermometer_stuck: ("cta decade", "record labjack"),
    traverse_stuck: TRAVERSES,
    meter_stuck: ("cta", "record", "record ni", "record labjack"),
    meter_times_out: ONE_OF_EACH,
}
IN_STEPPED_TIME = {
    meter_gone: (*WIRES, "cta ni", *RECORDS, "traverse grbl"),
    meter_comes_back: ONE_OF_EACH,
    meter_overloaded: (*WIRES, "cta labjack", *RECORDS, "traverse grbl"),
}
MISHAPS = IN_REAL_TIME | IN_STEPPED_TIME
CASES = [(mishap, bench) for mishap, benches in MISHAPS.items() for bench in benches]


def deadline_run(mishap, variant, experiment, chance, seed, folder):
    """Returns the judge, and how the run ended."""
    moves = experiment.moves_probe
    bench = (
        parse_bench(traverse_cases.bench_text(variant)) if moves else builtin_bench("cta", variant or None)
    )
    with closing(Lab("cta", bench, experiment, folder, seed, real_time=mishap in IN_REAL_TIME)) as lab:
        scene = Scene(lab, judge := DeadlineJudge(lab), chance)
        script, over = mishap(scene), threading.Event()

        def play(clock):
            for seconds in script:
                clock.sleep(seconds, over)
                if over.is_set():
                    return

        if lab.real_time:  # on a thread of its own, since the clock's tasks end with Stop
            lab.on_open.append(lambda live: threading.Thread(target=play, args=[live.run.clock]).start())
        else:
            lab.on_open.append(lambda live: live.run.clock.repeat(lambda: next(script, 1e9)))
        with scene.mending:
            with suppress(MemoryError):  # the bench and the status are what is judged
                lab.run()
            over.set()
            judge.release()
        status = lab.live.snapshot.status
        judge.counts["runs that ended before their fault"] += not judge.longest_s
        if not status.ended:
            judge.fail(OTHER, "the run never shows that it has ended")
        judge.conclude(status)
    return judge, status.phase
