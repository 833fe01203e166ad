"""NI's gRPC device server with cards and a chassis, for NI's own client. All are wired alike."""

import re
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

import grpc
import numpy as np
from nidaqmx._stubs import nidaqmx_pb2 as messages

from simulators.endpoints import LOOPBACK
from simulators.instruments.analog_outputs import PumpInputs
from simulators.instruments.device import SENSOR_FAULTS, TERMINALS_C
from simulators.instruments.digitisers.inputs import Sampler, Terminals, thermocouple_C
from simulators.instruments.digitisers.ni_cards import AC, CARDS, DC, DIFFERENTIAL, RSE, TIMED_TASKS
from simulators.rig_controls import RigControls
from simulators.turbulence import Vector

TIMEBASE_HZ, RANGES_V = 20e6, (0.2, 1.0, 5.0, 10.0)
VERSION = {0x1272: 25, 0x1923: 5, 0x2F22: 0}
THERMOCOUPLES = {
    10047: "B",
    10055: "E",
    10072: "J",
    10073: "K",
    10077: "N",
    10082: "R",
    10085: "S",
    10086: "T",
}
CONTINUOUS, BUILT_IN_JUNCTION, MUST_BE_NEW = 10123, 10200, 1
TASK_NAME, CHANNEL_COUNT, ACTUAL_RATE, PRODUCT_TYPE = 0x1276, 0x217B, 0x1344, 0x0631
WIRING, COUPLING, WIRINGS, COUPLINGS = 0x1097, 0x0064, 0x2342, 0x2994
THERMOCOUPLE_NOISE_V, ON_DEMAND_HZ, WAIT_S = 1e-6, 20.0, 0.002
OVERFLOWS = {"overflow": -200279, "lost_scans": -200361}
LASTING = ("unplug", "silence", "busy")
ERRORS = {
    -200279: "The application is not able to keep up with the hardware acquisition.",
    -200361: "Onboard device memory overflow.",
    -200284: "Some or all of the samples requested have not yet been acquired.",
    -200077: "Requested value is not a supported value for this property.",
    -200081: "Sample rate exceeds the maximum sample rate for the number of channels specified.",
    -200332: "Specified sample rate is higher than the fastest rate supported by the device.",
    -200220: "Device identifier is invalid.",
    -200170: "Physical channel specified does not exist on this device.",
    -200197: "Device does not support this property.",
    -200088: "Task specified is invalid or does not exist.",
    -201003: "Device cannot be accessed.",
    -50103: "The specified resource is reserved.",
}


class _Refused(Exception):
    """Its argument is NI's error code."""


@dataclass(frozen=True)
class _Channel:
    number: int
    step_V: float  # 0 for a thermocouple
    thermocouple: tuple[str, float] | None = None  # its type, and the junction's temperature
    wiring: int = RSE
    coupling: int = DC

    def read(self, volts: Vector) -> Vector:
        if self.thermocouple:
            return thermocouple_C(self.thermocouple[0], volts, self.thermocouple[1])
        return np.asarray(np.clip(np.rint(volts / self.step_V), -0x8000, 0x7FFF) * self.step_V)


@dataclass(eq=False)
class _Task:
    card: str = ""
    channels: list[_Channel] = field(default_factory=list)
    rate_Hz: float = ON_DEMAND_HZ
    is_timed: bool = False
    buffer_scans: int = 0  # 0 unless it is continuous
    sampler: Sampler | None = None  # while it runs
    position: int = 0
    output: tuple[int, float] | None = None  # its number, and the top of its range


