"""Analog inputs of any NI-DAQmx device, on this computer or behind NI's gRPC device server."""

import math
import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, Literal

import numpy as np
import thermocouple_its90
from numpy.typing import NDArray
from pydantic import Field

from drivers.digitisers.digitiser import (
    CLIPPED,
    FULL_SCALE,
    OPEN_THERMOCOUPLE,
    Digitiser,
    DigitiserSettings,
    InterruptibleDevice,
    address_of,
    per_volt,
    resolutions,
)
from drivers.digitisers.ni_inputs import TERMINALS, WIRINGS, chassis_lock, check_pins, couple, scan_s, told
from drivers.driver import Context, Input
from drivers.roles import InstrumentError, RateRefused, Reading, Scans
from drivers.settings import Positive

LOCAL, GRPC_PORT = "local", 31763
AVERAGING_HZ, BUFFER_S, LARGEST_BUFFER = 1000.0, 10.0, 2**24  # the last in samples
THERMOCOUPLE_RANGE_V, THERMOCOUPLE_S = 0.078, 0.1  # the range and the slowest conversion of the 9211 and 9213
NO_DRIVER = (
    "NI's driver is not installed. Install NI-DAQmx, which is free, from ni.com/downloads, or run "
    "`python -m nidaqmx installdriver`; then restart the computer. It exists for Windows and Linux."
)
TOO_FAST, OUT_OF_RANGE = (-200081, -200332), -200077
_GONE = "{device} cannot be reached. Check its cable and power."
ADVICE = {
    -200279: "The buffer of {device} overflowed. Lower the rate, or close other programs.",
    -200284: "{device} gives no samples. Check its cable and power.",
    OUT_OF_RANGE: "{device} does not take a setting. Check range_V and terminal against its manual. {detail}",
    -200220: "device: there is no {device}. Plug it in, and take its name from NI MAX.",
    -200170: "{device} lacks one of these inputs. Check their numbers, and terminal. {detail}",
    **dict.fromkeys(
        (-50103, -200022),
        "Another program holds {device}. Close it, also a test panel of NI MAX. A chassis runs three timed "
        "tasks at the most, and a cDAQ-9172 one: average_s = 0 reads a module without.",
    ),
    **dict.fromkeys(
        (-200361, -200010), "The memory of {device} overflowed. Lower the rate, or free its USB bus."
    ),
    **dict.fromkeys((-201003, -88705, -88709, -50405), _GONE),
}


class NiDeviceSettings(DigitiserSettings):
    port: str = Field(
        LOCAL, title="Port", description="local, or grpc://host:31763 for NI's gRPC device server."
    )
    device: str = Field(
        "Dev1",
        pattern=r"^[^/,:]+$",
        title="Device",
        description="As NI MAX names it, such as Dev1 or cDAQ1Mod2.",
    )


class NiSettings(NiDeviceSettings):
    range_V: Positive = Field(
        10.0, title="Range (V)", description="One of the device's ranges, for all voltage inputs."
    )
    terminal: Literal["default", "differential", "rse", "nrse", "pseudo-differential"] = Field(
        "default", title="Wiring", description="What the inputs are measured against."
    )
    coupling: Literal["dc", "ac"] = Field(
        "dc",
        title="Coupling",
        description="AC drops the mean, which suits a microphone but no channel of the rig.",
    )
    average_s: float = Field(
        0.02,
        ge=0,
        le=0.1,
        title="Averaging (s)",
        description="Of a single reading; 0.1 suits 50 and 60 Hz mains.",
    )
    junction_C: float | None = Field(
        None, title="Cold junction (°C)", description="Only if the device has no thermometer for it."
    )


