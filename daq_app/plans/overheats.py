"""The jobs that find h by heating the wire to several overheat ratios."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from daq_app.options.fields import LONGEST_S, Flag, Number, Numbers, check_points
from daq_app.physics.settling import DEFAULT_TOLERANCE_PERCENT
from daq_app.plans.options import RunOptions
from daq_app.plans.pitot import PitotOptions
from daq_app.plans.plan import Plan
from daq_app.plans.wire import FAN_S, MOUNTED_PROBE, POINT_S, PREPARING_S, PROBE, PUBLISHED, VELOCITY_LIMITS
from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.hotwire.sweep.experiment import SweepExperiment
    from daq_app.hotwire.track.experiment import TrackExperiment

R0_FROM_PROBE = Flag(
    "Take the cold resistance from the probe file, and do not measure it",
    "Take the cold resistance from the probe file.",
)


class Sweep(PitotOptions, Plan):
    """`cta run`: step through overheat ratios at each velocity, which gives h."""

    listed_last = tuple(PitotOptions.model_fields)
    probe: Annotated[str | Path, PROBE]
    velocities: Annotated[
        Sequence[float], Numbers("&Velocities", "Air velocities in m/s.", **VELOCITY_LIMITS)
    ] = (0.0, 1.0, 2.0, 3.0, 4.0, 5.0)
    overheats: Annotated[Sequence[float], Numbers("&Overheat ratios N", "Overheat ratios N = Rw/R0.")] = (
        1.1,
        1.2,
        1.3,
        1.4,
        1.5,
        1.6,
        1.7,
        1.8,
    )
    settling: Annotated[
        float,
        Number(
            "Settled within",
            "How steady the current must be. Raise it for a restless flow.",
            unit="%",
            above=0,
            most=5,
        ),
    ] = DEFAULT_TOLERANCE_PERCENT
    r0_from_probe: Annotated[bool, R0_FROM_PROBE] = False
    published_constants: Annotated[
        bool,
        PUBLISHED,
    ] = False

    def _check(self) -> None:
        check_points(len(self.velocities) * len(self.overheats), "sweep")
        if len(self.overheats) < 2:
            raise InputError("One overheat ratio gives no slope. Give at least two, such as 1.2 and 1.6.")
        for name, values in (("velocity", self.velocities), ("overheat ratio", self.overheats)):
            if twice := [value for value in values if values.count(value) > 1]:
                raise InputError(
                    f"The {name} {twice[0]:g} is listed twice. List each once; you can repeat a point "
                    "during the run. With decimal commas, put semicolons between the numbers: 1,2; 1,4."
                )

    def experiment(self, options: RunOptions) -> "SweepExperiment":
        from daq_app.hotwire.probes.probe import load_probe
        from daq_app.hotwire.sweep.experiment import SweepExperiment
        from daq_app.hotwire.sweep.plan import SweepPlan

        lists = tuple(self.velocities), tuple(self.overheats)
        choices = not self.r0_from_probe, self.published_constants
        return SweepExperiment.from_plan(
            SweepPlan(load_probe(self.probe), *lists, *choices, self.settling, self.pitot_reading())
        )

    def estimated_s(self, options: RunOptions) -> float:
        return PREPARING_S + len(self.velocities) * (FAN_S + len(self.overheats) * POINT_S)


def demo_sweep() -> Sweep:
    from daq_app.hotwire.sweep.experiment import DEMO_OVERHEATS, DEMO_VELOCITIES

    return Sweep(probe="S2", velocities=DEMO_VELOCITIES, overheats=DEMO_OVERHEATS)


class Track(Plan):
    """`cta track`: alternate two overheat ratios, which gives h as it changes."""

    probe: Annotated[str | Path | None, MOUNTED_PROBE] = None
    overheats: Annotated[
        Sequence[float], Numbers("Two &overheat ratios N", "The two overheat ratios.", metavar="N1,N2")
    ] = (1.3, 1.7)
    duration: Annotated[
        float, Number("D&uration", "Seconds to track for.", unit="s", above=0, most=LONGEST_S)
    ] = 60.0
    velocities: Annotated[
        Sequence[float] | None,
        Numbers(
            "&Velocities",
            "Velocities in m/s, each for an equal time. Without any, a real tunnel is left alone.",
            empty="A real tunnel is left alone. Several share the time equally.",
            also="velocity",
            **VELOCITY_LIMITS,
        ),
    ] = None
    r0_from_probe: Annotated[bool, R0_FROM_PROBE] = False

    def _check(self) -> None:
        from daq_app.hotwire.track.plan import LEAST_SPREAD

        if len(self.overheats) != 2 or abs(self.overheats[0] - self.overheats[1]) < LEAST_SPREAD - 1e-9:
            raise InputError(
                f"Tracking needs two overheat ratios, at least {LEAST_SPREAD:g} apart, such as 1.3 and 1.7."
            )

    def experiment(self, options: RunOptions) -> "TrackExperiment":
        from daq_app.hotwire.track.experiment import TrackExperiment
        from daq_app.hotwire.track.plan import TrackPlan
        from daq_app.hotwire.tunnel_runs import mounted_probe

        stored = TrackPlan(
            probe=mounted_probe(self.probe, options.bench),
            overheats=tuple(self.overheats),
            duration_s=self.duration,
            velocities_m_s=tuple(self.velocities or ()),
            measure_cold_resistance=not self.r0_from_probe,
        )
        return TrackExperiment(stored.setup())

    def estimated_s(self, options: RunOptions) -> float:
        return PREPARING_S + 2 * FAN_S + self.duration