class NiServer:
    """As on the real server, a task outlives its client and goes on holding the card."""

    def __init__(self, terminals: Terminals, controls: RigControls) -> None:
        self._pumps = PumpInputs(controls)
        self._terminals, self._fault, self._lock = terminals, "", threading.RLock()
        # The last user's HeatBench was killed in the middle of a stream.
        left = _Task("dev1", [_Channel(3, 1e-4)], 1e3, True, 10_000, terminals.sampler([3], [0.0], 1e3))
        self._tasks = {re.sub(r"\W", "-", f"heatbench-{socket.gethostname()}-dev1").lower(): left}
        self._threads = ThreadPoolExecutor(8)
        self._server = grpc.server(self._threads, options=[("grpc.so_reuseport", 0)])
        service = messages.DESCRIPTOR.services_by_name["NiDAQmx"]
        handlers = {each.name: self._handler(each) for each in service.methods if hasattr(self, each.name)}
        self._server.add_generic_rpc_handlers(
            [grpc.method_handlers_generic_handler(service.full_name, handlers)]
        )
        self.ports = {"ni-daqmx": f"grpc://{LOOPBACK}:{self._server.add_insecure_port(f'{LOOPBACK}:0')}"}
        self._server.start()

    def inject(self, fault: str, count: int = 1, input_number: int | None = None) -> None:
        if fault not in (known := (*OVERFLOWS, *LASTING, *SENSOR_FAULTS, "replug", "mend")):
            raise ValueError(f"This digitiser has no fault “{fault}”. Choose from {', '.join(known)}.")
        self._fault = fault
        self._terminals.inject(fault, count, input_number)

    def close(self) -> None:
        self._server.stop(None).wait()
        self._threads.shutdown()

    def _handler(self, method: Any) -> Any:
        """Each call is a method of the same name, which returns the fields of its reply."""
        answer: Callable[..., dict[str, Any] | None] = getattr(self, method.name)
        reply = getattr(messages, method.output_type.name)
        if method.name == "ReadAnalogF64":  # packed doubles are plain bytes on the wire, and far quicker so
            reply = messages.ReadRawResponse

        def serve(request: Any, call: Any) -> Any:
            while self._fault == "silence" and call.is_active():
                time.sleep(WAIT_S)
            if not call.is_active():
                return reply()
            try:
                return reply(**(answer(request, call) or {}))
            except _Refused as refused:
                code = refused.args[0]
                call.set_trailing_metadata([("ni-error", str(code)), ("ni-samps-per-chan-read", "0")])
                call.abort(grpc.StatusCode.UNKNOWN, ERRORS[code])

        parse = getattr(messages, method.input_type.name).FromString
        return grpc.unary_unary_rpc_method_handler(serve, parse, reply.SerializeToString)

    def GetSystemInfoAttributeUInt32(self, request: Any, _call: Any) -> dict[str, Any]:
        return {"value": VERSION.get(request.attribute_raw, 0)}

    def GetDeviceAttributeString(self, request: Any, _call: Any) -> dict[str, Any]:
        card = CARDS.get(request.device_name.lower(), CARDS["dev1"])
        return {"value": card.product if request.attribute_raw == PRODUCT_TYPE else ""}

    def GetDeviceAttributeInt32(self, request: Any, _call: Any) -> dict[str, Any]:
        if request.attribute_raw != COUPLINGS:
            raise _Refused(-200197)
        return {
            "value_raw": sum({AC: 1, DC: 2}[each] for each in CARDS[request.device_name.lower()].couplings)
        }

    def GetPhysicalChanAttributeInt32(self, request: Any, _call: Any) -> dict[str, Any]:
        if request.attribute_raw != WIRINGS:
            raise _Refused(-200197)
        card, _, number = request.physical_channel.lower().partition("/ai")
        return {
            "value_raw": sum({DIFFERENTIAL: 4}.get(each, 1) for each in CARDS[card].wirings(int(number))[:2])
        }

    def GetChanAttributeInt32(self, request: Any, _call: Any) -> dict[str, Any]:
        task, place = self._channel(request)
        channel = task.channels[place]
        return {"value_raw": channel.wiring if request.attribute_raw == WIRING else channel.coupling}

    def SetChanAttributeInt32(self, request: Any, _call: Any) -> None:
        task, place = self._channel(request)
        card, channel, value = CARDS[task.card], task.channels[place], request.value_raw
        is_wiring = request.attribute_raw == WIRING
        if value not in (card.wirings(channel.number) if is_wiring else card.couplings):
            raise _Refused(-200077)
        task.channels[place] = replace(channel, **{"wiring" if is_wiring else "coupling": value})

    def CreateTask(self, request: Any, call: Any) -> dict[str, Any]:
        with self._lock:
            name = request.session_name or f"_unnamedTask<{time.monotonic_ns():X}>"
            if not (is_new := name not in self._tasks) and request.initialization_behavior == MUST_BE_NEW:
                call.abort(grpc.StatusCode.ALREADY_EXISTS, f"Cannot initialize '{name}': it exists already.")
            self._tasks.setdefault(name, _Task())
        return {"task": {"name": name}, "new_session_initialized": is_new}

    def GetTaskAttributeString(self, request: Any, _call: Any) -> dict[str, Any]:
        return {"value": request.task.name if request.attribute_raw == TASK_NAME else ""}

    def GetReadAttributeUInt32(self, request: Any, _call: Any) -> dict[str, Any]:
        return {"value": len(self._task(request).channels) if request.attribute_raw == CHANNEL_COUNT else 0}

    def CreateAOVoltageChan(self, request: Any, _call: Any) -> None:
        card, _, name = request.physical_channel.lower().partition("/")
        if card not in CARDS or self._fault == "unplug":
            raise _Refused(-200220)
        if name not in ("ao0", "ao1") or request.max_val > max(RANGES_V):
            raise _Refused(-200077 if name in ("ao0", "ao1") else -200170)
        self._task(request).output = int(name[-1]), request.max_val

    def WriteAnalogScalarF64(self, request: Any, _call: Any) -> None:
        """The output keeps its value when the task is cleared."""
        output = self._verified(request).output
        if not output or request.value > output[1]:
            raise _Refused(-200077)
        with self._terminals.lock:
            self._pumps.controls.catch_up()
            self._pumps.put(output[0], request.value)

    def GetTimingAttributeDouble(self, request: Any, _call: Any) -> dict[str, Any]:
        return {"value": self._verified(request).rate_Hz if request.attribute_raw == ACTUAL_RATE else 0.0}

    def CreateAIVoltageChan(self, request: Any, _call: Any) -> None:
        if not (ranges := [each for each in RANGES_V if each >= max(request.max_val, -request.min_val)]):
            raise _Refused(-200077)
        self._add(request, ranges[0] / 0x8000, None)

    def CreateAIThrmcplChan(self, request: Any, _call: Any) -> None:
        junction_C = TERMINALS_C if request.cjc_source_raw == BUILT_IN_JUNCTION else request.cjc_val
        self._add(request, 0.0, (THERMOCOUPLES[request.thermocouple_type_raw], junction_C))

    def CfgSampClkTiming(self, request: Any, _call: Any) -> None:
        task = self._task(request)
        task.is_timed = True
        task.rate_Hz = TIMEBASE_HZ / max(TIMEBASE_HZ // request.rate, 1)
        task.buffer_scans = max(request.samps_per_chan, 1000) if request.sample_mode_raw == CONTINUOUS else 0

    def StartTask(self, request: Any, _call: Any) -> None:
        with self._lock:
            task = self._verified(request)
            running = [each for each in self._tasks.values() if each.sampler]
            if self._fault == "busy" or any(each.card == task.card for each in running):
                raise _Refused(-50103)
            timed = [each for each in (*running, task) if each.is_timed and "mod" in each.card]
            if task in timed and len(timed) > TIMED_TASKS:
                raise _Refused(-50103)
            noise_V = [channel.step_V or THERMOCOUPLE_NOISE_V for channel in task.channels]
            task.sampler = self._terminals.sampler(
                [each.number for each in task.channels], noise_V, task.rate_Hz
            )
            task.position = 0

    def StopTask(self, request: Any, _call: Any) -> None:
        self._task(request).sampler = None

    def ClearTask(self, request: Any, _call: Any) -> None:
        with self._lock:
            self._tasks.pop(request.task.name, None)

    def ReadAnalogF64(self, request: Any, call: Any) -> dict[str, Any]:
        """A task that is not continuous answers at once, as stepped time would never reach its end."""
        task, count = self._verified(request), request.num_samps_per_chan
        if not (sampler := task.sampler):
            raise _Refused(-200284)
        deadline = time.monotonic() + request.timeout
        while task.buffer_scans and sampler.taken < task.position + count:
            if time.monotonic() > deadline or not call.is_active():
                raise _Refused(-200284)
            time.sleep(WAIT_S)
        if task.buffer_scans and self._fault in OVERFLOWS:
            code, self._fault = OVERFLOWS[self._fault], ""
            task.buffer_scans = -1  # nothing more can be read
            raise _Refused(code)
        if task.buffer_scans and sampler.taken - task.position > task.buffer_scans:
            raise _Refused(-200279)
        volts = sampler.scans(task.position, count, is_stream=bool(task.buffer_scans))
        volts = _as_converted(task, volts)
        task.position += count
        rows = [channel.read(row).astype("<f8") for channel, row in zip(task.channels, volts, strict=True)]
        return {"read_array": b"".join(row.tobytes() for row in rows), "samps_read": count}

    def _task(self, request: Any) -> _Task:
        if request.task.name not in self._tasks:
            raise _Refused(-200088)
        return self._tasks[request.task.name]

    def _channel(self, request: Any) -> tuple[_Task, int]:
        task, number = self._task(request), int(request.channel.rpartition("/ai")[2])
        return task, [channel.number for channel in task.channels].index(number)

    def _verified(self, request: Any) -> _Task:
        task = self._task(request)
        if self._fault == "unplug":
            raise _Refused(-201003)
        card = CARDS.get(task.card, CARDS["dev1"])
        fastest_Hz, in_all_Hz = card.fastest_Hz, card.in_all_Hz
        if task.rate_Hz > fastest_Hz or task.rate_Hz * len(task.channels) > in_all_Hz:
            raise _Refused(-200332 if task.rate_Hz > fastest_Hz else -200081)
        return task

    def _add(self, request: Any, step_V: float, thermocouple: tuple[str, float] | None) -> None:
        card, _, name = request.physical_channel.lower().partition("/")
        if card not in CARDS or self._fault == "unplug":
            raise _Refused(-200220)
        span = re.fullmatch(r"ai(\d+)(?::(\d+))?", name)
        if not span or int(span[2] or span[1]) >= CARDS[card].inputs:
            raise _Refused(-200170)
        task = self._task(request)
        task.card = card
        for number in range(int(span[1]), int(span[2] or span[1]) + 1):
            offered = CARDS[card].wirings(number)
            wiring = (
                offered[0]
                if thermocouple or request.terminal_config_raw == -1
                else request.terminal_config_raw
            )
            if wiring not in offered:
                raise _Refused(-200077)
            task.channels.append(_Channel(number, step_V, thermocouple, wiring, CARDS[card].couplings[0]))


def _as_converted(task: _Task, volts: Vector) -> Vector:
    """Only the task's own inputs are taken to be wired. The others rest at 0 V."""
    card, numbers = CARDS[task.card], [channel.number for channel in task.channels]
    for row, channel in zip(volts, task.channels, strict=True):
        if (
            card.multiplexed
            and channel.wiring == DIFFERENTIAL
            and channel.number + card.inputs // 2 in numbers
        ):
            row -= volts[numbers.index(channel.number + card.inputs // 2)]
        if channel.coupling == AC:
            row -= row.mean()
    if repeats := int(card.conversion_s * (len(numbers) + 2) * task.rate_Hz) * task.is_timed:
        return volts[:, np.arange(volts.shape[1]) // repeats * repeats]
    return volts
