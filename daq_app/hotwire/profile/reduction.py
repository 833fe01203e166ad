"""One station's points, reduced to its thicknesses, with their warnings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from daq_app.physics import profiles, wall_offset
from daq_app.physics.hot_wire import Array
from daq_app.physics.profiles import Profile
from daq_app.physics.wall_fit import FEWEST_FOR_WALL, WALL_Y_PLUS, LogLaw, Wall
from daq_app.problems import InputError, LabWarning, warnings_from

Kind = Literal["boundary-layer", "wake"]
KINDS: dict[Kind, str] = {"boundary-layer": "Boundary layer", "wake": "Wake"}
Offset = float | Literal["fit"]
WALL_UNITS = "⁺"
NO_WALL = "A wake has no wall to fit, and no κ or B. Leave them out."
LONGEST_WIRE_PLUS = 25.0  # such a wire misses about a tenth of u′² near the wall
LARGEST_FRICTION_U95 = 0.1  # of cf
LARGEST_MISFIT, LARGEST_GAP, LARGEST_U95 = 0.03, 0.1, 0.15
PLAUSIBLE_DRAG = (0.002, 3.0)
SAME_PEAK = 0.08
NEAR_WAKE = 0.25  # a deficit from which the pressure has hardly recovered
# Warnings that leave θ as good as it is.
NOTES = (
    "half_wake",
    "laminar",
    "near_wall",
    "few_clauser_points",
    "two_clauser_points",
    "not_logarithmic",
    "long_wire",
    "points_at_wall",
    "friction_uncertain",
)


@dataclass(frozen=True)
class Method:
    kind: Kind
    viscosity_m2_s: float | None = None  # None: the velocities have no unit
    chord_m: float | None = None  # or a cylinder's diameter
    free_stream_m_s: float | None = None  # for Squire and Young's formula
    half: bool | None = None  # of a wake; None: as the points suggest
    wall_offset_m: Offset = 0.0  # added to every y
    law: LogLaw = profiles.DEFAULT_LAW
    wire_length_m: float | None = None
    y_unit: str = "m"  # or WALL_UNITS, or the length that y is divided by, such as /δ
    velocity_unit: str = "m/s"  # or WALL_UNITS

    def length(self, name: str) -> tuple[str, float]:
        """A length's heading, and the factor to its unit."""
        return (f"{name} (mm)", 1e3) if self.y_unit == "m" else (name + self.y_unit, 1.0)

    def speed(self, name: str) -> str:
        return name + (WALL_UNITS if self.velocity_unit == WALL_UNITS else " (m/s)")

    @property
    def fits_wall(self) -> bool:
        return self.wall_offset_m == "fit"

    def check(self) -> None:
        if self.kind != "wake" and (self.chord_m or self.half):
            raise InputError("A chord and mirroring apply only to a wake. Leave them out.")
        if self.kind == "wake" and (self.fits_wall or self.law != profiles.DEFAULT_LAW):
            raise InputError(NO_WALL)


@dataclass(frozen=True)
class Point:
    number: int  # in a run, or its line in a file
    y_m: float  # as measured
    velocity_m_s: float
    u95_m_s: float = math.nan
    rms_m_s: float = math.nan
    dwell_s: float = math.nan
    peak_Hz: float = math.nan  # such as a wake's shedding
    excluded: str = ""  # why
    file: str = ""  # of a folder


