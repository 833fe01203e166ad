"""Numbers as people type and read them."""

import math
import re

from daq_app.problems import InputError

MISSING = "—"
# A key's ending, and the unit that it stands for. The longer come first.
_KEY_UNITS = {
    "W_m2K": "W/(m² K)",
    "J_kgK": "J/(kg K)",
    "per_K2": "1/K²",
    "per_K": "1/K",
    "W_mK": "W/(m K)",
    "kg_m3": "kg/m³",
    "m2_s2": "m²/s²",
    "m2_s3": "m²/s³",
    "m2_s": "m²/s",
    "mm_s": "mm/s",
    "m_s": "m/s",
    "l_h": "l/h",
    "W_K": "W/K",
    "percent": "%",
    "ohm": "Ω",
    "C": "°C",
    "m2": "m²",
} | {unit: unit for unit in ("kPa", "Hz", "mm", "m", "s", "K", "V", "A", "W")}


def parse_number(text: str, what: str = "The value") -> float:
    """One typed number, with a decimal point or comma."""
    try:
        value = float(text.strip().replace("−", "-").replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{what} must be a number, such as 1.5 or 1,5; got “{text.strip()}”.")
    return value


def parse_numbers(text: str, what: str) -> tuple[float, ...]:
    """A typed list: `1.1,1.2`, `1.1, 1.2`, or with decimal commas `1,1; 1,2` and `1,1 1,2`."""
    text = text.strip()
    commas_separate = ";" not in text and ("." in text or not re.search(r"\s", text))
    parts = [part for part in re.split(r"[,\s]+" if commas_separate else r",?[;\s]+", text) if part]
    if not parts:
        raise InputError(f"{what}: give at least one number.")
    return tuple(parse_number(part, f"{what}: each entry") for part in parts)


def parse_speed(text: str | None) -> float | None:
    if text is None:
        return None
    speed = (
        math.inf if text.lower() == "max" else parse_number(text.rstrip("xX"), "--speed, unless it is max,")
    )
    if speed <= 0:
        raise InputError("--speed must be above 0, or max.")
    return speed


def show(value: float | None, spec: str = ".4g") -> str:
    """A number for display, or a dash where there is none."""
    return format(value, spec) if value is not None and math.isfinite(value) else MISSING


def show_with_uncertainty(value: float | None, uncertainty: float | None) -> str:
    """`value ± uncertainty`, both rounded to the uncertainty's second digit."""
    if value is None or not math.isfinite(value):
        return MISSING
    if uncertainty is None or not math.isfinite(uncertainty) or uncertainty <= 0:
        return show(value, ".5g")
    places = 1 - math.floor(math.log10(float(f"{uncertainty:.1e}")))
    return " ± ".join(f"{round(each, places) + 0.0:.{max(places, 0)}f}" for each in (value, uncertainty))


def show_duration(seconds: float) -> str:
    """Elapsed time as m:ss, or h:mm:ss from one hour on."""
    minutes, second = divmod(int(seconds), 60)
    hour, minute = divmod(minutes, 60)
    return f"{hour}:{minute:02}:{second:02}" if hour else f"{minute}:{second:02}"


def words_and_unit(key: str) -> tuple[str, str]:
    """“wire velocity” and “m/s” from `wire_velocity_m_s`. The unit is empty where the key has none."""
    ending = next((ending for ending in _KEY_UNITS if key.endswith(f"_{ending}")), "")
    return key.removesuffix(f"_{ending}").replace("_", " "), _KEY_UNITS.get(ending, "")


def shut_down_list(steps: list[str], separator: str = "\n") -> str:
    numbered = separator.join(f"{number}. {step}" for number, step in enumerate(steps, 1))
    return f"The rig is still on. Shut it down by hand:{separator.lstrip(';')}{numbered}"
