"""What a calibration on the bench is to do."""

from pathlib import Path

from daq_app.hotwire.calibration.file import Conditions
from daq_app.hotwire.pitot import PitotReading
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.tunnel_runs import Plan

DEFAULT_VELOCITIES = (0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 3.8, 5.0)


class CalibrationPlan(Plan):
    probe: Probe
    overheat: float
    velocities_m_s: tuple[float, ...] = DEFAULT_VELOCITIES
    series_resistance_ohm: float = 0.0
    pressure_kPa: float | None = None
    reference_percent: float = Conditions().reference_percent
    lowest_m_s: float = 0.0  # slower points are taken, and left out of the fit
    pitot: PitotReading = PitotReading()
    save_as: Path | None = None
    overwrite: bool = False

    def check(self) -> None:
        self.probe.check_overheats((self.overheat,))
