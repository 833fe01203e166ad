"""Events in words."""

from daq_app.acquisition.records import Event
from daq_app.presentation.notation import words_and_unit

_WORDS = ("text", "message", "activity", "reason", "identity")
_NOT_SHOWN = ("traceback", "bench", "main_result")


def describe_event(event: Event) -> str:
    if words := next((event.data[key] for key in _WORDS if event.data.get(key)), None):
        return str(words)
    if event.kind == "stalled":
        return f"HeatBench stood still for {event.data['length_s']:.0f} s"
    shown = {key: value for key, value in event.data.items() if key not in _NOT_SHOWN}
    return ", ".join(_fact(key, value) for key, value in shown.items() if value not in (None, [], ()))


def _fact(key: str, value: object) -> str:
    words, unit = words_and_unit(key)
    if isinstance(value, bool):
        return words if value else f"not {words}"
    if isinstance(value, list | tuple):
        value = " / ".join(map(str, value))
    return f"{words} {format(value, '.6g' if isinstance(value, float) else '')} {unit}".rstrip()
