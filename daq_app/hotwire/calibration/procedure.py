"""Steps the tunnel through its velocities, and keeps the calibration."""

from daq_app.acquisition.run import Run, RunFailed
from daq_app.bench.bench import Bench
from daq_app.hotwire.calibration.analyser import CalibrationState
from daq_app.hotwire.calibration.file import Conditions, file_in_library, save_calibration
from daq_app.hotwire.calibration.plan import CalibrationPlan
from daq_app.hotwire.pitot_tube import PitotTube
from daq_app.hotwire.settling_rules import AsLongAgain
from daq_app.hotwire.wire_bench import WireBench


def run_calibration(run: Run[CalibrationState], bench: Bench, plan: CalibrationPlan) -> None:
    wire = WireBench(run, bench, plan.probe, AsLongAgain())
    wire.prepare_at(plan.overheat, run.analysis.conditions)
    tube = PitotTube(wire, plan.pitot)
    total = len(plan.velocities_m_s)
    for done in range(len(run.analysis.fit.points), total):
        velocity = plan.velocities_m_s[done]
        run.announce(f"{velocity:g} m/s: waiting for the current to settle", done=done, total=total)
        window = tube.read(wire.take(velocity, plan.overheat))
        wire.read_typed_air_temperature()
        date = Conditions().date.isoformat()
        run.recorder.emit("point_taken", **window, date=date, simulated=bench.simulation is not None)
    run.announce("All points are taken", done=total, total=total)
    wire.rest()
    _keep(run, plan)


def _keep(run: Run[CalibrationState], plan: CalibrationPlan) -> None:
    fit, path = run.analysis.fit, plan.save_as
    if fit.calibration is None:
        raise RunFailed(fit.problem)
    if not fit.calibration.simulated:
        file_in_library(fit.calibration)
    if path and not run.analysis.saved_as:
        if path.exists() and not plan.overwrite:
            raise RunFailed(
                f"{path} has come to exist, and is left alone. The session holds the calibration."
            )
        save_calibration(path, fit.calibration)
        run.recorder.emit("calibration_saved", file=path)
