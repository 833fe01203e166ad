"""Named properties of any of PyMeasure's instrument classes, as a sensor.

A bench file is data: it names an instrument class and its properties, and can have nothing else called.
"""

import difflib
import importlib
import inspect
import numbers
import re
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from drivers.driver import Context, Driver
from drivers.links.link import is_visa
from drivers.roles import InstrumentError, Missing, Reading
from drivers.scpi import NO_READING
from drivers.settings import Commands, TextSettings

PACKAGE = "pymeasure.instruments"
ABSENT = 'this driver needs PyMeasure. Install it beside HeatBench with `pip install "PyMeasure>=0.16"`'
MOST_STRAY_REPLIES, MOST_TIMEOUTS = 20, 4
_NAME = r"[A-Za-z]\w*"
_STEP = re.compile(rf"({_NAME})(?:\[(\w+)\])?", re.ASCII)


def _class_name(text: str) -> str:
    if not re.fullmatch(rf"({_NAME}\.)+{_NAME}", text := text.removeprefix(f"{PACKAGE}."), re.ASCII):
        raise ValueError('give the maker and the class as PyMeasure writes them, as in "hp.HP34401A"')
    return text


def _property_name(text: str) -> str:
    if not all(map(_STEP.fullmatch, text.split("."))):
        raise ValueError('name a property, as in "voltage", "input_A.celsius" or "reading[0]"')
    return text


class PyMeasureSettings(TextSettings):
    instrument: Annotated[str, AfterValidator(_class_name)] = Field(
        title="PyMeasure class", description="The maker's module and the class, such as hp.HP34401A."
    )
    properties: Annotated[
        tuple[Annotated[str, AfterValidator(_property_name)], ...],
        BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
    ] = Field(
        min_length=1,
        title="Properties to read",
        description="By their names in PyMeasure, such as voltage. A channel's input is a place in this "
        "list.",
    )
    reset: bool = Field(
        True,
        title="Reset it first",
        description="Clears what the last user left in a SCPI instrument. Untick it for one that controls "
        "something.",
    )
    set_up: Commands = Field((), title="Set-up commands", description="Sent as they are, on connecting.")


class PyMeasureSensor(Driver):
    title = "Any instrument that PyMeasure knows"
    first_input = 1
    settings: PyMeasureSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        names = self.settings.properties
        is_alone = len(names) == 1 and [wanted.number for wanted in context.inputs] == [None]
        places = [1] if is_alone else self.input_numbers(range(1, len(names) + 1))
        self._names = [names[place - 1] for place in places]
        self._class = instrument_class(self.settings.instrument)
        self._instrument: Any = None
        self._lock = threading.RLock()
        self._is_reset = self._out_of_step = False

    def connect(self) -> str:
        with self._lock:
            instrument = self._opened()
            for name in self._names:
                _owner(instrument, name)
            with self._explained():
                identity = instrument.id if _speaks_scpi(instrument) else instrument.name
            return f"{identity} (through PyMeasure's {self._class.__name__})"

    def measure(self) -> list[Reading]:
        with self._lock:
            return [self._read(name) for name in self._names]

    def close(self) -> None:
        """Not PyMeasure's `shutdown`, which would switch a source or a controller off."""
        with self._lock:
            instrument, self._instrument = self._instrument, None
            if instrument:
                _hang_up(instrument)

    def _read(self, name: str) -> Reading:
        owner, attribute, index = _owner(self._opened(), name)
        try:
            with self._explained():
                value = getattr(owner, attribute)
        except InstrumentError as error:
            return Missing("instrument", f"{name}: {error}")
        if index is not None and (value := _item(value, index)) is None:
            return Missing("not_a_number", f"{name}: the instrument's reply has no such item.")
        if not isinstance(value, numbers.Real):
            advice = f' Choose an item, as in "{name}[0]".' * isinstance(value, list | tuple)
            return Missing("not_a_number", f"{name} gives {value!a:.60}, which is no number.{advice}")
        if not abs(float(value)) < NO_READING:
            return Missing("overload", f"{name} is overloaded or open. Check the wiring and the range.")
        return float(value)

    def _opened(self) -> Any:
        if self._instrument is None:
            with self._explained():
                self._instrument = instrument = self._construct()
                # Only once, as a reset could switch the shunt under a wire that a run is heating.
                if self.settings.reset and not self._is_reset and _speaks_scpi(instrument):
                    instrument.write("*RST;*CLS")
                for command in self.settings.set_up:
                    instrument.write(command)
            if self._out_of_step:
                self._drop_late_replies()
            self._is_reset = True
        return self._instrument

    def _construct(self) -> Any:
        """The class knows its instrument's line, so only keys that the file gives replace its choices."""
        line = _line_settings(self.settings)
        keys = line | {"visa_library": self.settings.visa_library, "tcpip": {"read_termination": "\n"}}
        while True:
            try:
                with warnings.catch_warnings(action="ignore", category=FutureWarning):
                    instrument = self._class(_resource(self.settings.port), **keys)
                break
            except TypeError as error:  # a class that fixes a key takes it no second time
                if not (fixed := [key for key in keys if f"argument '{key}'" in str(error)]):
                    raise
                del keys[fixed[0]]
        for key in line.keys() - keys.keys():
            setattr(instrument.adapter.connection, key, line[key])
        return instrument

    def _drop_late_replies(self) -> None:
        """One comes just ahead of the next answer, and would pass for it."""
        owner, attribute, _ = _owner(self._instrument, self._names[0])
        with self._explained():
            with suppress(Exception):
                getattr(owner, attribute)
            with suppress(Exception):  # a timeout, once the line is quiet
                for _ in range(MOST_STRAY_REPLIES):
                    self._instrument.adapter.connection.read_raw()
        self._out_of_step = False

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """VISA's timeout starts again with each byte, so a reply without an end is cut off from outside."""
        watch = threading.Timer(MOST_TIMEOUTS * self.settings.timeout_s, lambda: _hang_up(self._instrument))
        watch.daemon = True
        watch.start()
        try:
            yield
        except Exception as error:  # PyMeasure's classes and VISA's backends raise anything
            self._out_of_step = self._is_reset
            self.close()
            words = " ".join(str(error).split())[:200]
            raise InstrumentError(
                f"PyMeasure's {self._class.__name__} on {self.settings.port} fails ({type(error).__name__}: "
                f"{words}). Check the port, the cable and set_up."
            ) from error
        finally:
            watch.cancel()


