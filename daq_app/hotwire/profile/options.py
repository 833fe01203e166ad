"""The options of a profile's analysis, which runs, tables and corrections share."""

from dataclasses import dataclass
from typing import Any

from daq_app.hotwire.profile.reduction import Offset
from daq_app.options.fields import Length, Number, TextOrNumber, parse_length, refusal
from daq_app.problems import InputError

LARGEST_OFFSET_M = 100.0


@dataclass(frozen=True, kw_only=True)
class WallOffset(TextOrNumber):
    """`fit`, or millimetres unless it has a unit. It stays text, with that unit."""

    def read(self, given: Any, flag: str) -> Any:
        offset = offset_mm(super().read(given, flag), flag)
        return offset if offset == "fit" else f"{offset:.12g} mm"

    def show(self, value: Any) -> str:
        return super().show(value).removesuffix(" mm")


def offset_mm(given: object, flag: str = "--wall-offset") -> Offset:
    if str(given).strip().lower() == "fit":
        return "fit"
    try:
        offset_m = parse_length(str(given), flag, "mm")
    except InputError as error:
        raise refusal(flag, "a length in mm, such as -0.2, or the word fit", given) from error
    if abs(offset_m) > LARGEST_OFFSET_M:
        raise refusal(flag, f"within ±{LARGEST_OFFSET_M:g} m", given)
    return float(f"{1e3 * offset_m:.12g}")


WALL_OFFSET = WallOffset(
    "Add to y (mm or fit)",
    "Added to every y, where y = 0 is not the wall. With fit, it is found together with uτ.",
    metavar="MM|fit",
)
KAPPA_FIELD = Number("κ", "Von Kármán's constant in U⁺ = ln(y⁺)/κ + B.", metavar="KAPPA", least=0.3, most=0.5)
INTERCEPT_FIELD = Number("B", "The intercept B of that logarithmic law.", metavar="B", least=1, most=9)
CHORD = Length(
    "Chord",
    "For a wake's drag: the body's chord or diameter, in m or as in 4mm or 24in.",
    empty="For the drag",
    above=0,
    most=1000,
)
FREE_STREAM = Number(
    "Free stream",
    "The velocity far upstream, for a near wake's drag.",
    unit="m/s",
    empty="For a near wake",
    above=0,
    most=1000,
)
