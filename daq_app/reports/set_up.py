"""A stored set-up in words and units, for people."""

from collections.abc import Iterator, Mapping
from typing import Any

from daq_app.hotwire.calibration.file import Calibration
from daq_app.hotwire.probes.probe import Probe
from daq_app.presentation.notation import MISSING, words_and_unit
from daq_app.presentation.views import ResultTable

WORDS = {
    "kind": "Kind",
    "overheat": "Overheat ratio N",
    "overheats": "Overheat ratios N",
    "uncertainty": "U95 at which a point ends",
    "shortest": "Shortest dwell",
    "settling": "Wait after a move",
    "rate": "Sampling rate",
    "velocity": "Tunnel's velocity",
    "turbulence": "Turbulence of a simulated tunnel",
    "reference": "Uncertainty of the reference velocity",
    "lowest": "Fitted from",
    "air": "Air's temperature, as given",
    "size": "Body's size",
    "source": "Log",
    "origin": "The log's time at 0 s",
    "started": "The log's date",
    "is bandwidth chosen": "Bandwidth chosen from the noise",
    "h source": "Source of h",
    "measure cold resistance": "Cold resistance measured",
    "wall offset": "Added to every y",
}
VALUES = {"king": "King's law", "boundary-layer": "boundary layer"}
NOT_SETTINGS = ("save_as", "overwrite", "cautions")
UNNAMED_GROUPS = ("record", "bench")


def set_up_tables(setup: Mapping[str, Any], simulated: bool) -> list[ResultTable]:
    """The settings, and the calibration if there is one. The probe has a table of its own."""
    rows = [row for row in _rows(setup) if row[0] != "Probe" and (simulated or row[0] != WORDS["turbulence"])]
    if "record" in setup:
        rows = [("Longest dwell" if name == "Duration" else name, value) for name, value in rows]
    tables = [ResultTable("Settings", ["Setting", "Value"], rows)]
    if keys := setup.get("record", setup).get("calibration"):
        tables.append(_calibration_table(Calibration.model_validate(keys)))
    return tables


def changes_table(recorded: Mapping[str, Any], used: Mapping[str, Any]) -> ResultTable:
    old, new = (dict(_rows(setup, whole_probe=True)) for setup in (recorded, used))
    rows = [
        (k[0].lower() + k[1:], old.get(k, MISSING), new.get(k, MISSING))
        for k in old | new
        if old.get(k) != new.get(k)
    ]
    return ResultTable("What was changed", ["Key", "As recorded", "Re-analysed"], rows)


def _rows(setup: Mapping[str, Any], group: str = "", whole_probe: bool = False) -> Iterator[tuple[str, str]]:
    for key, value in setup.items():
        if key in NOT_SETTINGS or value in (None, "", []) or (key == "origin_s" and not value):
            continue
        words, unit = words_and_unit(key)
        name = f"{group}: {words}" if group else WORDS.get(words, words[:1].upper() + words[1:])
        if key == "probe" and not whole_probe:
            yield name, Probe.model_validate(value).describe()
        elif key in ("calibration", "drift"):
            described = Calibration.model_validate(value.get("after", value)).describe()
            yield "Calibration" + " after the run" * (key == "drift"), described
        elif isinstance(value, Mapping):
            yield from _rows(value, group if key in UNNAMED_GROUPS else name, whole_probe)
        else:
            yield name, f"{_in_words(value)} {unit * (not isinstance(value, str))}".strip()


def _in_words(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_in_words, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.7g}" if isinstance(value, float) else VALUES.get(str(value), str(value))


def _calibration_table(calibration: Calibration) -> ResultTable:
    king = calibration.king
    rows = {
        "King's law E² = A + B Uⁿ": king and f"A = {king.a:.6g}, B = {king.b:.6g}, n = {king.n:.4f} (V, m/s)",
        "Its largest error": king and f"{calibration.error_percent('king'):.2f} %",
        "Polynomial U(E), from the constant up": ", ".join(f"{term:.6g}" for term in calibration.polynomial),
        "The polynomial's largest error": f"{calibration.error_percent('polynomial'):.2f} %",
        "Voltages": "{:.4g} to {:.4g} V".format(*calibration.voltage_range_V),
    }
    numbers = {
        "Resistance held, with the leads": (calibration.resistance_ohm, "Ω"),
        "Series resistance": (calibration.series_resistance_ohm or None, "Ω"),
        "Wire's temperature": (calibration.wire_C, "°C"),
        "Air's temperature": (calibration.air_temperature_C, "°C"),
        "Air's pressure": (calibration.pressure_kPa, "kPa"),
        "Uncertainty of the reference velocity": (calibration.reference_percent, "%"),
    }
    rows |= {name: f"{value:.5g} {unit}" for name, (value, unit) in numbers.items() if value is not None}
    return ResultTable(
        "Calibration", ["Quantity", "Value"], [(name, text) for name, text in rows.items() if text]
    )
