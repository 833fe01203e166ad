"""Units as they are spelt in headers, and conversion between them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Unit:
    """A value in the first unit of its quantity is (value - zero) * factor."""

    symbol: str
    quantity: str
    factor: float = 1.0
    zero: float = 0.0


_US_GALLON_L, _CUBIC_FOOT_L, _POUND_KG = 3.785411784, 28.316846592, 0.45359237
_OF_STEAM = {"psi": 6894.757, "bar": 1e5, "kPa": 1e3}

# Each quantity's first unit is the one in which the laboratory works: symbol, factor, other spellings.
_QUANTITIES: dict[str, list[tuple[str, float, str]]] = {
    "temperature": [
        (
            "°C",
            1,
            "C oC C° ?C \ufffdC Â°C degC degreeC degreesC gradC Celsius degCelsius degreesCelsius °С С",
        ),
        ("K", 1, "°K degK kelvin К"),
        ("°F", 5 / 9, "F oF degF degreeF degreesF Fahrenheit degreesFahrenheit"),
    ],
    "volume flow": [
        ("l/h", 1, "lph lhr lh-1 dm3/h л/ч"),
        ("l/min", 60, "lpm lmin l/m lmin-1 dm3/min л/мин"),
        ("l/s", 3600, "lps ls-1 dm3/s л/с"),
        ("ml/min", 0.06, "cm3/min mlmin ccmin cc/min ccm ccpm mlpm cm3min-1 mlmin-1 мл/мин"),
        ("ml/s", 3.6, "cm3/s cc/s cm3s-1 mls-1 мл/с"),
        ("ml/h", 1e-3, "cm3/h cc/h"),
        ("m³/h", 1000, "cmh m3h m3h-1 м3/ч"),
        ("m³/min", 6e4, ""),
        ("m³/s", 3.6e6, "m3s-1 м3/с"),
        ("gpm", 60 * _US_GALLON_L, "gal/min usgpm usgal/min"),
        ("gph", _US_GALLON_L, "gal/h usgph usgal/h"),
        ("igpm", 60 * 4.54609, "ukgpm impgpm ukgal/min impgal/min"),
        ("ft³/h", _CUBIC_FOOT_L, "cfh"),
        ("ft³/min", 60 * _CUBIC_FOOT_L, "cfm"),
        ("ft³/s", 3600 * _CUBIC_FOOT_L, "cfs"),
    ],
    "mass flow": [
        ("kg/s", 1, "kgs kgs-1 кг/с"),
        ("kg/min", 1 / 60, "кг/мин"),
        ("kg/h", 1 / 3600, "kgh kghr kgh-1 кг/ч"),
        ("g/s", 1e-3, "gs-1 г/с"),
        ("g/min", 1e-3 / 60, ""),
        ("t/h", 1 / 3.6, ""),
        ("lb/s", _POUND_KG, "lbm/s lbs/s"),
        ("lb/min", _POUND_KG / 60, "lbmin lbm/min lbs/min"),
        ("lb/h", _POUND_KG / 3600, "lbm/h lbs/h pph"),
    ],
    "current": [("A", 1, "amp amps ampere amperes ADC А"), ("mA", 1e-3, "mADC мА"), ("µA", 1e-6, "uA мкА")],
    "voltage": [("V", 1, "volt volts VDC В"), ("mV", 1e-3, "mVDC мВ"), ("µV", 1e-6, "uV мкВ")],
    "resistance": [("Ω", 1, "ohm ohms Ом"), ("mΩ", 1e-3, "mohm мОм"), ("kΩ", 1e3, "kohm кОм")],
    "length": [
        ("m", 1, "metre meter м"),
        ("cm", 1e-2, "см"),
        ("mm", 1e-3, "мм"),
        ("µm", 1e-6, "um мкм"),
        ("inch", 0.0254, "inches"),
        ("ft", 0.3048, "feet"),
    ],
    "velocity": [
        ("m/s", 1, "ms-1 м/с"),
        ("cm/s", 1e-2, "см/с"),
        ("mm/s", 1e-3, "мм/с"),
        ("km/h", 1 / 3.6, "км/ч"),
        ("ft/s", 0.3048, "fps"),
        ("ft/min", 0.00508, "fpm"),
        ("mph", 0.44704, ""),
    ],
    "time": [
        ("s", 1, "sec secs second seconds sek с сек 秒"),
        ("ms", 1e-3, "msec millis milliseconds мс"),
        ("µs", 1e-6, "us usec мкс"),
        ("min", 60, "mins minute minutes мин 分"),
        ("h", 3600, "hr hrs hour hours ч"),
        ("d", 86400, "day days"),
    ],
    "heat transfer coefficient": [("W/(m² K)", 1, "W/m2/K Wm-2K-1 W/m2°C Вт/м2К"), ("kW/(m² K)", 1e3, "")],
    "power": [("W", 1, "watt watts Вт"), ("mW", 1e-3, "мВт"), ("kW", 1e3, "кВт"), ("Btu/h", 0.29307107, "")],
    "pressure": [
        ("Pa", 1, "Па pascal N/m2"),
        ("hPa", 100, "mbar"),
        ("kPa", 1e3, "кПа"),
        ("bar", 1e5, "бар"),
        ("mmH₂O", 9.80665, "mmWC mmWG mmWS mmAq mmwater mmofwater mmCE"),
        ("cmH₂O", 98.0665, "cmWC cmWS cmwater cmofwater"),
        ("inH₂O", 249.089, "inWC inWG iwc iwg iw inchH2O inchesH2O inwater inofwater inchesofwater"),
        ("torr", 133.322, "mmHg"),
        ("inHg", 3386.39, ""),
        ("psi", 6894.757, ""),
        ("MPa", 1e6, ""),
        # Gauge and absolute, for whoever needs to know.
        *(
            (f"{unit}{kind[0]}", factor, f"{unit}{kind}")
            for unit, factor in _OF_STEAM.items()
            for kind in ("gauge", "abs")
        ),
    ],
}
_ZEROS = {"K": 273.15, "°F": 32.0}
_OTHER_UNITS = {
    "%",
    "%rh",
    "°",
    "deg",
    "rpm",
    "1/min",
    "hz",
    "khz",
    "n",
    "g",
    "kg",
    "l",
    "ml",
    "ppm",
    "w/m2",
}
_OTHER_UNITS |= {"hh:mm:ss", "h:mm:ss", "hh:mm", "mm:ss"}
BARE_DEGREES = ("°", "deg")
_NO_UNIT = {"-", "–", "—", "1"}
_SHORT = {
    word: short
    for short, words in {
        "l": "lt ltr lit liter liters litre litres",
        "gal": "gallon gallons",
        "lb": "pound pounds",
        "s": "sec second",
        "min": "mn minute",
        "h": "hr hour",
    }.items()
    for word in words.split()
}


def _key(spelling: str) -> str:
    plain = unicodedata.normalize("NFKC", re.sub("[º˚゜ﾟ]", "°", spelling)).replace("−", "-")
    # A leading M is mega where the unit could be one; MA and ML are what capitals make of mA and ml.
    plain = re.sub(r"^M(?=Ω|[Oo]hm|OHM|W)", "mega", plain.strip())
    key = re.sub(r"[\s()^*·⋅.]", "", re.sub(r"_per_|\bper\b", "/", plain)).casefold().replace("_", "/")
    top, slash, bottom = key.partition("/")
    return f"{_SHORT.get(top, top)}/{_SHORT.get(bottom, bottom)}" if slash else key


_UNITS = {
    _key(spelling): Unit(symbol, quantity, factor, _ZEROS.get(symbol, 0.0))
    for quantity, units in _QUANTITIES.items()
    for symbol, factor, spellings in units
    for spelling in (symbol, *spellings.split())
}


@lru_cache(maxsize=1024)
def find_unit(spelling: str) -> Unit | None:
    return _UNITS.get(_key(spelling))


def tidy_unit(spelling: str) -> str:
    """The usual symbol of a known unit; any other unit as it is written."""
    unit = find_unit(spelling)
    return unit.symbol if unit else "" if spelling.strip() in _NO_UNIT else spelling.strip()


def looks_like_unit(text: str) -> bool:
    """Also true of common units that are never converted."""
    return bool(find_unit(text)) or text.strip() in _NO_UNIT or _key(text) in _OTHER_UNITS


def quantity_of(spelling: str) -> str | None:
    unit = find_unit(spelling)
    return unit.quantity if unit else None


def symbols_like(spelling: str) -> list[str]:
    """The units of the same quantity, the laboratory's own first."""
    return [symbol for symbol, _, _ in _QUANTITIES.get(quantity_of(spelling) or "", [])]


def convert(values: Array, source: str, target: str, difference: bool = False) -> Array:
    """Values in an unknown or unstated unit are taken to be in the target unit already."""
    old, new = find_unit(source), find_unit(target)
    if old is None or new is None or old == new:
        return values
    if difference:
        return values * old.factor / new.factor
    return (values - old.zero) * old.factor / new.factor + new.zero
