"""What a probe's file alone gives reason to doubt."""

import math

from daq_app.hotwire.probes.probe import Probe, load_probe, named_probes, probe_types
from daq_app.physics.wire_balance import HANDBOOK_K
from daq_app.problems import LabWarning, warnings_from
from resources import resource_path

RESISTIVITIES_OHM_M = {"tungsten": 5.3e-8, "nickel": 7.0e-8, "platinum": 10.6e-8}  # pure metals at 20 °C
BELOW_PURE, ABOVE_PURE = 0.05, 0.2  # handbooks differ a little, and drawing a wire raises its resistivity


def probe_warnings(probe: Probe) -> list[LabWarning]:
    """For a run or a table, once. On the paper's probes, only their record remarks."""
    warnings = {
        "resistivity": (misfit := size_misfit(probe)) and not _is_built_in(probe) and misfit,
        "curve_unknown": not probe.knows_beta
        and f"There is no β for {probe.material}, so its resistance is taken as straight, and U95 is "
        "wider. Give beta_per_K2 in the probe file: `heatbench cta alpha` measures it, and 0 declares "
        "it straight.",
        "nominal_probe": probe.name in probe_types()
        and probe.name not in named_probes()
        and f"{probe.name} is a commercial type with nominal values. {probe.notes} "
        "Copy it into the library, and enter the values on the probe's box.",
    }
    return warnings_from(warnings)


def size_misfit(probe: Probe) -> str:
    if (pure := RESISTIVITIES_OHM_M.get(probe.material.strip().lower())) is None:
        return ""
    stated = probe.uncertainty
    allowed = 3 * math.hypot(2 * stated.diameter_percent, stated.length_percent, stated.r0_percent) / 100
    found = probe.cold_resistance(HANDBOOK_K) * math.pi * probe.diameter_m**2 / (4 * probe.length_m)
    if found <= 0 or 1 / (1 + BELOW_PURE + allowed) <= found / pure <= 1 + ABOVE_PURE + allowed:
        return ""
    return (
        f"The size and resistance of {probe.name} imply {1e8 * found:.3g}e-8 Ω m, where {probe.material} has "
        f"{1e8 * pure:.3g}e-8. A diameter of {1e6 * probe.diameter_m * math.sqrt(pure / found):.3g} µm would "
        "fit, and h goes as 1/d. Check the diameter, the length, the leads and the material."
    )


def _is_built_in(probe: Probe) -> bool:
    """Also a copy of one, under any name."""
    return any(
        probe.material.strip().lower() == each.material
        and all(
            math.isclose(getattr(probe, key), getattr(each, key))
            for key in ("diameter_m", "length_m", "r0_ohm")
        )
        for each in map(load_probe, resource_path("probes").glob("*.toml"))
    )