class NiDevice(InterruptibleDevice):
    settings: NiDeviceSettings
    _channel: Any = None

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        port = self.settings.port
        self._server = None if port == LOCAL else address_of(port, GRPC_PORT, "grpc://host:31763, or local")

    def release(self) -> None:
        if self._channel:
            self._channel.close()
        self._channel = None

    def refusal(self, code: int) -> InstrumentError | None:
        """For an error that this kind of task knows better."""
        return None

    def create_task(self, suffix: str = "") -> Any:
        """On a server a task outlives a killed run and holds the device. The next clears it by name."""
        import nidaqmx

        if not self._server:
            return nidaqmx.Task()
        name = re.sub(r"\W", "-", f"heatbench-{socket.gethostname()}-{self.settings.device}{suffix}").lower()
        try:
            return nidaqmx.Task(name, grpc_options=self._options("INITIALIZE_SERVER_SESSION"))
        except nidaqmx.errors.RpcError as error:
            if error.rpc_code.name != "ALREADY_EXISTS":
                raise
        nidaqmx.Task(name, grpc_options=self._options()).close()
        return nidaqmx.Task(name, grpc_options=self._options())

    def _options(self, behaviour: str = "AUTO") -> Any:
        if not self._server:
            return None
        from nidaqmx import GrpcSessionOptions, SessionInitializationBehavior

        from drivers.digitisers.ni_grpc import PatientChannel

        self._channel = self._channel or PatientChannel(*self._server, self.timeout)
        return GrpcSessionOptions(
            self._channel, "", initialization_behavior=SessionInitializationBehavior[behaviour]
        )

    @contextmanager
    def explained(self) -> Iterator[None]:
        from nidaqmx import errors

        try:
            yield
        except (errors.DaqNotFoundError, errors.DaqNotSupportedError) as error:
            raise InstrumentError(NO_DRIVER) from error
        except errors.RpcError as error:
            raise InstrumentError(
                f"port: NI's gRPC device server at {self.settings.port} fails ({error.description}). "
                "Check the address, and that the server runs."
            ) from error
        except errors.DaqError as error:
            if refusal := self.refusal(error.error_code):
                raise refusal from error
            advice = ADVICE.get(error.error_code, "{device} reports: {detail}")
            detail = " ".join(str(error).partition("Task Name:")[0].partition("Status Code:")[0].split())
            text = advice.format(device=self.settings.device, detail=detail)
            raise InstrumentError(f"{text} (NI error {error.error_code})") from error
        except errors.Error as error:
            raise InstrumentError(f"NI-DAQmx fails: {error}") from error