@dataclass(frozen=True)
class Station:
    name: float | str | None
    label: str  # empty for a lone profile
    method: Method
    points: tuple[Point, ...]
    used: tuple[Point, ...]  # by position
    profile: Profile
    warnings: tuple[LabWarning, ...]
    offset_m: float = 0.0  # that is added to each point's y
    wall: Wall | None = None  # as the points show it, with its offset from the measured y
    at_wall: tuple[Point, ...] = ()  # left out by the wall's fit
    calibration_u95: Mapping[str, float] = field(default_factory=dict)  # what all points share, relative
    drift_share: float = math.nan  # by which a later calibration gives more than the first, at the edge

    @cached_property
    def used_set(self) -> frozenset[Point]:
        return frozenset(self.used)

    def distance_m(self, point: Point) -> float:
        return point.y_m + self.offset_m

    @property
    def wire_length_plus(self) -> float:
        length_m, viscosity = self.method.wire_length_m or math.nan, self.method.viscosity_m2_s or math.nan
        return length_m * self.profile.rough_friction / viscosity

    @property
    def drag_coefficient(self) -> float:
        chord_m, free_stream_m_s = self.method.chord_m, self.method.free_stream_m_s
        return profiles.drag_coefficient(self.profile, chord_m, free_stream_m_s) if chord_m else math.nan

    @property
    def drag_u95(self) -> float:
        theta = self.profile.momentum_thickness
        return abs(self.drag_coefficient / theta) * self.profile.momentum_u95 if theta else math.nan

    def total_u95(self, velocity_m_s: float, own_m_s: float) -> float:
        """With the calibration's, which cancels in the thicknesses."""
        return math.hypot(own_m_s, velocity_m_s * math.hypot(*self.calibration_u95.values()))

    @property
    def edge_u95(self) -> float:
        return self.total_u95(self.profile.edge_velocity, self.profile.edge_u95)

    @property
    def shedding_Hz(self) -> float:
        """The peak that most points of a wake share. On its axis they see twice the frequency."""
        peaks = np.array([point.peak_Hz for point in self.used if point.peak_Hz > 0])
        if self.method.kind != "wake" or not len(peaks):
            return math.nan
        alike = np.abs(peaks / peaks[:, None] - 1) < SAME_PEAK
        found = float(np.median(peaks[alike[alike.sum(axis=1).argmax()]]))
        halves = peaks[np.abs(2 * peaks / found - 1) < SAME_PEAK]
        return float(np.median(halves)) if len(halves) > 1 else found

    @property
    def body_numbers(self) -> tuple[float, float]:
        """Re and the Strouhal number of a wake's body."""
        method = self.method
        size_m, velocity = method.chord_m or math.nan, method.free_stream_m_s or self.profile.edge_velocity
        return velocity * size_m / (method.viscosity_m2_s or math.nan), self.shedding_Hz * size_m / (
            velocity or math.nan
        )

    @property
    def is_doubtful(self) -> bool:
        return any(warning.code not in NOTES for warning in self.warnings)


def reduce_station(
    points: Sequence[Point],
    method: Method,
    name: float | str | None = None,
    label: str = "",
    curve_share: float = 0.0,
) -> Station:
    """`curve_share` is the U95 that a calibration's curve adds to each point, as a share of its velocity."""
    is_wake, offset_m = method.kind == "wake", 0.0 if method.wall_offset_m == "fit" else method.wall_offset_m
    used = sorted((p for p in points if not p.excluded), key=lambda p: p.y_m)
    used = [p for p in used if is_wake or method.fits_wall or p.y_m + offset_m > 0]
    y, velocity, _ = _merged(used, curve_share)
    stray_y = set(y[profiles.stray_points(velocity, has_trough=is_wake)].tolist())
    strays, used = [p for p in used if p.y_m in stray_y], [p for p in used if p.y_m not in stray_y]
    y, velocity, u95 = _merged(used, curve_share)
    wall = (
        None
        if is_wake or method.y_unit != "m"
        else wall_offset.find_wall(y, velocity, method.viscosity_m2_s, u95, method.law)
    )
    at_wall: list[Point] = []
    if method.fits_wall:
        offset_m = wall.offset if wall else 0.0
        at_wall = [p for p in used if (p.y_m < y[wall.skipped] if wall else p.y_m <= 0)]
        used = used[len(at_wall) :]
        y, velocity, u95 = _merged(used, curve_share)
    y = y + offset_m
    found = _profile(method, y, velocity, u95, wall and replace(wall, offset=wall.offset - offset_m))
    station = Station(
        name, label, method, tuple(points), tuple(used), found, (), offset_m, wall, tuple(at_wall)
    )
    warnings = {
        "stray_point": strays and f"Left out, as far off both neighbours: {_places(strays)}.",
        **_warnings(station, y, velocity),
    }
    return replace(station, warnings=tuple(warnings_from(warnings)))


