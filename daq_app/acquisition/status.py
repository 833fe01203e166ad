"""What every kind of run has in common, folded from its events."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from daq_app.acquisition.records import Event
from daq_app.presentation.notation import show_duration
from daq_app.problems import LabWarning

Phase = Literal["running", "paused", "finished", "stopped", "failed"]
UNSAFE = "unsafe"  # the code of the alarm for a safe state that was not confirmed


@dataclass(frozen=True)
class Prompt:
    number: int
    topic: str
    text: str
    unit: str | None  # None: to be confirmed rather than answered with a value


@dataclass(frozen=True)
class RunStatus:
    phase: Phase = "running"
    activity: str = "Connecting to the instruments"
    done: int = 0
    total: int = 0
    prompts: tuple[Prompt, ...] = ()
    alarms: Mapping[str, LabWarning] = field(default_factory=dict)  # those in force, by key
    warnings: Mapping[str, LabWarning] = field(default_factory=dict)  # the first alarm of each key, and gaps
    warned: tuple[
        LabWarning, ...
    ] = ()  # the warnings that were no alarms, which front ends show as they come
    identities: Mapping[str, str] = field(default_factory=dict)  # by role
    notes: tuple[tuple[float, str], ...] = ()

    @property
    def ended(self) -> bool:
        return self.phase not in ("running", "paused")

    @property
    def unsafe(self) -> list[str]:
        """What the operator must now switch off by hand."""
        return [alarm.message for alarm in self.alarms.values() if alarm.code == UNSAFE]

    @property
    def unsafe_roles(self) -> list[str]:
        return [key.removeprefix(f"{UNSAFE} ") for key, alarm in self.alarms.items() if alarm.code == UNSAFE]

    def exit_status(self, interrupts: Sequence[int] = ()) -> int:
        """`interrupts` are the statuses of the signals caught. An unsafe bench outranks them."""
        if self.unsafe:
            return 1
        return interrupts[0] if interrupts else {"finished": 0, "stopped": 130}.get(self.phase, 1)

    def after(self, event: Event) -> "RunStatus":
        data = event.data
        match event.kind:
            case "activity":
                return replace(self, **data)
            case "connected":
                return replace(self, identities={**self.identities, data["role"]: data["identity"]})
            case "paused" | "unpaused":
                return replace(self, phase="paused" if event.kind == "paused" else "running")
            case "prompted" | "answered" | "withdrawn":
                return replace(self, prompts=self._prompts_after(event))
            case "alarm" | "alarm_cleared":
                return self._alarms_after(event)
            case "note":
                return replace(self, notes=(*self.notes, (event.time_s, data["text"])))
            case "resumed":
                how = "paused" if self.phase == "finished" else "was interrupted"  # as for a script's plan
                gap = LabWarning(
                    "gap", f"The run {how} at {show_duration(data['gap_start_s'])} and resumed later."
                )
                warnings = {**self.warnings, f"gap {event.time_s}": gap}
                return replace(self, phase="running", prompts=(), alarms={}, warnings=warnings)
            case "cautioned":
                warning = LabWarning(data["code"], data["message"])
                warnings = {**self.warnings, f"warning {event.time_s}": warning}
                return replace(self, warnings=warnings, warned=(*self.warned, warning))
            case "stalled":
                start = show_duration(data["start_s"])
                stall = LabWarning(
                    "stall",
                    f"HeatBench stood still for {data['length_s']:.0f} s at {start}: "
                    "the PC slept or was overloaded. Nothing was measured or watched meanwhile.",
                )
                return replace(self, warnings={**self.warnings, f"stall {event.time_s}": stall})
            case "ended":
                done = data.get("done", self.done)
                return replace(self, phase=data["phase"], activity=data["message"], prompts=(), done=done)
        return self

    def _prompts_after(self, event: Event) -> tuple[Prompt, ...]:
        data = event.data
        if event.kind == "prompted":
            return (*self.prompts, Prompt(data["number"], data["topic"], data["text"], data["unit"]))
        return tuple(prompt for prompt in self.prompts if prompt.number != data["number"])

    def _alarms_after(self, event: Event) -> "RunStatus":
        key = event.data["key"]
        if event.kind == "alarm_cleared":
            return replace(
                self, alarms={other: alarm for other, alarm in self.alarms.items() if other != key}
            )
        alarm = LabWarning(event.data["code"], event.data["message"])
        past = LabWarning(alarm.code, f"Alarm at {show_duration(event.time_s)}: {alarm.message}")
        warnings = self.warnings if key in self.warnings else {**self.warnings, key: past}
        return replace(self, alarms={**self.alarms, key: alarm}, warnings=warnings)
