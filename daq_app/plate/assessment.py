"""From a plate in a flow to its heat transfer, its speed of response and a verdict."""

import math
from dataclasses import dataclass

from daq_app.physics import plate
from daq_app.physics.boundary_layer import Profile, blasius, pohlhausen
from daq_app.physics.fluids import ZERO_CELSIUS_K, FluidProperties, fluid_properties
from daq_app.plate.case import PlateCase
from daq_app.problems import LabWarning

STATIONS = 20
TIME_CONSTANTS_TO_SETTLE = 3  # 95 % of a step
THIN_LAYER_FROM_PECLET = 100
INCOMPRESSIBLE_BELOW_MACH = 0.3


@dataclass(frozen=True)
class Station:
    x_m: float
    h_W_m2K: float


@dataclass(frozen=True)
class AirAtSpeed:
    mach: float
    recovery_factor: float
    adiabatic_reading_C: float
    adiabatic_reading_full_recovery_C: float
    friction_ratio: float


@dataclass(frozen=True)
class Verdict:
    """`code` is suitable, marginal, too_slow, outside_model or no_time_scale."""

    code: str
    message: str


@dataclass(frozen=True)
class PlateResult:
    """The fields are the keys of the JSON object."""

    case: PlateCase
    re: float
    laminar: bool
    prandtl: float
    wall_shear: float
    wall_gradient: float
    velocity_layer_m: float
    thermal_layer_m: float
    h_local_W_m2K: float
    h_mean_W_m2K: float
    h_short_form_W_m2K: float | None
    conductance_W_K: float
    heat_flow_W: float | None
    biot: float
    disturbance_time_s: float
    time_constant_s: float
    time_constant_with_conduction_s: float
    friction_coefficient_local: float
    friction_coefficient_mean: float
    drag_N: float
    air_at_speed: AirAtSpeed | None
    local: tuple[Station, ...]

    @property
    def response_time_s(self) -> float:
        return self.disturbance_time_s + TIME_CONSTANTS_TO_SETTLE * self.time_constant_with_conduction_s


@dataclass(frozen=True)
class Assessment:
    """`metres_per_eta` turns the profiles' η into the distance from the plate at its trailing edge."""

    result: PlateResult
    velocity: Profile
    temperature: Profile
    metres_per_eta: float
    verdict: Verdict
    warnings: tuple[LabWarning, ...]


def assess(case: PlateCase) -> Assessment:
    stream = fluid_properties(case.fluid, case.fluid_C + ZERO_CELSIUS_K)
    plate_C = case.fluid_C if case.plate_C is None else case.plate_C
    film = fluid_properties(case.fluid, (case.fluid_C + plate_C) / 2 + ZERO_CELSIUS_K)
    prandtl = film.prandtl if case.prandtl is None else case.prandtl
    velocity, temperature = blasius(), pohlhausen(prandtl)
    result = _result(case, stream, film, prandtl, velocity, temperature)
    scale = case.length_m / math.sqrt(result.re)
    return Assessment(result, velocity, temperature, scale, _verdict(result), _warnings(result))


def _result(
    case: PlateCase,
    stream: FluidProperties,
    film: FluidProperties,
    prandtl: float,
    velocity: Profile,
    temperature: Profile,
) -> PlateResult:
    length, material = case.length_m, case.material
    re = case.velocity_m_s * length / film.kinematic_viscosity
    local = tuple(
        Station(x, plate.local_h(temperature.wall_gradient, re * x / length, film.conductivity, x))
        for x in (length * (index + 1) / STATIONS for index in range(STATIONS))
    )
    h_mean = 2 * local[-1].h_W_m2K
    area, depth = case.sides * case.width_m * length, case.thickness_m / case.sides
    biot = h_mean * depth / material.conductivity_W_mK
    time_constant = material.density_kg_m3 * material.heat_capacity_J_kgK * depth / h_mean
    friction = plate.local_friction_coefficient(velocity.wall_gradient, re)
    in_air = case.fluid.strip().lower() == "air"
    return PlateResult(
        case=case,
        re=re,
        laminar=re < plate.LAMINAR_BELOW_RE,
        prandtl=prandtl,
        wall_shear=velocity.wall_gradient,
        wall_gradient=temperature.wall_gradient,
        velocity_layer_m=velocity.thickness * length / math.sqrt(re),
        thermal_layer_m=temperature.thickness * length / math.sqrt(re),
        h_local_W_m2K=local[-1].h_W_m2K,
        h_mean_W_m2K=h_mean,
        h_short_form_W_m2K=plate.short_form_mean_h(re, film.conductivity, length) if in_air else None,
        conductance_W_K=h_mean * area,
        heat_flow_W=None if case.plate_C is None else h_mean * area * (case.fluid_C - case.plate_C),
        biot=biot,
        disturbance_time_s=plate.disturbance_time(case.gap_m, film.kinematic_viscosity),
        time_constant_s=time_constant,
        time_constant_with_conduction_s=time_constant * plate.conduction_slowdown(biot),
        friction_coefficient_local=friction,
        friction_coefficient_mean=2 * friction,
        drag_N=friction * film.density * case.velocity_m_s**2 * area,
        air_at_speed=_air_at_speed(case, stream, prandtl) if in_air else None,
        local=local,
    )