def _profile(method: Method, y: Array, velocity: Array, u95: Array | None, wall: Wall | None) -> Profile:
    """The wall's offset is what is left of it in this y."""
    if method.kind == "wake":
        half = len(y) > 0 and profiles.is_half_wake(y, velocity) if method.half is None else method.half
        return profiles.wake(y, velocity, u95, half)
    found = profiles.boundary_layer(y, velocity, method.viscosity_m2_s, u95, method.law)
    if method.velocity_unit == WALL_UNITS:
        return replace(found, friction_velocity=1.0, rough_friction=1.0, friction_u95=math.nan)
    if method.fits_wall and wall:
        return wall_offset.with_fitted_wall(found, wall)
    return wall_offset.with_uncertain_wall(found, wall, y, velocity, method.viscosity_m2_s, method.law)


def _merged(points: Sequence[Point], curve_share: float) -> tuple[Array, Array, Array | None]:
    """Positions, velocities and their U95 if it is known, with the mean of points that share a position."""
    y, places, counts = np.unique([p.y_m for p in points], return_inverse=True, return_counts=True)
    velocity = np.bincount(places, [p.velocity_m_s for p in points]) / counts
    u95 = np.sqrt(np.bincount(places, [p.u95_m_s**2 for p in points])) / counts
    return y, velocity, np.hypot(u95, curve_share * velocity) if np.isfinite(u95).all() else None


def _places(points: Sequence[Point]) -> str:
    return ", ".join(f"y = {1e3 * point.y_m:g} mm" for point in points)


def _warnings(station: Station, y: Array, velocity: Array) -> dict[str, object]:
    found, theta = station.profile, station.profile.momentum_thickness
    if len(y) < profiles.FEWEST_POINTS:
        return {"few_points": f"A profile needs {profiles.FEWEST_POINTS} points, and this has {len(y)}."}
    if not theta > 0:
        return {
            "no_deficit": f"The points show no {KINDS[station.method.kind].lower()}. Check the kind, and y."
        }
    warnings: dict[str, object] = {
        "edge_not_reached": not found.edge_reached
        and "The edge was not reached: the velocity has not levelled off at the outermost points, so the "
        "thicknesses come out too small. Measure further out.",
        "coarse_profile": found.momentum_u95 > LARGEST_U95 * theta
        and f"The points are so few or so scattered that θ is uncertain by {found.momentum_u95 / theta:.0%}.",
        "reverse_flow": velocity.min() < 0 and "Some velocities are negative: the flow has separated.",
    }
    if station.method.y_unit != "m":
        return warnings
    return warnings | (
        _wake_warnings(station, velocity) if station.method.kind == "wake" else _layer_warnings(station, y)
    )