class NiDaqmx(NiDevice, Digitiser):
    title = "NI-DAQmx"
    settings: NiSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self._numbers = self.input_numbers(range(256))
        self.claim(f"{self.settings.device} at {self.settings.port}")
        self._limits = np.array([[self._limit(wanted)] for wanted in context.inputs])
        self._task: Any = None
        self._reader: Any = None
        self._rate_Hz, self._position = 0.0, 0
        self._averaged = 0  # the scans in a single reading, while the task is made for those
        self._product: str | None = None  # None until the device has been asked
        self._wirings: dict[int, str | None] = {}

    def connect(self) -> str:
        self.measure()
        numbers: dict[str, list[str]] = {}
        for number, wiring in self._wirings.items():
            if wiring in WIRINGS:
                numbers.setdefault(WIRINGS[wiring], []).append(f"ai{number}")
        wirings = (f"{' '.join(names)} {wiring}" for wiring, names in numbers.items())
        return ", ".join([f"{self.title} {self.settings.device} {self._product}".strip(), *wirings])

    def measure(self) -> list[Reading]:
        with self.explained():
            if not self._averaged:
                self._prepare_single_readings()
            takes_s = self.settings.average_s + max(THERMOCOUPLE_S * len(self._numbers), self._scan_s)
            is_timed = self._averaged > 1
            with chassis_lock(self.settings.port, self.settings.device) if is_timed else nullcontext():
                self._task.start()
                values = self._read(self._averaged, takes_s)
                self._task.stop()
        rows = zip(self.context.inputs, values, np.abs(values) >= self._limits, strict=True)
        return [
            (OPEN_THERMOCOUPLE if wanted.unit == "°C" else CLIPPED) if clipped.any() else float(row.mean())
            for wanted, row, clipped in rows
        ]

    def check_rate(self, rate_Hz: float) -> None:
        with self.explained():
            self._new_task()
            if rate_Hz * self._scan_s > 1:
                raise RateRefused(
                    f"{self.settings.device} ({self._product}) converts {len(self._numbers)} input(s) "
                    f"{1 / self._scan_s:.2g} times a second. At {rate_Hz:g} Hz it would repeat its values. "
                    "Use a faster module."
                )
            scans = min(max(round(BUFFER_S * rate_Hz), 20_000), LARGEST_BUFFER // len(self._numbers))
            self._set_timing(rate_Hz, "CONTINUOUS", scans)

    def start_stream(self, rate_Hz: float) -> float:
        self.check_rate(rate_Hz)
        with self.explained():
            self._task.start()
        self._position = 0
        return self._rate_Hz

    def read_stream(self, count: int) -> list[Scans]:
        with self.explained():
            values = self._read(count, count / self._rate_Hz)
        first, self._position = self._position, self._position + values.shape[1]
        clipped = (values >= self._limits) | (values <= -self._limits)
        return [Scans(first, values, clipped, resolutions(self._limits))]

    def release(self) -> None:
        with suppress(InstrumentError):
            self._clear_task()
        super().release()
        self._product = None

    def refusal(self, code: int) -> InstrumentError | None:
        return self._too_fast(self._rate_Hz) if code in TOO_FAST else None  # some tell only when they start

    @property
    def _scan_s(self) -> float:
        return scan_s(self._product or "", len(self._numbers))

    def _limit(self, wanted: Input) -> float:
        """An open thermocouple reads at or beyond the top of its type's table."""
        if wanted.unit == "°C":
            return FULL_SCALE * thermocouple_its90.get(wanted.thermocouple).range[1]
        return FULL_SCALE * self._range_V(wanted) * per_volt(wanted)

    def _range_V(self, wanted: Input) -> float:
        return (
            min(self.settings.range_V, THERMOCOUPLE_RANGE_V) if wanted.unit == "mV" else self.settings.range_V
        )

    def _too_fast(self, rate_Hz: float) -> RateRefused:
        return RateRefused(
            f"{self.settings.device} cannot sample {len(self._numbers)} input(s) at {rate_Hz:g} Hz. "
            "Choose a rate that its manual allows, or take channels out of the bench file."
        )

    def _prepare_single_readings(self) -> None:
        """Thermocouple modules and other slow ones are read on demand, and average by themselves."""
        if self.settings.average_s and all(wanted.unit not in ("°C", "mV") for wanted in self.context.inputs):
            with suppress(RateRefused):
                self.check_rate(AVERAGING_HZ)  # some devices take a higher one
                count = max(round(self.settings.average_s * self._rate_Hz), 2)
                self._set_timing(AVERAGING_HZ, "FINITE", count)
                self._averaged = count
                return
        self._new_task()
        self._averaged = 1

    def _set_timing(self, rate_Hz: float, mode: str, scans: int) -> None:
        from nidaqmx import DaqError, constants

        timing = self._task.timing
        try:
            timing.cfg_samp_clk_timing(
                rate_Hz, sample_mode=constants.AcquisitionType[mode], samps_per_chan=scans
            )
            self._rate_Hz = float(timing.samp_clk_rate)
        except DaqError as error:
            if error.error_code not in (*TOO_FAST, OUT_OF_RANGE):
                raise
            raise self._too_fast(rate_Hz) from error
        if not 0 < self._rate_Hz < math.inf:
            raise InstrumentError(f"{self.settings.device} reports a rate of {self._rate_Hz:g} Hz. Reset it.")

    def _read(self, count: int, takes_s: float) -> NDArray[np.float64]:
        values = np.empty((len(self._numbers), count))
        got = self._reader.read_many_sample(values, count, timeout=takes_s + self.settings.timeout_s)
        read = self._channel.samples if self._server else values
        if got != count or read.size != values.size:
            raise InstrumentError(ADVICE[-200284].format(device=self.settings.device))
        scales = [[per_volt(wanted)] for wanted in self.context.inputs]
        return np.multiply(read.reshape(values.shape), scales, out=values)

    def _new_task(self) -> None:
        from nidaqmx import constants
        from nidaqmx.stream_readers import AnalogMultiChannelReader
        from nidaqmx.system import Device, PhysicalChannel

        self._clear_task()
        self._task, settings = self.create_task(), self.settings
        device, channels = Device(settings.device, grpc_options=self._options()), {}
        terminal = constants.TerminalConfiguration[TERMINALS[settings.terminal]]
        for wanted, number in zip(self.context.inputs, self._numbers, strict=True):
            name, range_V = f"{settings.device}/ai{number}", self._range_V(wanted)
            if wanted.unit == "°C":
                source = "BUILT_IN" if settings.junction_C is None else "CONSTANT_USER_VALUE"
                channels[number] = self._task.ai_channels.add_ai_thrmcpl_chan(
                    name,
                    min_val=250.0 if wanted.thermocouple == "B" else -40.0,
                    max_val=min(self._limit(wanted), 1000.0),
                    thermocouple_type=constants.ThermocoupleType[wanted.thermocouple],
                    cjc_source=constants.CJCSource[source],
                    cjc_val=settings.junction_C or 0.0,
                )
                pins = PhysicalChannel(name, grpc_options=self._options())
                if terminal in (told(partial(getattr, pins, "ai_term_cfgs")) or ()):
                    channels[number].ai_term_cfg = terminal
            else:
                channels[number] = self._task.ai_channels.add_ai_voltage_chan(
                    name, terminal_config=terminal, min_val=-range_V, max_val=range_V
                )
                couple(channels[number], device, settings.coupling)
        if self._product is None:
            self._check_wiring(channels)
            self._product = told(lambda: device.product_type) or ""
        self._reader = AnalogMultiChannelReader(self._task.in_stream)
        self._reader.verify_array_shape = False  # which would ask the device at every read

    def _check_wiring(self, channels: dict[int, Any]) -> None:
        given = None if self.settings.terminal == "default" else TERMINALS[self.settings.terminal]
        found = {number: told(partial(getattr, each, "ai_term_cfg")) for number, each in channels.items()}
        self._wirings = {number: wiring.name if wiring else given for number, wiring in found.items()}
        check_pins(self.settings.device, self._wirings)

    def _clear_task(self) -> None:
        task, self._task, self._averaged = self._task, None, 0
        if task is not None:
            with self.explained():
                task.close()
