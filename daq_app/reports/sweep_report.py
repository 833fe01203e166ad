"""What a report says about hot-wire sweeps."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.sweep import figures as sweep_figures
from daq_app.hotwire.sweep.analyser import SweepState
from daq_app.hotwire.sweep.fit import Fit, Sweep
from daq_app.hotwire.sweep.results import (
    H_UNIT,
    both_values,
    fit_difference,
    point_table,
    sweep_tables,
    sweeps_json,
)
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.presentation.notation import show_with_uncertainty
from daq_app.presentation.views import ResultTable
from daq_app.problems import LabWarning
from daq_app.reports.document import Block, Section, Text
from daq_app.reports.outline import Findings, listed
from daq_app.reports.worked_sweep import worked_sweep

if TYPE_CHECKING:
    from daq_app.hotwire.sweep.experiment import SweepExperiment


def session_findings(experiment: "SweepExperiment", state: SweepState) -> Findings:
    plan = experiment.plan
    measured = (
        f"measured: {state.probe.r0_ohm:.5g} Ω at T0, where the probe file has {plan.probe.r0_ohm:.5g} Ω"
    )
    choices = [
        ("Velocities", f"{listed(plan.velocities_m_s)} m/s"),
        ("Overheat ratios N = Rw/R0", listed(plan.overheats)),
        ("Current settled to", f"{plan.settling_percent:g} %"),
        ("Cold resistance", "from the probe file" if state.probe == plan.probe else measured),
    ]
    sweeps = list(state.sweeps.values())
    return sweep_findings(
        state.probe, sweeps, state.warnings, plan.published_constants, state.true_h, choices
    )


def sweep_findings(
    probe: Probe,
    sweeps: Sequence[Sweep],
    warnings: Sequence[LabWarning],
    published_constants: bool,
    true_h: Mapping[float, float] | None = None,
    plan: Sequence[tuple[str, str]] = (),
) -> Findings:
    headline, *tables = sweep_tables(sweeps, true_h or {})
    constants = (
        "as Jamróz and Kiełbasa computed them" if published_constants else "air at the film temperature"
    )
    makers = sweep_figures.line_figure, sweep_figures.residual_figure, sweep_figures.model_residual_figure
    lines = [make(sweeps) for make in makers]
    return Findings(
        summary=[*_headline(sweeps), headline, sweep_figures.velocity_figure(sweeps)],
        set_up=[
            probe_table(probe),
            ResultTable("Plan", ["", "Setting"], [*plan, ("Correlations", constants)]),
        ],
        readings=[point_table(sweeps)],
        results=[*lines, *tables],
        further=[Section("One sweep, step by step", worked_sweep(probe, sweeps))],
        warnings=[*sweeps_json(sweeps, warnings)["warnings"], *_points_left_out(sweeps)],
    )


def probe_table(probe: Probe) -> ResultTable:
    stated, span = probe.uncertainty, probe.alpha_range_C
    from_mean = f", from a mean of {probe.alpha_per_K:g} over {span[0]:g} to {span[1]:g} °C" if span else ""
    named = {"Model": probe.model, "Serial number": probe.serial, "Notes": probe.notes}
    beta = f"{probe.beta_per_K2:.3g} 1/K²", f"{stated.beta_percent:g} %"
    prongs = probe.prongs and (probe.prongs.describe(), f"{stated.prongs_percent:g} % of their resistance")
    rows = [
        *((name, text, "") for name, text in named.items() if text),
        ("Material", probe.material, ""),
        ("Diameter d", f"{probe.diameter_m * 1e6:g} µm", f"{stated.diameter_percent:g} %"),
        ("Length l", f"{probe.length_m * 1e3:g} mm", f"{stated.length_percent:g} %"),
        ("Cold resistance R0", f"{probe.r0_ohm:.5g} Ω", f"{stated.r0_percent:g} %"),
        ("Reference temperature T0", f"{probe.t0_K - ZERO_CELSIUS_K:.2f} °C", ""),
        ("Temperature coefficient α", f"{probe.alpha_at_t0:g} 1/K{from_mean}", f"{stated.alpha_percent:g} %"),
        ("Curvature β", *(beta if probe.knows_beta else ("not known", f"{probe.beta_uncertainty:.2g} 1/K²"))),
        ("Lead resistance", f"{probe.lead_resistance_ohm:g} Ω", f"{stated.lead_resistance_ohm:g} Ω"),
        ("Conductivity", f"{probe.conductivity_W_mK:g} W/(m K)", f"{stated.conductivity_percent:g} %"),
        ("Its exponent of temperature", f"{probe.conductivity_exponent:g}", ""),
        ("Prongs", *(prongs or ("not described", "none" if probe.is_ideal else "their usual range"))),
        *([("Plated ends", probe.plated_ends.describe(), "")] if probe.plated_ends else []),
        ("Temperature limit", f"{probe.max_temperature_K - ZERO_CELSIUS_K:.0f} °C", ""),
        ("Current readout", "", f"{stated.current_percent:g} %"),
    ]
    return ResultTable(f"Probe {probe.name}", ["Quantity", "Value", "Standard uncertainty"], rows)


def _headline(sweeps: Sequence[Sweep]) -> list[Block]:
    fitted = sorted(((s, s.fit) for s in sweeps if s.fit), key=lambda pair: pair[0].velocity_m_s or 0.0)
    if not fitted:
        return [Text("There is no h: no sweep has points enough for a line.", "headline")]
    ends = [*fitted[:1], *fitted[1:][-1:]]
    sweep, fit = fitted[-1]
    explanation = (
        "End-corrected h is convection alone, at the wire's mean temperature. "
        f"{fit_difference(fit)} ± is the expanded uncertainty at 95 % (U95). {both_values(sweep)[0].detail}"
    )
    return [Text("\n".join(_result(*end) for end in ends), "headline"), Text(explanation)]


def _result(sweep: Sweep, fit: Fit) -> str:
    warning = " (see the warnings)" if sweep.warnings else ""
    corrected = show_with_uncertainty(fit.h_end_corrected, fit.end_corrected_budget.u95)
    h = show_with_uncertainty(fit.h, fit.budget.u95)
    return f"h = {corrected} {H_UNIT}{sweep.place}; by the slope method {h}{warning}"


def _points_left_out(sweeps: Sequence[Sweep]) -> list[LabWarning]:
    return [
        LabWarning(
            "point_excluded", f"For {sweep.label}, point {point.number} is not used: {point.excluded}."
        )
        for sweep in sweeps
        for point in sweep.points
        if point.excluded
    ]
