"""The jobs that use the wire as an anemometer."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from daq_app.hotwire.calibration.file import Conditions, Curve, pressure_in_kPa
from daq_app.hotwire.calibration.plan import DEFAULT_VELOCITIES, CalibrationPlan
from daq_app.hotwire.options import AIR_TEMPERATURE, CALIBRATION, CURVE, PRESSURE, SIZE, VISCOSITY
from daq_app.hotwire.profile import plan as profile
from daq_app.hotwire.profile.options import (
    CHORD,
    FREE_STREAM,
    INTERCEPT_FIELD,
    KAPPA_FIELD,
    WALL_OFFSET,
    offset_mm,
)
from daq_app.hotwire.profile.reduction import KINDS, Kind
from daq_app.hotwire.tunnel_runs import DEFAULT_OVERHEAT, is_simulated, mounted_probe
from daq_app.hotwire.velocity.plan import RATES_HZ, VelocityPlan
from daq_app.hotwire.velocity.procedure import (
    DEFAULT_DURATION_S,
    DEFAULT_RATE_HZ,
    DEFAULT_TURBULENCE_PERCENT,
    plan_on_bench,
)
from daq_app.options.fields import LONGEST_S, Choice, File, Number, Numbers, ProbeName
from daq_app.physics.king_law import FEWEST_VELOCITIES
from daq_app.physics.wall_fit import INTERCEPT, KAPPA
from daq_app.plans.options import RunOptions
from daq_app.plans.pitot import PitotOptions
from daq_app.plans.plan import Plan
from daq_app.plans.wire import FAN_S, MOUNTED_PROBE, PREPARING_S, VELOCITY_LIMITS
from daq_app.problems import InputError
from daq_app.system.outputs import claim_output

if TYPE_CHECKING:
    from daq_app.hotwire.calibration.experiment import CalibrationExperiment
    from daq_app.hotwire.profile.experiment import TraverseExperiment
    from daq_app.hotwire.velocity.experiment import VelocityExperiment

SIMULATED_CYLINDER_M = 0.004  # its diameter
SIMULATED_SHARE, SIMULATED_TURBULENCE_PERCENT = 0.85, 0.3  # of the calibration's top; of the free stream
TYPICAL_DWELL_S = {"boundary-layer": 15.0, "wake": 5.0}  # with its move, for estimates


class Calibrate(PitotOptions, Plan):
    """`cta calibrate`: hold the wire at one temperature while the tunnel steps through velocities."""

    listed_last = tuple(PitotOptions.model_fields)
    probe: Annotated[str | Path | None, MOUNTED_PROBE] = None
    overheat: Annotated[
        float,
        Number("&Overheat ratio N", "The overheat ratio N = Rw/R0. A table has no default.", metavar="N"),
    ] = DEFAULT_OVERHEAT
    velocities: Annotated[
        Sequence[float], Numbers("&Velocities", "On a bench: the velocities in m/s.", **VELOCITY_LIMITS)
    ] = DEFAULT_VELOCITIES
    series_resistance: Annotated[
        float,
        Number(
            "Series &resistance",
            "Add the bridge's top resistor, for the voltage at the top of the bridge.",
            unit="Ω",
            least=0,
            most=1e6,
        ),
    ] = 0.0
    min_velocity: Annotated[
        float | None,
        Number(
            "Fit from", "Leave out the points below this velocity.", empty="All points", **VELOCITY_LIMITS
        ),
    ] = None
    reference_uncertainty: Annotated[
        float,
        Number(
            "Velocities' uncertainty",
            "The standard uncertainty of the velocities that are calibrated against.",
            unit="%",
            least=0,
            most=50,
        ),
    ] = Conditions().reference_percent
    save: Annotated[
        str | Path | None,
        File(
            "Save as",
            "Save the calibration, for `cta velocity`.",
            written=True,
            empty="Optional: it can also be saved afterwards",
        ),
    ] = None

    def experiment(self, options: RunOptions) -> "CalibrationExperiment":
        from daq_app.hotwire.calibration.experiment import CalibrationExperiment

        lowest_m_s = self.min_velocity or 0.0
        if len({each for each in self.velocities if each >= lowest_m_s} - {0}) < FEWEST_VELOCITIES:
            raise InputError("King's law has three constants. Give at least three velocities above zero.")
        if self.save:
            claim_output(Path(self.save), options.overwrite)
        stored = CalibrationPlan(
            probe=mounted_probe(self.probe, options.bench),
            overheat=self.overheat,
            velocities_m_s=tuple(self.velocities),
            series_resistance_ohm=self.series_resistance,
            pressure_kPa=pressure_in_kPa(self.pressure),
            reference_percent=self.reference_uncertainty,
            lowest_m_s=lowest_m_s,
            pitot=self.pitot_reading(),
            save_as=Path(self.save).absolute() if self.save else None,
            overwrite=options.overwrite,
        )
        return CalibrationExperiment(stored.setup())

    def estimated_s(self, options: RunOptions) -> float:
        return PREPARING_S + len(self.velocities) * 2 * FAN_S  # it waits as long again


@dataclass(frozen=True, kw_only=True)
class Rate(Number):
    def checked(self, value: float, flag: str) -> float:
        return value and super().checked(value, f"{flag}, unless it is 0 for single readings,")


@dataclass(frozen=True, kw_only=True)
class Positions(Numbers):
    """Ranges stay as they were typed."""

    def read(self, given: Any, flag: str) -> Any:
        if isinstance(given, str) and ":" in given:
            super().read(profile.parse_positions(given), flag)
            return given
        return None if isinstance(given, str) and not given else super().read(given, flag)


class _Calibrated(Plan):
    """The wire is run as it was calibrated."""

    calibration: Annotated[str | Path | None, CALIBRATION] = None
    curve: Annotated[Curve, CURVE] = "king"
    probe: Annotated[
        str | Path | None, ProbeName("&Probe", "On a bench: the probe, if the calibration names none.")
    ] = None
    overheat: Annotated[
        float | None,
        Number(
            "Overheat ratio N",
            "On a bench: the ratio, if the calibration names none.",
            metavar="N",
            empty="As calibrated",
        ),
    ] = None
    velocity: Annotated[
        float | None,
        Number(
            "Tunnel",
            "Set the tunnel. Without it, a real one is left alone.",
            empty="Left alone",
            **VELOCITY_LIMITS,
        ),
    ] = None
    rate: Annotated[
        float,
        Rate(
            "&Rate",
            "Samples a second, of a digitiser or in a meter's bursts; 0 for single readings.",
            unit="Hz",
            least=RATES_HZ[0],
            most=RATES_HZ[1],
        ),
    ] = DEFAULT_RATE_HZ
    air_temperature: Annotated[float | None, AIR_TEMPERATURE] = None
    pressure: Annotated[float | None, PRESSURE] = None
    viscosity: Annotated[float | None, VISCOSITY] = None

    def _record(self, size_m: float | None = None) -> VelocityPlan:
        from daq_app.hotwire.velocity.log import velocity_plan

        if not self.calibration:
            raise InputError("On the bench, this needs --calibration. `heatbench cta calibrate` makes one.")
        flow = self.air_temperature, self.pressure, self.viscosity, size_m
        return velocity_plan(Path(self.calibration), self.curve, *flow)


class Velocity(_Calibrated):
    """`cta velocity`: record the velocity at one place, which gives its turbulence, spectrum and scales."""

    duration: Annotated[
        float, Number("D&uration", "On a bench: seconds of samples.", unit="s", above=0, most=LONGEST_S)
    ] = DEFAULT_DURATION_S
    turbulence: Annotated[
        float,
        Number("Simulated turbulence", "The turbulence of a simulated tunnel.", unit="%", least=0, most=50),
    ] = DEFAULT_TURBULENCE_PERCENT
    size: Annotated[float | str | None, SIZE] = None

    def experiment(self, options: RunOptions) -> "VelocityExperiment":
        from daq_app.hotwire.velocity.experiment import VelocityExperiment

        record = self._record(None if self.size is None else float(self.size))
        wanted = self.duration, self.rate or None, self.velocity, self.turbulence
        return VelocityExperiment(
            plan_on_bench(record, options.bench, self.probe, self.overheat, *wanted).setup()
        )

    def estimated_s(self, options: RunOptions) -> float:
        return PREPARING_S + 2 * FAN_S + self.duration


class Traverse(_Calibrated):
    """`cta traverse`: move the probe through a boundary layer or a wake, which gives its profile."""

    kind: Annotated[Kind, Choice("Flow", "The kind of flow: boundary-layer or wake.", titles=KINDS)]
    positions: Annotated[
        str | Sequence[float] | None,
        Positions(
            "P&ositions",
            "In mm from the zero: 0.5,1,2 or FROM:TO:COUNT or FROM:TO:COUNT:log.",
            unit="mm",
            least=-1e5,
            most=1e5,
        ),
    ] = None
    uncertainty: Annotated[
        float | None,
        Number(
            "U95 of a mean",
            "Stay until each mean has this U95. By default 1, and 0.5 in a wake.",
            unit="%",
            above=0,
            most=50,
        ),
    ] = None
    min_dwell: Annotated[
        float | None,
        Number(
            "Shortest dwell",
            "The fewest seconds of samples at a point; by default 1.",
            unit="s",
            empty=f"{profile.SHORTEST_DWELL_S:g}",
            least=0,
        ),
    ] = None
    max_dwell: Annotated[
        float,
        Number("Longest dwell", "The most seconds of samples at a point.", unit="s", above=0, most=LONGEST_S),
    ] = profile.LONGEST_DWELL_S
    settle: Annotated[
        float, Number("Wait after a move", "The wait after each move.", unit="s", least=0, most=3600)
    ] = profile.SETTLING_S
    chord: Annotated[float | str | None, CHORD] = None
    free_stream: Annotated[float | None, FREE_STREAM] = None
    wall_offset: Annotated[float | str, WALL_OFFSET] = "0 mm"
    kappa: Annotated[float, KAPPA_FIELD] = KAPPA
    log_intercept: Annotated[float, INTERCEPT_FIELD] = INTERCEPT

    def _check(self) -> None:
        if self.velocity == 0:
            raise InputError("Still air has no profile. Give a velocity above 0.")
        if (self.min_dwell or 0) > self.max_dwell:
            raise InputError(f"The shortest dwell must lie between 0 and the longest, {self.max_dwell:g} s.")

    def experiment(self, options: RunOptions) -> "TraverseExperiment":
        """A simulated bench supplies what is left out; a real probe goes nowhere on a guess."""
        from daq_app.hotwire.profile.experiment import TraverseExperiment

        record, positions, velocity, chord = self._record(), self.positions, self.velocity, self.chord
        if is_simulated(options.bench):
            positions = positions or profile.DEFAULT_POSITIONS[self.kind]
            chord = SIMULATED_CYLINDER_M if self.kind == "wake" and chord is None else chord
            velocity = velocity or float(f"{SIMULATED_SHARE * record.calibration.velocity_range_m_s[1]:.2g}")
        if not positions:
            raise InputError(
                "Give the positions in mm, as a list such as 0.5,1,2 or a range such as 0.5:40:25:log."
            )
        wanted = self.max_dwell, self.rate or None, velocity, SIMULATED_TURBULENCE_PERCENT
        stored = profile.TraversePlan(
            kind=self.kind,
            positions_mm=profile.parse_positions(positions),
            record=plan_on_bench(record, options.bench, self.probe, self.overheat, *wanted),
            uncertainty_percent=self.uncertainty or profile.DEFAULT_UNCERTAINTY_PERCENT[self.kind],
            shortest_s=min(profile.SHORTEST_DWELL_S, self.max_dwell)
            if self.min_dwell is None
            else self.min_dwell,
            is_dwell_fixed=self.min_dwell == self.max_dwell,
            settling_s=self.settle,
            chord_m=None if chord is None else float(chord),
            free_stream_m_s=self.free_stream,
            wall_offset_mm=offset_mm(self.wall_offset),
            kappa=self.kappa,
            log_intercept=self.log_intercept,
        )
        return TraverseExperiment(stored.setup())

    def estimated_s(self, options: RunOptions) -> float:
        count = len(profile.parse_positions(self.positions or profile.DEFAULT_POSITIONS[self.kind]))
        dwell_s = min(max(TYPICAL_DWELL_S[self.kind], self.min_dwell or 0), self.max_dwell)
        return PREPARING_S + 2 * FAN_S + count * (self.settle + dwell_s)
