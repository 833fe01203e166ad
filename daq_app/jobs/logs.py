"""The jobs that convert a wire's log, which can then be kept as a session or as CSV."""

from abc import abstractmethod
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from daq_app.hotwire.calibration.file import Curve
from daq_app.hotwire.options import (
    AIR_TEMPERATURE,
    CALIBRATION,
    CALIBRATION_AFTER,
    CURVE,
    PRESSURE,
    SIZE,
    VISCOSITY,
)
from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.velocity import log as velocities
from daq_app.hotwire.velocity.plan import RecordPlan
from daq_app.hotwire.wire_logs import LogRecord
from daq_app.jobs.job import OVERWRITE, CsvOutput, Outcome, TableJob, TableOptions, claimed, path_of
from daq_app.options.fields import File, Number, TextOrNumber
from daq_app.plans.flow import Velocity
from daq_app.plans.wire import PROBE
from daq_app.presentation.jsonable import Json
from daq_app.sessions.labels import Labels
from daq_app.tables.options import Progress, no_progress


class LogJob(TableJob, Labels, CsvOutput):
    overwrite: Annotated[bool, OVERWRITE] = False
    out: Annotated[
        str | Path | None, File("Session", "Save a session, which `heatbench replay` shows.", written=True)
    ] = None

    def run(self, log: Path, /, progress: Progress = no_progress) -> Outcome[tuple[LogRecord[Any], Any]]:
        session, csv = claimed(self.out, self.overwrite), claimed(self.to, self.overwrite)
        record = self._record(log, progress)
        state, experiment = record.analyse(), record.experiment
        if session:
            record.save(session, self.overwrite, self.labels())
        if csv:
            self.write_csv(csv, record, self.decimal_comma)
        common: Json = {
            "session": session,
            "simulated": record.simulated,
            "complete": True,
            "amendments": [],
        } | self.labels()
        return Outcome((record, state), common | experiment.results(state), experiment.tables(state))

    @abstractmethod
    def _record(self, log: Path, progress: Progress) -> LogRecord[Any]: ...

    @staticmethod
    @abstractmethod
    def write_csv(path: Path, record: LogRecord[Any], decimal_comma: bool) -> None: ...


class VoltageLog(TableOptions, CsvOutput):
    """The options that `cta velocity` has beside those of a run."""

    calibration_after: Annotated[str | Path | None, CALIBRATION_AFTER] = None
    gain: Annotated[
        float | None,
        Number(
            "Gain",
            "The log holds G (E − offset). By default as the calibration's table.",
            metavar="G",
            empty="As calibrated",
        ),
    ] = None
    offset: Annotated[
        float | None,
        Number("Offset", "A signal conditioner's offset in the log.", unit="V", empty="As calibrated"),
    ] = None


class Conversion(VoltageLog):
    """How records of voltages become velocities."""

    calibration: Annotated[str | Path | None, CALIBRATION] = None
    curve: Annotated[Curve, CURVE] = Velocity.default_of("curve")
    air_temperature: Annotated[float | None, replace(AIR_TEMPERATURE, empty="From the log")] = None
    pressure: Annotated[float | None, PRESSURE] = None
    viscosity: Annotated[float | None, VISCOSITY] = None

    def _check(self) -> None:
        if not self.calibration:
            self.refuse("voltages, with --calibration", "gain", "offset", "calibration_after")

    def record_plan(self, size_m: float | None = None) -> RecordPlan:
        flow = self.air_temperature, self.pressure, self.viscosity, size_m
        if not self.calibration:
            return velocities.plan_without_calibration(*flow)
        own = self.gain, self.offset, path_of(self.calibration_after)
        return velocities.velocity_plan(Path(self.calibration), self.curve, *flow, *own)


class CtaVelocity(LogJob, Conversion):
    """`cta velocity`: velocity, turbulence, its spectrum and scales from a log of voltages, or one in m/s."""

    size: Annotated[float | str | None, SIZE] = None

    def _record(self, log: Path, progress: Progress) -> LogRecord[Any]:
        plan = self.record_plan(float(self.size) if self.size else None)
        return velocities.velocity_record(log, plan, self.read_options(), progress)

    write_csv = staticmethod(velocities.export_velocities)


class CtaCompensate(LogJob):
    """`cta compensate`: correct an unheated wire's temperature trace for its lag."""

    probe: Annotated[str | Path, PROBE]
    h: Annotated[
        float | str | Path | None,
        TextOrNumber(
            "&h", "The cold wire's h in W/(m² K), or a session of `cta track`.", metavar="VALUE|SESSION"
        ),
    ] = None
    bandwidth: Annotated[
        float | None,
        Number(
            "Bandwidth",
            "The bandwidth limit. By default 2 to 10 corner frequencies, as the noise allows.",
            unit="Hz",
            empty="As the noise allows",
        ),
    ] = None
    time_offset: Annotated[
        float, Number("Time &offset", "The tracked session's time at the log's 0 s.", unit="s")
    ] = 0.0

    def _record(self, log: Path, progress: Progress) -> LogRecord[Any]:
        from daq_app.hotwire.compensation.log import CompensationRequest, compensation_record

        h = None if self.h is None else str(self.h)
        request = CompensationRequest(load_probe(self.probe), h, self.time_offset, self.bandwidth)
        return compensation_record(log, request, self.read_options(), progress)

    @staticmethod
    def write_csv(path: Path, record: LogRecord[Any], decimal_comma: bool) -> None:
        from daq_app.hotwire.compensation.log import export_temperatures  # scipy is slow to load

        export_temperatures(path, record, decimal_comma)
