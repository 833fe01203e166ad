"""Measuring velocity on the bench."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from daq_app.acquisition.run import Run, RunFailed
from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.readings import InvalidReading
from daq_app.hotwire.settling_rules import LevelFlow
from daq_app.hotwire.tunnel_runs import (
    DEFAULT_OVERHEAT,
    announce_time,
    is_simulated,
    mounted_probe,
)
from daq_app.hotwire.velocity.plan import BenchPlan, RecordPlan, VelocityPlan
from daq_app.hotwire.wire_bench import ATTEMPTS, WireBench
from daq_app.hotwire.wire_signal import SEGMENTS, SINGLE_READINGS, STREAM, WireSignal, current_station
from daq_app.problems import InputError, LabWarning

if TYPE_CHECKING:
    from daq_app.bench.bench import Bench

__all__ = ["SEGMENTS", "SINGLE_READINGS", "STREAM", "current_station", "plan_on_bench", "run_velocity"]

FOREIGN_CALIBRATION = LabWarning(
    "foreign_calibration",
    "The calibration comes from a table. It holds here only if its voltage is the current times the "
    "resistance of the probe and the calibration's series resistance.",
)
DEFAULT_RATE_HZ, DEFAULT_DURATION_S, DEFAULT_TURBULENCE_PERCENT = 1000.0, 10.0, 5.0


def plan_on_bench(
    plan: VelocityPlan,
    bench: Path | None,
    probe: str | Path | None = None,
    overheat: float | None = None,
    duration_s: float = DEFAULT_DURATION_S,
    rate_Hz: float | None = DEFAULT_RATE_HZ,
    velocity_m_s: float | None = None,
    turbulence_percent: float = DEFAULT_TURBULENCE_PERCENT,
) -> VelocityPlan:
    """The wire is run as it was calibrated; `probe` and `overheat` serve where it does not say how."""
    calibration, simulated = plan.calibration, is_simulated(bench)
    if calibration.simulated and not simulated:
        raise InputError(
            "This calibration was simulated, and cannot serve a real probe. Calibrate the probe."
        )
    if overheat and calibration.overheat and not math.isclose(overheat, calibration.overheat, abs_tol=0.005):
        raise InputError(f"The calibration holds only at its own overheat ratio, {calibration.overheat:.3g}.")
    overheat = calibration.overheat or overheat
    if overheat is None and not simulated:
        raise InputError("The calibration does not name its overheat ratio. Give it with --overheat.")
    mounted = calibration.probe or mounted_probe(probe, bench)
    if probe and load_probe(probe).name != mounted.name:
        raise InputError(f"The calibration holds only for its own probe, {mounted.name}.")
    if velocity_m_s is None and simulated:
        velocity_m_s = round(math.sqrt(math.prod(calibration.velocity_range_m_s)), 1)
    on_bench = BenchPlan(
        probe=mounted,
        overheat=DEFAULT_OVERHEAT if overheat is None else overheat,
        duration_s=duration_s,
        rate_Hz=rate_Hz,
        velocity_m_s=velocity_m_s,
        turbulence_percent=turbulence_percent,
    )
    warnings = [] if calibration.resistance_ohm else [FOREIGN_CALIBRATION]
    return plan.model_copy(update={"bench": on_bench, "cautions": (*plan.cautions, *warnings)})


def run_velocity(
    run: Run[Any],
    bench: "Bench",
    plan: RecordPlan,
    wanted: BenchPlan,
    activity: str = "Measuring the velocity",
    with_input: bool = False,
) -> None:
    """Until the analysis's `measured_s` is enough. `with_input` adds the instrument's volts to a block."""
    wire = WireBench(run, bench, wanted.probe, LevelFlow())
    signal = WireSignal(wire, plan, wanted.rate_Hz)
    wire.prepare_at(wanted.overheat, plan.calibration)
    if bench.simulation:
        bench.simulation.set(turbulence_percent=wanted.turbulence_percent)
    faults = 0
    try:
        while (measured_s := run.analysis.measured_s) < wanted.duration_s:
            if run.paused:
                signal.rest()
                wire.wait_while_paused()
            if wire.held_ohm is None:
                announce_time(run, "Waiting for the wire and the flow", measured_s, wanted.duration_s)
                wire.take(wanted.velocity_m_s, wanted.overheat)
            announce_time(run, activity, measured_s, wanted.duration_s)
            try:
                block = signal.next_block(wanted.duration_s - measured_s)
            except InvalidReading as invalid:
                if (faults := faults + 1) == ATTEMPTS:
                    raise RunFailed(f"A block of samples failed {faults} times: {invalid}") from invalid
            else:
                run.recorder.emit(
                    "block_taken", **block.facts, **signal.at_input(block) if with_input else {}
                )
                faults = 0
    finally:
        signal.rest()
    announce_time(run, "The time is up", run.analysis.measured_s, wanted.duration_s)