def _air_at_speed(case: PlateCase, stream: FluidProperties, prandtl: float) -> AirAtSpeed:
    air = plate.FastAir(case.velocity_m_s, case.fluid_C + ZERO_CELSIUS_K, stream.heat_capacity)
    recovery = math.sqrt(prandtl)
    laminar, full = (case.fluid_C + air.adiabatic_rise(factor) for factor in (recovery, 1))
    return AirAtSpeed(air.mach, recovery, laminar, full, air.friction_ratio)


def _warnings(result: PlateResult) -> tuple[LabWarning, ...]:
    found = []
    if not result.laminar:
        message = (
            f"The flow is turbulent (Re = {result.re:.3g}; laminar below {plate.LAMINAR_BELOW_RE:.0f}). "
            "These laminar figures understate h and friction. Use a shorter plate or a slower flow."
        )
        found.append(LabWarning("turbulent", message))
    if result.biot > 1:
        message = (
            f"The Biot number is {result.biot:.3g}, above 1: the element is not at one temperature, and the "
            "model does not hold. Use a thinner element or one that conducts better."
        )
        found.append(LabWarning("biot", message))
    if (peclet := result.re * min(result.prandtl, 1)) < THIN_LAYER_FROM_PECLET:
        number = "Re" if result.prandtl >= 1 else "Re·Pr"
        message = (
            f"{number} is only {peclet:.3g}, below {THIN_LAYER_FROM_PECLET}: the boundary layer is not thin "
            "beside the plate's length, so h and friction are rough and on the low side."
        )
        found.append(LabWarning("thick_layer", message))
    if (air := result.air_at_speed) and air.mach > INCOMPRESSIBLE_BELOW_MACH:
        message = (
            f"At Mach {air.mach:.2g} friction warms the plate: it reads {air.adiabatic_reading_C:.4g} °C "
            f"in air of {result.case.fluid_C:g} °C. h and the heat flow leave this out."
        )
        found.append(LabWarning("compressible", message))
    return tuple(found)


def _verdict(result: PlateResult) -> Verdict:
    faults = ["the flow is turbulent"] * (not result.laminar) + ["Bi is above 1"] * (result.biot > 1)
    if faults:
        return Verdict("outside_model", f"Not suitable as modelled: {' and '.join(faults)}.")
    process, response = result.case.process_time_s, result.response_time_s
    follows = f"the sensor shows 95 % of a change after {_seconds(response)}"
    if process is None:
        return Verdict("no_time_scale", f"Suitable for processes no faster than its response: {follows}.")
    both = f"{follows}, and the process takes {_seconds(process)}."
    if response <= process:
        return Verdict("suitable", f"Suitable: {both}")
    gap_dominates = result.disturbance_time_s > response / 2
    remedy = "Narrow the gap." if gap_dominates else "Use a thinner element or a faster flow."
    if result.disturbance_time_s + result.time_constant_with_conduction_s <= process:
        return Verdict(
            "marginal", f"Marginal: {both} Readings will lag and peaks will be flattened. {remedy}"
        )
    return Verdict("too_slow", f"Too slow: {both} {remedy}")


def _seconds(value: float) -> str:
    return f"{float(f'{value:.3g}'):g} s"
