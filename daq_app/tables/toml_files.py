"""Probe, rig, bench and set-up files: TOML checked by a pydantic model, with errors that say what to do."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from daq_app.problems import InputError
from daq_app.tables.formats.decoding import read_text
from daq_app.tables.limits import KEY_PARTS

Model = TypeVar("Model", bound=BaseModel)

MOST_FAULTS = 3
_DECIMAL_COMMA = re.compile(r"""=\s*["']?([-+]?\d+,\d+(?:[eE][-+]?\d+)?)["']?\s*(?:#.*)?$""")
_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_LONG_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_PART}\.){{{KEY_PARTS}}}", re.MULTILINE)
_HINTS = (
    (r"""=\s*"[^"]*\\""", "Write a path with single quotes, as in 'C:\\data', or with forward slashes."),
    (r"[“”„‘’]", 'Use straight quotes ("), not those of a word processor.'),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "A number needs a digit on both sides of the point, as in 0.5."),
    (
        r"=\s*[-+]?[\d.]+([eE][-+]?\d+)?\s*[^\s\d#.eE]",
        "Give the number alone: its unit is in the key's name.",
    ),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true or false in small letters."),
    (r"=\s*[^\W\d]", 'Put text in quotes, as in material = "tungsten".'),
)


class StrictModel(BaseModel):
    """Of a user's file, in which an unknown key or a number that is not finite is a mistake."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path), str(path))


def parse_toml(text: str, source: str) -> dict[str, Any]:
    """`source` names the text in messages."""
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\xa0", " ")
    text = re.sub(r"−(?=\d)", "-", text)
    if long := _LONG_KEY.search(text):
        number = text.count("\n", 0, long.end()) + 1
        raise InputError(
            f"{source}, line {number}: a key has over {KEY_PARTS} parts. Check that it is the right file."
        )
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_explain_syntax(text, source, str(error))) from error


def load_model(path: Path, model: type[Model]) -> Model:
    return validate(read_toml(path), model, str(path))


def validate(values: Mapping[str, Any], model: type[Model], source: str) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise input_error(error, source, model) from error


def input_error(error: ValidationError, source: str, model: type[BaseModel] | None = None) -> InputError:
    """With the `model`, a misspelt key is answered with the nearest right one."""
    faults = error.errors()
    known = set(_keys(model, set())) | {str(f["loc"][-1]) for f in faults if f["type"] == "missing"}
    meant = {
        fault["loc"]: _nearest(str(fault["loc"][-1]), known)
        for fault in faults
        if fault["type"] == "extra_forbidden"
    }
    sentences = [
        _explain(fault, meant.get(fault["loc"]))
        for fault in faults
        if fault["type"] != "missing" or fault["loc"][-1] not in meant.values()
    ]
    more = f" The file has {len(sentences)} faults in all." if len(sentences) > MOST_FAULTS else ""
    return InputError(f"{source}: {' '.join(sentences[:MOST_FAULTS])}{more}")


def _explain(fault: Mapping[str, Any], meant: str | None) -> str:
    key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in fault["loc"])
    message, given = fault["msg"].removeprefix("Value error, ").rstrip("."), fault["input"]
    if fault["type"] == "missing":
        return f"The key {key} is missing; add it."
    if fault["type"] == "extra_forbidden":
        return f"The key {key} is unknown; " + (f"did you mean {meant}?" if meant else "remove it.")
    if isinstance(given, str) and (comma := _DECIMAL_COMMA.match(f"={given}")):
        return f"{key}: {_use_a_point(comma[1])}"
    if message.startswith("Input should"):
        rule = message.removeprefix("Input ").split(", unable")[0]
        rule = rule.replace("less than or equal to", "at most").replace(
            "greater than or equal to", "at least"
        )
        return f"{key} {rule}, not {repr(given)[:60]}."
    return f"{key}: {message}." if key else f"{message}."


def _explain_syntax(text: str, source: str, reason: str) -> str:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r"at line (\d+)", reason)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()[:80]
    if comma := _DECIMAL_COMMA.search(line):
        remedy = _use_a_point(comma[1])
    elif "overwrite" in reason or "twice" in reason:
        remedy = "This is given twice; remove one."
    else:
        hints = (hint for pattern, hint in _HINTS if re.search(pattern, line))
        remedy = next(hints, f"{reason.split(' (at ')[0]}; a line should read key = value.")
    shown = "".join(c if c.isprintable() else " " for c in line)
    return f"{source}, line {number}: cannot read “{shown}”. {remedy}"


def _use_a_point(number: str) -> str:
    return (
        f"This file takes a decimal point, not a decimal comma: write {number.replace(',', '.')}, unquoted."
    )


def _nearest(key: str, known: set[str]) -> str | None:
    by_lower = {name.lower(): name for name in known if name != key}
    return next((by_lower[name] for name in difflib.get_close_matches(key.lower(), by_lower, 1)), None)


def _keys(annotation: Any, seen: set[type]) -> Iterator[str]:
    """The keys of a model and of all models within it."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel) and annotation not in seen:
        seen.add(annotation)
        for name, field in annotation.model_fields.items():
            yield field.alias or name
            yield from _keys(field.annotation, seen)
    for inner in get_args(annotation):
        yield from _keys(inner, seen)
