"""What a traverse is to do."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from daq_app.hotwire.profile.reduction import Kind, Method, Offset
from daq_app.hotwire.tunnel_runs import Plan
from daq_app.hotwire.velocity.plan import BenchPlan, VelocityPlan
from daq_app.physics.wall_fit import INTERCEPT, KAPPA, LogLaw
from daq_app.presentation.notation import parse_number, parse_numbers
from daq_app.problems import InputError

MOST_POSITIONS = 2000
DEFAULT_POSITIONS: dict[Kind, str] = {"boundary-layer": "0.4:45:28:log", "wake": "-33:33:23"}
DEFAULT_UNCERTAINTY_PERCENT: dict[Kind, float] = {"boundary-layer": 1.0, "wake": 0.5}
SHORTEST_DWELL_S, LONGEST_DWELL_S, SETTLING_S = 1.0, 60.0, 0.5


class TraversePlan(Plan):
    kind: Kind
    positions_mm: tuple[float, ...]  # in the order in which they are taken
    record: VelocityPlan  # its bench's duration is the longest dwell
    uncertainty_percent: float  # the U95 of each mean that ends a dwell
    shortest_s: float = SHORTEST_DWELL_S
    is_dwell_fixed: bool = False  # the user has asked for a time, and not for an uncertainty
    settling_s: float = SETTLING_S  # after a move, while the probe's holder still shakes
    chord_m: float | None = None
    free_stream_m_s: float | None = None
    wall_offset_mm: Offset = 0.0  # for the analysis alone: the probe goes where the positions say
    kappa: float = KAPPA
    log_intercept: float = INTERCEPT

    @property
    def bench(self) -> BenchPlan:
        assert self.record.bench
        return self.record.bench

    def method(self, viscosity_m2_s: float | None) -> Method:
        """Only a plan that stays on one side of the zero may be half a wake."""
        is_one_sided = min(self.positions_mm) >= 0 or max(self.positions_mm) <= 0
        return Method(
            self.kind,
            viscosity_m2_s,
            self.chord_m,
            self.free_stream_m_s,
            None if is_one_sided else False,
            "fit" if self.wall_offset_mm == "fit" else self.wall_offset_mm / 1e3,
            LogLaw(self.kappa, self.log_intercept),
            self.record.bench.probe.length_m if self.record.bench else None,
        )

    def check(self) -> None:
        self.bench.check()
        self.method(self.record.viscosity_m2_s).check()
        if self.kind != "wake" and (lowest := min(self.positions_mm)) <= 0:
            raise InputError(f"At {lowest:g} mm the probe would touch the wall. Give positions above 0.")


def parse_positions(given: str | Sequence[float]) -> tuple[float, ...]:
    """Numbers, and ranges `FROM:TO:COUNT` or `FROM:TO:COUNT:log`. A position is taken once."""
    found: Iterable[float]
    if not isinstance(given, str):
        found = given
    elif ":" not in given:
        found = parse_numbers(given, "The positions")
    else:  # in a range a comma is a decimal one, unless there are points too
        text = ":".join(part.strip() for part in given.split(":"))
        parts = re.split(r"[,;\s]+" if "." in text else r",?[;\s]+", text)
        found = (position for part in filter(None, parts) for position in _range(part))
    if len(positions := list(islice(found, MOST_POSITIONS + 1))) > MOST_POSITIONS:
        raise InputError(f"A traverse takes up to {MOST_POSITIONS} positions. Split it into several.")
    return tuple(dict.fromkeys(round(position, 4) + 0.0 for position in positions))


def _range(text: str) -> list[float]:
    if ":" not in text:
        return [parse_number(text, "Each position")]
    found = re.fullmatch(r"(?i)([^:]+):([^:]+):(\d{1,9})(?::(lin|linear|log))?", text)
    if not found or not 2 <= int(found[3]) <= MOST_POSITIONS:
        raise InputError(
            f"A range is FROM:TO:COUNT or FROM:TO:COUNT:log, with 2 to {MOST_POSITIONS} points; got “{text}”."
        )
    first, last = (parse_number(end, "Each end of a range") for end in found.group(1, 2))
    if (found[4] or "").lower() != "log":
        return [float(position) for position in np.linspace(first, last, int(found[3]))]
    if first * last <= 0:
        raise InputError(f"A logarithmic range must not reach or cross 0; got “{text}”.")
    return [float(position) for position in np.geomspace(first, last, int(found[3]))]