def _layer_warnings(station: Station, y: Array) -> dict[str, object]:
    found, viscosity = station.profile, station.method.viscosity_m2_s
    window = f"between y⁺ = {profiles.LOWEST_Y_PLUS:g} and {profiles.HIGHEST_SHARE:g} δ99"
    if station.method.fits_wall and station.wall:
        window = "of the wall's fit"
    near = int(np.sum(y * found.friction_velocity < WALL_Y_PLUS * viscosity)) if viscosity else 0
    is_fitted = viscosity and not found.is_laminar
    return {
        "laminar": found.is_laminar
        and f"H = {found.shape_factor:.2f}: the layer is laminar, or about to separate. It has no "
        "logarithmic region, so Clauser's fit gives no uτ.",
        "few_clauser_points": is_fitted
        and found.fitted_points < profiles.FEWEST_FITTED
        and f"Too few points for Clauser's fit: {found.fitted_points} {window}, so there is no uτ.",
        "two_clauser_points": found.fitted_points == profiles.FEWEST_FITTED
        and f"Clauser's fit rests on only two points {window}.",
        "not_logarithmic": found.misfit > LARGEST_MISFIT
        and f"The points {window} miss the logarithmic law by {found.misfit:.1%}, so uτ is unreliable. "
        "Check the wall's position, the units and the viscosity.",
        "far_from_wall": y[0] > LARGEST_GAP * found.delta_99
        and f"The first point is at {y[0] / found.delta_99:.0%} of δ99, so much of δ* and θ is guessed.",
        "near_wall": near
        and f"{near} of the points lie below y⁺ = {WALL_Y_PLUS:g}, where the wall makes a hot wire "
        "read high.",
        "long_wire": station.wire_length_plus > LONGEST_WIRE_PLUS
        and f"The wire is {station.wire_length_plus:.0f} wall units long. Above {LONGEST_WIRE_PLUS:g} it "
        "averages over the small eddies, so u′ reads low near the wall; the mean is hardly affected. Use a "
        "shorter wire, or a slower flow.",
        "friction_uncertain": found.skin_friction_u95 > LARGEST_FRICTION_U95 * found.skin_friction
        and f"cf is uncertain by {found.skin_friction_u95 / found.skin_friction:.0%}.",
    } | _wall_warnings(station)


def _wall_warnings(station: Station) -> dict[str, object]:
    wall, method = station.wall, station.method
    if wall is None:
        needs = (
            "a viscosity" if method.viscosity_m2_s is None else f"{FEWEST_FOR_WALL} points in its inner half"
        )
        return {
            "wall_not_found": method.fits_wall
            and f"The points do not tell where the wall is, so y was taken as given. A layer needs {needs}, "
            "and a smooth wall."
        }
    left = replace(wall, offset=wall.offset - station.offset_m)
    side = "further from" if left.offset > 0 else "nearer to"
    # Leaving out what lies below y⁺ = 5 is routine; a probe that stood still is not.
    viscous_m = (method.viscosity_m2_s or math.nan) / wall.friction_velocity
    stuck = [
        p
        for p in station.at_wall
        if not 0 < station.distance_m(p) <= WALL_Y_PLUS * viscous_m and p.velocity_m_s
    ]
    return {
        "wall_offset": wall_offset.shows_offset(station.profile, left, method.viscosity_m2_s)
        and f"The points near the wall show it {1e3 * abs(left.offset):.2g} mm {side} the probe than y says, "
        f"which makes θ and cf wrong. Give --wall-offset fit, or --wall-offset {1e3 * wall.offset:.3f}.",
        "points_at_wall": stuck
        and f"Left out, as the probe felt the wall or had not begun to move: {_places(stuck)}.",
    }


def _wake_warnings(station: Station, velocity: Array) -> dict[str, object]:
    drag, deficit = station.drag_coefficient, 1 - velocity.min() / station.profile.edge_velocity
    return {
        "half_wake": station.profile.mirrored
        and "The points cover half a wake. They were mirrored about y = 0, and the results are the "
        "whole wake's.",
        "near_wake": station.method.chord_m
        and not station.method.free_stream_m_s
        and deficit > NEAR_WAKE
        and f"With a deficit of {deficit:.0%} this is a near wake, where 2 θ/c may give too much drag. "
        "Give the tunnel's velocity as the free stream, for Squire and Young's formula.",
        "implausible_drag": (drag < PLAUSIBLE_DRAG[0] or drag > PLAUSIBLE_DRAG[1])
        and f"A drag coefficient of {drag:.3g} is unlikely. The chord was taken as "
        f"{station.method.chord_m:g} m: "
        "check its unit, and that of y.",
    }
