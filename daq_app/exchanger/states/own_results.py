"""Compares the results that a table has worked out itself with ours, and names the usual slips."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product

import numpy as np

from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.rig import SIDES, Rig
from daq_app.exchanger.states.layout import Layout
from daq_app.exchanger.states.results import K_UNIT
from daq_app.exchanger.states.state import State
from daq_app.exchanger.states.vocabulary import side_in
from daq_app.physics.double_pipe import log_mean
from daq_app.presentation.notation import show
from daq_app.presentation.views import ResultTable
from daq_app.problems import LabWarning
from daq_app.tables import Column, read_columns
from daq_app.tables.meanings.names import is_qualified, words
from daq_app.tables.structure.fields import Field
from daq_app.tables.units import convert, quantity_of

AGREES, EXPLAINS = 0.02, 0.006  # shares: beside ours, which a textbook's properties may move; beside a slip
TEXTBOOK_RHO_CP = 4.18e6
UNITS = {"Q": "W", "LMTD": "K", "UA": "W/K", "k": K_UNIT}
_OWN = r"(?: (?:d|e|o|m|i|exp\w*|meas\w*|calc\w*|actual|overall|value|wert|own))*"
_NAMES = {
    "LMTD": r"lmtd|dtml|mldt|(?:delta |d |δ ?|∆ ?|d)?t ?(?:lm|ml|log|ln|m)|log\w* mean.*",
    "UA": r"ua|u a|k ?a",
    "k": r"[ku](?:d|e|o|i|m|exp)?|overall.* coef\w*(?: [ku])?",
    "Q": r"(?:(?:hot|cold) )?(?:d? ?q(?:dot)? ?(?:[hc]|hot|cold|g|z|avg|mean)?(?: dt)?"
    r"|duty|heat (?:flow|rate|duty))(?: hot| cold)?",
}
_UNIT_SLIPS = {
    1e3: "a factor of 1000, as between W and kW or litres and m³",
    60: "a factor of 60, as between flows per minute and per hour or second",
    3600: "a factor of 3600, as between flows per hour and per second",
    3.6: "a factor of 3.6, as between kJ/h and W",
    1.163: "kcal/h in place of W",
    4.187: "a heat capacity in kcal",
}
Options = dict[str, float]  # a factor by the words for its slip


@dataclass(frozen=True)
class OwnResult:
    state: int
    column: str
    quantity: str
    own: float
    ours: float
    agrees: bool
    slip: str


def compared(layout: Layout, states: Sequence[State]) -> list[OwnResult]:
    found = {f"own_{field.index}": (field, name) for field in layout.unused if (name := _quantity(field))}
    if not found:
        return []
    chosen = {key: str(field.index + 1) for key, (field, _) in found.items()}
    options = replace(layout.options, columns={**layout.options.columns, **chosen}, text_as_missing=True)
    wanted = [Column(key, field.unit) for key, (field, _) in found.items()]
    table = read_columns(layout.path, [*layout.columns, *wanted], options)
    return [
        _compare(layout.rig, number, state, field, name, value)
        for key, (field, name) in found.items()
        for number, (state, value) in enumerate(zip(states, table.values[key].tolist(), strict=False), 1)
        if state.usable and math.isfinite(value)
    ]


def _quantity(field: Field) -> str | None:
    if field.kind != "number" or (is_qualified(field.name) and "delta" not in words(field.name)):
        return None
    said = " ".join(words(field.name))
    name = next(
        (name for name, pattern in _NAMES.items() if re.fullmatch(f"(?:{pattern}){_OWN}", said)), None
    )
    if said in ("tm", "t m"):  # a mean temperature
        return None
    return name if name and quantity_of(field.unit) in (None, quantity_of(UNITS[name])) else None


def _compare(rig: Rig, number: int, state: State, field: Field, name: str, written: float) -> OwnResult:
    scale = float(convert(np.ones(1), field.unit, UNITS[name], difference=True)[0])
    duties = _duties(state, side_in(field.name) if name == "Q" else None)
    ours = {"Q": duties[0], "LMTD": state.lmtd_K, "UA": state.ua_W_K, "k": state.k_W_m2K}[name]
    if field.unit == "kW/K" or (
        not field.unit and name != "LMTD" and 300 * abs(written) < ours < 3e3 * abs(written)
    ):
        scale = 1e3
    own = scale * abs(written)
    rounding = scale * 10.0 ** min(int(Decimal(repr(written)).normalize().as_tuple().exponent), 0) / 2
    # Any duty may be the basis, and water may have a textbook's properties.
    bases = [1.0] if name == "LMTD" else [duty / duties[0] for duty in duties]

    def gap(factor: float) -> float:
        return min(abs(own - ours * factor * base) - rounding for base in bases) / (ours * factor)

    agrees = gap(1) <= EXPLAINS or (name != "LMTD" and abs(own - ours) - rounding <= AGREES * ours)
    slips = [] if agrees else sorted(_slips(rig, state, name), key=lambda each: (len(each[0]), gap(each[1])))
    said = next((said for said, factor in slips if gap(factor) <= EXPLAINS / len(said)), ())
    return OwnResult(number, field.header, name, own, ours, agrees, " and ".join(said))


def _duties(state: State, side: str | None) -> list[float]:
    """Ours first."""
    exact, textbook = {}, {}
    for each, duty in zip(SIDES, (state.q_hot_W, state.q_cold_W), strict=True):
        if stream := getattr(state, each):
            exact[each] = duty if math.isfinite(duty) else state.q_W
            rho_cp = stream.inlet_density * stream.properties.heat_capacity
            textbook[each] = exact[each] * (TEXTBOOK_RHO_CP / rho_cp if stream.fluid == "water" else 1)
    if side in exact:
        return [exact[side], textbook[side]]
    means = (sum(each.values()) / len(each) for each in (exact, textbook) if each)
    return [state.q_W, *exact.values(), *textbook.values(), *means]


def _slips(rig: Rig, state: State, name: str) -> Iterator[tuple[tuple[str, ...], float]]:
    """One or two together, with the factor that they put on the result."""
    other = next(flow for flow in DIRECTION_NAMES if flow != rig.lmtd_flow(state.flow))
    differences: Options = {
        "the arithmetic mean of the end differences": sum(state.end_differences_K) / 2 / state.lmtd_K,
        f"the LMTD of {DIRECTION_NAMES[other]}": log_mean(*state.measurement.ends.differences(other))
        / state.lmtd_K,
        "log10 in place of ln": math.log(10),
    }
    units = [{words: factor**sign for factor, words in _UNIT_SLIPS.items()} for sign in (1, -1)]
    groups = [differences] if name == "LMTD" else units
    if name in ("UA", "k"):
        below = {words: 1 / factor for words, factor in differences.items()}
        groups = [
            below | {"no correction factor F": state.lmtd_correction},
            _areas(rig) if name == "k" else {},
        ]
        for (first, a), (second, b) in product(*(group.items() for group in groups)):
            yield (first, second), a * b
        groups += units
    yield from (((words,), factor) for group in groups for words, factor in group.items() if factor > 0)


def _areas(rig: Rig) -> Options:
    areas = {"no area, which gives UA": 1.0, "half the area, as with a radius for a diameter": rig.area / 2}
    if rig.is_double_pipe:
        pipes = rig.geometry
        areas |= {
            "the tube's inner area in place of the mean one": pipes.inner_area,
            "the tube's outer area in place of the mean one": pipes.outer_area,
            "the shell's area in place of the tube's": math.pi * pipes.shell_bore * pipes.length,
            "the tube's cross-section as the area": math.pi / 4 * pipes.tube_bore**2,
        }
    return {words: rig.area / area for words, area in areas.items()}


def own_warnings(results: Sequence[OwnResult]) -> Iterator[LabWarning]:
    alike: dict[tuple[str, str], list[OwnResult]] = {}
    for each in results:
        if not each.agrees:
            alike.setdefault((each.column, each.slip), []).append(each)
    for (column, slip), (first, *rest) in alike.items():
        message = (
            f"State {first.state}: the table's “{column}” is {first.own:.5g} {UNITS[first.quantity]}, where "
            f"the readings give {first.ours:.5g} ({_percent(first)} %). "
            + (f"That is what comes of {slip}." if slip else "No usual slip explains that.")
        )
        others = ", ".join(str(each.state) for each in rest[:10]) + " and more" * (len(rest) > 10)
        yield LabWarning("own_result_differs", message + f" Likewise state {others}." * bool(rest))


def own_tables(results: Sequence[OwnResult]) -> list[ResultTable]:
    rows = [
        [
            str(each.state),
            each.column,
            *(show(value, ".5g") for value in (each.own, each.ours)),
            UNITS[each.quantity],
            _percent(each),
            "agrees" if each.agrees else each.slip or "differs",
        ]
        for each in results
    ]
    headers = ["State", "Column", "The table's", "HeatBench's", "Unit", "Gap, %", "Comment"]
    return [ResultTable("The table's own results", headers, rows)] * bool(rows)


def _percent(result: OwnResult) -> str:
    return f"{100 * (result.own / result.ours - 1):+z.1f}"
