"""The wire's signal block by block, from a digitiser's stream, a meter's bursts or single readings."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from daq_app.acquisition.prompts import Stopped
from daq_app.acquisition.records import Array, Stream
from daq_app.acquisition.run import IDLE_S, Run
from daq_app.acquisition.streaming import Piece, StreamReader, on_grid
from daq_app.hotwire.readings import CURRENT, InvalidReading
from daq_app.hotwire.revised_record import FAST
from daq_app.hotwire.velocity.analyser import VELOCITY, VOLTAGE
from daq_app.hotwire.velocity.plan import RecordPlan
from daq_app.hotwire.wire_bench import WireBench
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError
from drivers.roles import BurstSensor, Channel, Missing, Station, StreamSensor

if TYPE_CHECKING:
    from daq_app.bench.bench import Bench
    from drivers.adapters import SensorAdapter

T = TypeVar("T")
STREAM = Stream("anemometer", (VOLTAGE, VELOCITY))
SINGLE_READINGS, LONGEST_BLOCK, SHORTEST_BLOCK = 32, 2**19, 16  # samples
SEGMENTS, LONGEST_SEGMENT = 4, 2**15  # of a spectrum, in a block
BURST_PARTS = 10  # each is shown to the guard as one reading
FASTEST_BURST_HZ, LONGEST_BURST = 20_000, 2**12  # a second of the fastest meter


@dataclass(frozen=True)
class SignalBlock:
    """Never spans a gap."""

    times: Array
    velocities: Array
    facts: Json  # what a `block_taken` event says of it


def current_station(bench: "Bench") -> Station:
    return next(
        station
        for station in bench.stations
        if any(channel.name == CURRENT for channel in getattr(station.instrument, "channels", ()))
    )


def check_readout(bench: "Bench", rate_Hz: float | None) -> None:
    """Raises InputError if this bench cannot give such a signal. A digitiser is asked when connected."""
    station = current_station(bench)
    if station.interval_s is None:
        raise InputError(
            "On this bench the current is typed in. Velocity needs a meter that HeatBench reads."
        )
    if rate_Hz and rate_Hz > FASTEST_BURST_HZ and not isinstance(station.instrument, StreamSensor):
        raise InputError(
            f"A meter's bursts take up to {FASTEST_BURST_HZ} samples a second, not {rate_Hz:g}. "
            "More needs a digitiser: ni-daqmx or labjack-t7."
        )


class WireSignal:
    """Make it before heating the wire, as a digitiser may refuse the rate. Call `rest` on every way out.

    Without a rate it takes single readings. Every sample is recorded, and a row of NaN marks each hole.
    """

    def __init__(self, wire: WireBench, plan: RecordPlan, rate_Hz: float | None) -> None:
        self._wire, self._run, self._plan, self._rate_Hz = wire, wire.run, plan, rate_Hz
        station = current_station(wire.bench)
        assert station.interval_s, "`check_readout` has passed"
        self._sensor, self._interval_s = station.instrument, station.interval_s
        adapter = cast("SensorAdapter", self._sensor)
        self._wiring = adapter.settings_of(CURRENT)
        self._range_V = getattr(adapter.driver.settings, "range_V", None)
        self._series_ohm = (
            plan.calibration.series_resistance_ohm if plan.calibration else self._wiring.top_ohm or 0.0
        )
        self._reader, self._inputs, stream = None, list[str](), STREAM
        if rate_Hz and isinstance(self._sensor, StreamSensor):
            self._reader = StreamReader(self._run, self._sensor, rate_Hz)
            channels = self._sensor.stream_channels
            self._inputs = [channel.name for channel in channels]
            further = (Channel(each.name + FAST, each.unit) for each in channels if each.name != CURRENT)
            stream = Stream(STREAM.name, (*STREAM.channels, *further))
        # A resumed run keeps its columns, whatever its bench has by now.
        self._stream = self._run.recorder.history().streams.get(STREAM.name, stream)
        self._run.recorder.declare(self._stream)
        self._last_s: float | None = None
        self._unbroken = False  # the next samples follow the last ones
        self._after_gap: Piece | None = None

    def next_block(self, longest_s: float = math.inf) -> SignalBlock:
        """About a second of the heated wire; a stream's block ends after `longest_s`.

        Raises InvalidReading if the instruments did not do as told meanwhile. The wire may then be in
        standby, so look at `held_ohm` before the next block.
        """
        try:
            if self._reader:
                return self._from_stream(self._reader, longest_s)
            if self._rate_Hz and isinstance(self._sensor, BurstSensor):
                return self._from_burst(self._sensor, self._rate_Hz)
            return self._from_single_readings()
        except InvalidReading as invalid:
            self.rest(str(invalid))
            raise

    def at_input(self, block: SignalBlock) -> Json:
        """The lowest and highest volts at the instrument's terminals, and its range, where known."""
        given, held_ohm = self._wiring, self._wire.held_ohm
        volts = self._run.recorder.history().good_values(VOLTAGE.name, block.times[0], block.times[-1])
        if not (held_ohm and len(volts) and (given.top_ohm or given.shunt_ohm)) or given.table:
            return {}
        amperes = np.array([volts.min(), volts.max()]) / (held_ohm + self._series_ohm) - given.offset
        across = amperes * (given.shunt_ohm or (given.top_ohm or 0.0) + held_ohm) / abs(given.scale)
        low, high = sorted(((across - (given.offset_V or 0.0)) * (given.gain or 1.0)).tolist())
        return {"input_min_V": low, "input_max_V": high} | (
            {"range_V": self._range_V} if self._range_V else {}
        )

    def rest(self, fault: str = "") -> None:
        """Before a pause, or a change of the flow or the probe's place. The next block is taken afresh."""
        self._unbroken, self._after_gap = False, None
        if self._reader:
            self._reader.stop(fault)

    def _from_single_readings(self) -> SignalBlock:
        recorder, start_s = self._run.recorder, self._run.recorder.mark()
        self._run.sleep(SINGLE_READINGS * self._interval_s)
        times, currents = recorder.history().window(CURRENT, start_s, recorder.mark())
        block = self._verified(start_s, times, currents, segment=SINGLE_READINGS // 2, single_readings=True)
        self._unbroken = True
        return block

    def _from_burst(self, meter: BurstSensor, rate_Hz: float) -> SignalBlock:
        run, start_s = self._run, self._run.recorder.mark()
        burst = partial(meter.burst, min(_block_size(rate_Hz), LONGEST_BURST), 1 / rate_Hz)
        interval_s, rows = run.command(meter, lambda: _unless_stopped(run, burst))
        column = [channel.name for channel in meter.channels].index(CURRENT)
        currents = np.array([math.nan if isinstance(row[column], Missing) else row[column] for row in rows])
        times = start_s + interval_s * np.arange(len(rows), dtype=float)
        run.sleep(max(times[-1] - run.clock.now(), 0.0))  # a simulated meter answers at once
        for part in np.array_split(
            np.arange(len(rows)), min(BURST_PARTS, len(rows))
        ):  # the poller was held up
            reading = (
                rows[part[0]][column] if np.isnan(currents[part]).all() else np.nanmedian(currents[part])
            )
            self._wire.guard.validate_current(reading, age_s=run.clock.now() - times[part[0]])
        run.sleep(1.5 * self._interval_s)  # lets a single reading in, which `verify` goes by
        return self._verified(start_s, times, currents, segment=len(rows) // SEGMENTS, rate_Hz=1 / interval_s)

    def _verified(self, start_s: float, times: Array, currents: Array, **facts: float) -> SignalBlock:
        if len(times) < 2:
            raise InvalidReading("The current readout gives no reading.")
        self._wire.verify({"start_s": start_s, "end_s": self._run.recorder.mark()})
        velocities = self._record(times, {CURRENT: currents})
        return SignalBlock(times, velocities, {"start_s": times[0], "end_s": times[-1], **facts})

    def _from_stream(self, reader: StreamReader, longest_s: float) -> SignalBlock:
        """Pieces are recorded as they come, so that the screen follows."""
        assert self._rate_Hz
        size, start_s = _block_size(self._rate_Hz), self._run.recorder.mark()
        parts: list[tuple[Array, Array]] = []
        count, clipped, continues = 0, Counter[str](), self._unbroken
        while count < (wanted := int(min(size, max(longest_s * reader.rate_Hz + 3, SHORTEST_BLOCK)))):
            piece, self._after_gap = self._after_gap or reader.take(wanted - count), None
            if piece.loss and count >= SHORTEST_BLOCK:
                self._after_gap = piece
                break
            if piece.loss:
                parts, count, clipped, continues, self._unbroken = [], 0, Counter(), False, False
            times, scans = piece.times, piece.scans
            inputs = dict(zip(self._inputs, scans.values, strict=True))
            parts.append((times, self._record(times, inputs, scans.resolutions)))
            clipped.update(dict(zip(self._inputs, map(np.count_nonzero, scans.clipped), strict=True)))
            count, self._unbroken = count + len(scans), True
        times, velocities = (np.concatenate(column) for column in zip(*parts, strict=True))
        self._alarm(+clipped, count, whole=continues and not self._after_gap)
        self._wire.verify({"start_s": start_s - 2 * self._interval_s, "end_s": self._run.recorder.mark()})
        facts = {
            "start_s": times[0],
            "end_s": times[-1],
            "segment": min(size // SEGMENTS, LONGEST_SEGMENT),
            "rate_Hz": reader.rate_Hz,
            "clipped": clipped[CURRENT],
            "continues": continues,
        }
        return SignalBlock(times, velocities, facts)

    def _alarm(self, clipped: Mapping[str, int], count: int, whole: bool) -> None:
        recorder = self._run.recorder
        if whole:
            recorder.clear_alarm("stream")
        for name in self._inputs:
            if name in clipped:
                message = (
                    f"{name}: {clipped[name]} of {count} samples are clipped at the end of the range. "
                    "Raise range_V, or change the conditioner's gain or offset."
                )
                recorder.alarm(f"clipping {name}", "clipping", message)
            else:
                recorder.clear_alarm(f"clipping {name}")

    def _record(self, times: Array, inputs: Mapping[str, Array], resolutions: Sequence[float] = ()) -> Array:
        """Returns the velocities."""
        plan, recorder = self._plan, self._run.recorder
        assert self._wire.held_ohm, "the wire is heated"
        ohm = self._wire.held_ohm + self._series_ohm
        finest = dict(zip_longest(inputs, resolutions, fillvalue=0.0))
        voltages = on_grid(np.abs(inputs[CURRENT]) * ohm, finest[CURRENT] * ohm)
        velocities = np.full(len(times), math.nan)
        if plan.calibration:
            velocities = plan.velocities(voltages, plan.air_at(recorder.history(), times))
        if plan.calibration and finest[CURRENT]:  # every analysis starts from the voltage again
            velocities = on_grid(velocities, plan.calibration.velocity_range_m_s[1] / 2**24)
        columns = {name + FAST: on_grid(inputs[name], finest[name]) for name in inputs if name != CURRENT}
        columns |= {VOLTAGE.name: voltages, VELOCITY.name: velocities}
        rows = np.empty((len(times), 1 + len(self._stream.channels)))
        rows[:, 0] = times
        for place, channel in enumerate(self._stream.channels, 1):
            rows[:, place] = columns.get(channel.name, math.nan)
        if self._last_s is not None and not self._unbroken:
            hole = [(self._last_s + times[0]) / 2, *[math.nan] * len(self._stream.channels)]
            recorder.add_rows(STREAM.name, np.array([hole]))
        recorder.add_rows(STREAM.name, rows)
        self._last_s = times[-1]
        return velocities


def _unless_stopped(run: Run[Any], action: Callable[[], T]) -> T:
    """A meter cannot be interrupted, but the safe state does not have to wait for it."""
    worker = ThreadPoolExecutor(1)
    future = worker.submit(action)
    worker.shutdown(wait=False)
    while not wait([future], IDLE_S).done:
        if run.stopping:
            raise Stopped
    return future.result()


def _block_size(rate_Hz: float) -> int:
    return min(1 << round(math.log2(rate_Hz)), LONGEST_BLOCK)
