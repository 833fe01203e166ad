"""Makes a calibration serve voltages that were recorded without it."""

import math

from daq_app.hotwire.calibration.file import Calibration, King
from daq_app.hotwire.probes.probe import Probe
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.problems import InputError, LabWarning

# Shares of the resistance. The first makes about 0.3 % of the velocity, and is a cold reading's scatter.
SAME_RESISTANCE, NEAR_RESISTANCE = 3e-4, 0.03


def for_the_record(
    calibration: Calibration, used: Calibration, held_ohm: float | None
) -> tuple[Calibration, list[LabWarning]]:
    """For voltages as `used` defined them, of a wire that a bench held at this resistance."""
    said = {}
    if calibration.probe and used.probe and calibration.probe.name != used.probe.name:
        said["other_probe"] = f"it is of {calibration.probe.name}, and the run used {used.probe.name}."
    if held_ohm:
        if not calibration.resistance_ohm:
            said["foreign_calibration"] = (
                "it comes from a table, and holds only if its voltage is the current times the resistance "
                "of the probe and its series resistance, at the run's overheat."
            )
        elif abs(step := held_ohm / calibration.resistance_ohm - 1) > NEAR_RESISTANCE:
            raise InputError(
                f"The calibration holds for a wire at {calibration.resistance_ohm:.5g} Ω, and the run held "
                f"{held_ohm:.5g} Ω. Give one of the same probe at the same overheat."
            )
        elif abs(step) > SAME_RESISTANCE:
            said["other_resistance"] = (
                f"it was made at {calibration.resistance_ohm:.5g} Ω, and is carried over to the "
                f"{held_ohm:.5g} Ω that the run held."
            )
            calibration = _at_resistance(calibration, held_ohm)
        series_ohm = used.series_resistance_ohm
        factor = (held_ohm + series_ohm) / (held_ohm + calibration.series_resistance_ohm)
        calibration = _scaled(calibration, factor).model_copy(update={"series_resistance_ohm": series_ohm})
    elif (calibration.king is None) != (used.king is None):
        raise InputError(
            "Only one of the two calibrations is of the bridge's own voltage. Convert the log again."
        )
    return calibration, [LabWarning(code, f"The calibration: {words}") for code, words in said.items()]


def with_probe(calibration: Calibration, probe: Probe) -> Calibration:
    """The resistances that were measured and held stay, and give the wire another temperature."""
    air_C, old = calibration.air_temperature_C, calibration.probe
    air_K = probe.t0_K if air_C is None else air_C + ZERO_CELSIUS_K
    overheat = calibration.overheat
    if old and calibration.resistance_ohm:
        probe = probe.with_cold_reading(old.cold_resistance(air_K) + old.lead_resistance_ohm, air_K)
        overheat = (calibration.resistance_ohm - probe.lead_resistance_ohm) / probe.cold_resistance(air_K)
    if not overheat:
        raise InputError("The calibration names no overheat ratio, so a probe makes no difference to it.")
    wire_C = probe.temperature_at(overheat, air_K) - ZERO_CELSIUS_K
    if not (probe.r0_ohm > 0 and overheat > 1 and math.isfinite(wire_C)):
        raise InputError(f"{probe.name} cannot have had the resistances of the calibration. Check its leads.")
    return calibration.model_copy(update={"probe": probe, "wire_temperature_C": wire_C})


def _at_resistance(calibration: Calibration, held_ohm: float) -> Calibration:
    """At one velocity the wire's power, I² R, goes with its excess temperature."""
    probe, then_ohm, both_C = calibration.probe, calibration.resistance_ohm, calibration.temperatures_C
    if not (probe and then_ohm and both_C):
        raise InputError("The calibration was made at another resistance, and names no probe or air.")
    air_K, series_ohm = both_C[1] + ZERO_CELSIUS_K, calibration.series_resistance_ohm

    def voltage_and_wire(total_ohm: float) -> tuple[float, float]:
        wire_ohm = total_ohm - probe.lead_resistance_ohm
        wire_K = probe.temperature_at(wire_ohm / probe.cold_resistance(air_K), air_K)
        return (total_ohm + series_ohm) * math.sqrt((wire_K - air_K) / wire_ohm), wire_K - ZERO_CELSIUS_K

    (then, _), (now, wire_C) = voltage_and_wire(then_ohm), voltage_and_wire(held_ohm)
    moved = {"resistance_ohm": held_ohm, "wire_temperature_C": wire_C}
    return _scaled(calibration, now / then).model_copy(update=moved)


def _scaled(calibration: Calibration, factor: float) -> Calibration:
    """For voltages that are `factor` times its own."""
    king = calibration.king
    return calibration.model_copy(
        update={
            "king": king and King(a=king.a * factor**2, b=king.b * factor**2, n=king.n),
            "polynomial": tuple(term / factor**power for power, term in enumerate(calibration.polynomial)),
            "voltage_range_V": tuple(factor * end for end in calibration.voltage_range_V),
        }
    )