def instrument_class(name: str) -> type:
    """Raises ValueError for anything but one of PyMeasure's own instruments."""
    try:
        base = importlib.import_module(PACKAGE).Instrument
    except ImportError as error:
        raise ValueError(ABSENT) from error
    maker, _, model = name.rpartition(".")
    try:
        module = importlib.import_module(f"{PACKAGE}.{maker}")
    except Exception as error:  # some makers' modules need libraries of their own
        raise ValueError(
            f"instrument: PyMeasure cannot load {maker} ({error}). Check its spelling"
        ) from error
    classes = {
        key: found
        for key, found in vars(module).items()
        if isinstance(found, type) and issubclass(found, base) and found is not base
    }
    if model not in classes:
        raise ValueError(f"instrument: PyMeasure's {maker} has no instrument {model}{_hint(model, classes)}")
    return classes[model]


def _owner(instrument: Any, name: str) -> tuple[Any, str, str | None]:
    """The object that has the property, its name there, and the item that is wanted of its value."""
    *path, (attribute, index) = (step.groups() for step in _STEP.finditer(name))
    owner = instrument
    for part, item in path:
        owner = inspect.getattr_static(owner, part, None)
        owner = owner if item is None else _item(owner, item)
        if not type(owner).__module__.startswith(PACKAGE):
            raise InstrumentError(f"properties: in {name}, {part} is no channel of this instrument.")
    known = [key for key, _ in inspect.getmembers(type(owner), lambda member: isinstance(member, property))]
    if attribute not in known:
        raise InstrumentError(
            f"properties: {type(owner).__name__} has no property {attribute}{_hint(attribute, known)}."
        )
    return owner, attribute, index


def _item(items: Any, key: str) -> Any:
    if isinstance(items, list | tuple):
        items = dict(enumerate(items))
    return {str(each): item for each, item in items.items()}.get(key) if isinstance(items, Mapping) else None


def _hint(name: str, known: Sequence[str] | Mapping[str, Any]) -> str:
    close = difflib.get_close_matches(name, list(known), 3, 0.5)
    return f"; the closest are {', '.join(close)}" if close else ""


def _speaks_scpi(instrument: Any) -> bool:
    mixin = importlib.import_module(PACKAGE).SCPIMixin
    return isinstance(instrument, mixin) or bool(getattr(instrument, "SCPI", False))


def _hang_up(instrument: Any) -> None:
    with suppress(Exception):
        instrument.adapter.close()


def _resource(port: str) -> str:
    if is_visa(port):
        return port
    if address := re.fullmatch(r"(?:socket|tcp)://(.+):(\d+)", port):
        return f"TCPIP::{address[1]}::{address[2]}::SOCKET"
    return f"ASRL{re.sub(r'(?i)^COM', '', port)}::INSTR"


def _line_settings(settings: PyMeasureSettings) -> dict[str, Any]:
    from drivers.links.visa import serial_attributes  # slow to import, and most benches do without

    given = {
        "terminator": {"write_termination": settings.terminator},
        "reply_terminator": {"read_termination": settings.reply_terminator},
    }
    if _resource(settings.port).upper().startswith("ASRL"):
        given |= serial_attributes(settings)
    chosen = (given[key] for key in given.keys() & settings.model_fields_set)
    return {"timeout": round(1000 * settings.timeout_s)} | {k: v for each in chosen for k, v in each.items()}
