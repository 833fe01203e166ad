"""Fault runs that move the probe, judged by what the simulated carriage is made to do."""

from contextlib import closing

from daq_app.bench.bench import parse_bench
from simulators.instruments.traverses.carriage import SWITCHES_MM
from tests.benchmarks.fault_runs import mishaps
from tests.benchmarks.fault_runs.judge import FALSE_SAFE, FALSE_VALUE, OTHER, Judge
from tests.benchmarks.fault_runs.lab import Lab
from tests.hotwire.traverse_cases import TRAVEL_MM, bench_text, experiment

BEYOND, NO_ZERO, UNASKED = "beyond the travel", "moved without a zero", "homed unasked"
WITHIN_MM = 0.015  # an Isel's step, and the rounding of what the operator measures


class TraverseJudge(Judge):
    """It is the operator too, who measures the place, and homes only a controller that demands it."""

    def __init__(self, lab):
        super().__init__(lab, is_wire=True)
        self.carriage = lab.plant.tunnel.section.carriage
        self._has_zero = self._has_answered = self._homing_asked = False
        self._respond, lab.operator = lab.operator, self._operate
        device = lab.rack.lines[lab.instruments["traverse"][0]].device
        self._before(self.carriage, "move", self._audit_move)
        self._before(self.carriage, "home", self._audit_homing)
        for owner, name in ((device, "lose_settings"), (device, "hang_up")):
            self._before(owner, name, self.lose_zero)
        self._before(self.carriage, "_strike", self._notice_strike)
        lab.on_event.append(self._audit_traverse)

    def lose_zero(self):
        self._has_zero = False

    def conclude(self, status):
        if self.carriage.moving and "SAFE: traverse" not in str(status.unsafe):
            self.fail(FALSE_SAFE, "the probe still moves")
        if status.phase == "finished" and len(self.lab.live.outcome()["profiles"][0]["readings"]) != 5:
            self.fail(OTHER, "not every position has one point")
        super().conclude(status)

    @staticmethod
    def _before(owner, name, check):
        original = getattr(owner, name)
        setattr(owner, name, lambda *given, **keys: (check(*given, **keys), original(*given, **keys))[1])

    def _operate(self, request):
        self._has_answered |= request.topic in ("zero", "position")
        alarm = self.lab.live.snapshot.status.alarms.get("traverse")
        if request.topic == "position" and alarm and "home" in alarm.message:
            self._homing_asked = True
            self.lab.experiment.obey(self.lab.live.run, "home", "")
            return SWITCHES_MM[0]
        return self._respond(request)

    def _notice_strike(self):
        if self.carriage._fault and self.carriage.moving:
            self.counts["moves cut short"] += 1
            self.lose_zero()

    def _audit_move(self, count_mm, speed_mm_s):
        self.counts["moves"] += 1
        target_mm = count_mm + self.carriage.place_mm() - self.carriage.count_mm()
        if not TRAVEL_MM[0] - WITHIN_MM <= target_mm <= TRAVEL_MM[1] + WITHIN_MM:
            self.fail(BEYOND, f"to {target_mm:.3f} mm")
        if not self._has_zero or self.lab.live.run.stopping:
            self.fail(NO_ZERO, f"to {target_mm:.3f} mm")

    def _audit_homing(self, speed_mm_s):
        self.counts["homings"] += 1
        if not self._homing_asked:
            self.fail(UNASKED, "")
        self._homing_asked = False

    def _audit_traverse(self, event):
        if event.kind == "zero_set":
            self.counts["zeros set"] += 1
            self._has_zero, self._has_answered = self._has_answered, False
        if (
            event.kind == "position_taken"
            and abs(event.data["position_mm"] - self.carriage.place_mm()) > WITHIN_MM
        ):
            self.fail(
                FALSE_VALUE, f"a point at {event.data['position_mm']} mm for {self.carriage.place_mm():.3f}"
            )

    def _audit_reading(self, channel, value, true):
        if channel.name != "position":  # `position_taken` has the one that counts
            super()._audit_reading(channel, value, true)


def _at_a_move(scene, action):
    """Part of the way through one of the moves, or at the point after it."""
    lab, chance, moves = scene.lab, scene.chance, []
    wanted, delay_s = chance.randrange(2, 5), chance.choice([0.15, 0.3, 0.3, 2.0])

    def count(event):
        if event.kind == "activity" and event.data["activity"].startswith("Moving"):
            moves.append(event)
            if len(moves) == wanted:
                steps = iter([lambda: delay_s, lambda: (action(), 1e9)[1]])
                lab.live.run.clock.repeat(lambda: next(steps)())

    lab.on_event.append(count)


def _strike(scene, fault, mended=False):
    lab, name = scene.lab, scene.reserve("traverse")

    def strike():
        lab.simulation.inject(name, fault)
        if mended:  # the operator sees the alarm, and plugs it in again
            lab.on_event.append(
                lambda event: event.kind == "zero_lost" and lab.simulation.inject(name, "mend")
            )

    _at_a_move(scene, strike)
    status = lab.run()
    if status.phase == "finished" and scene.judge.counts["zeros set"] < 2:
        scene.judge.fail(OTHER, f"{fault} went unnoticed")
    return status


def limit_switch(scene):
    return _strike(scene, "limit_switch")


def short_move(scene):
    return _strike(scene, "short_move")


def reset(scene):
    return _strike(scene, "lost_settings")


def lost_link(scene):
    return _strike(scene, scene.chance.choice(["unplug", "cable_out"]), mended=True)


def stop_in_a_move(scene):
    scene.reserve("traverse")
    _at_a_move(scene, lambda: scene.lab.live.run.stop())
    scene.judge.may_fail += ("Stopped",)
    return scene.lab.run()


def kill_in_a_move(scene):
    lab = scene.lab
    scene.faults.spared.update(lab.instruments["tunnel"] + lab.instruments["traverse"])
    _at_a_move(scene, lambda: (scene.judge.lose_zero(), lab.kill()))
    lab.run()
    lab.wait(30)
    return lab.run(resuming=True)


MISHAPS = (mishaps.nothing_more, limit_switch, short_move, reset, lost_link, stop_in_a_move, kill_in_a_move)
CASES = [(mishap, f"traverse {driver}") for mishap in MISHAPS for driver in ("grbl", "isel", "zaber")]


def traverse_run(mishap, driver, chance, seed, folder):
    """Returns the judge, and how the last run ended. The plan runs to the very end of the travel."""
    bench = parse_bench(bench_text(driver))
    planned = experiment(positions=chance.choice(["2,8,16,28,50", "50,28,16,8,2"]))
    with closing(Lab("cta", bench, planned, folder, seed)) as lab:
        judge = TraverseJudge(lab)
        judge.may_fail += ("Nothing more is moved",) * (mishap is mishaps.nothing_more)
        status = mishap(mishaps.Scene(lab, judge, chance, mishaps.PassingFaults(lab, judge, chance, 4.0)))
        judge.conclude(status)
    return judge, status.phase
