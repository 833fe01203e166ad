"""What a run of continuous h is to do."""

from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.tunnel_runs import (
    Plan,
)

LEAST_SPREAD = 0.05  # between the two ratios; closer ones leave a slope that is mostly noise


class TrackPlan(Plan):
    probe: Probe
    overheats: tuple[float, ...]
    duration_s: float
    velocities_m_s: tuple[float, ...] = ()  # each for an equal time; none: the tunnel is left alone
    measure_cold_resistance: bool = True

    def check(self) -> None:
        self.probe.check_overheats(self.overheats)

    def velocity_at(self, elapsed_s: float) -> float | None:
        count = len(self.velocities_m_s)
        return (
            self.velocities_m_s[min(int(count * elapsed_s / self.duration_s), count - 1)] if count else None
        )
