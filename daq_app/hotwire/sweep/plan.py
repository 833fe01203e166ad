"""What a sweep is to do."""

from dataclasses import dataclass, field

from daq_app.hotwire.pitot import PitotReading
from daq_app.hotwire.probes.probe import Probe
from daq_app.physics.settling import DEFAULT_TOLERANCE_PERCENT


@dataclass(frozen=True)
class SweepPlan:
    probe: Probe
    velocities_m_s: tuple[float, ...]
    overheats: tuple[float, ...]
    measure_cold_resistance: bool = True
    published_constants: bool = False
    settling_percent: float = DEFAULT_TOLERANCE_PERCENT
    pitot: PitotReading = field(default_factory=PitotReading)

    @property
    def steps(self) -> list[tuple[float, float]]:
        return [(velocity, overheat) for velocity in self.velocities_m_s for overheat in self.overheats]

    def check(self) -> None:
        self.probe.check_overheats(self.overheats)
