"""The live signal as a kind of session."""

import math
from collections.abc import Sequence
from dataclasses import replace

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event, Result
from daq_app.acquisition.run import Run
from daq_app.bench.bench import Bench
from daq_app.hotwire.scope.analyser import ScopeState, after_block
from daq_app.hotwire.velocity.disturbances import NAMES, Disturbances
from daq_app.hotwire.velocity.experiment import RecordExperiment
from daq_app.hotwire.velocity.figures import spectrum_figure
from daq_app.hotwire.velocity.procedure import run_velocity
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show
from daq_app.presentation.views import Figure, MainResult, ResultTable, one_row
from daq_app.problems import LabWarning, warnings_from

LEVELS = ("mean_V", "rms_V", "min_V", "max_V", "mean_m_s", "input_min_V", "input_max_V", "range_V", "rate_Hz")
NEARLY_FULL = 90.0  # per cent of the input's range
MOST_LINES = 6
HUM = "The signal carries mains hum. Look for a ground loop or an unshielded cable."


class ScopeExperiment(RecordExperiment[ScopeState]):
    kind = "cta_scope"
    title = "Live signal"
    simulated_speed = 1.0

    def initial(self) -> ScopeState:
        return ScopeState()

    def step(self, state: ScopeState, event: Event, history: History) -> tuple[ScopeState, Sequence[Result]]:
        if event.kind != "block_taken":
            return state, ()
        after = after_block(state, event, history)
        return after, [Result("signal", _levels(after))]

    def results(self, state: ScopeState) -> Json:
        spectrum, found = state.shown.statistics.spectrum, _levels(state)
        warnings = {
            "clipped": state.clipped
            and f"{state.clipped} samples were clipped at the end of the input's range, "
            f"{state.newest.get('clipped') or 'none'} of them in the last block. Raise range_V, or change "
            "the conditioner's gain or offset.",
            "near_clipping": found["range_used_percent"] > NEARLY_FULL
            and not state.newest.get("clipped")
            and f"The signal reaches over {NEARLY_FULL:g} % of the input's range. A gust will be clipped.",
        }
        disturbances = Disturbances(state.shown.statistics)
        return found | {
            "peak_frequency_Hz": disturbances.peak_Hz,
            "lines": _lines(state),
            "spectrum": spectrum
            and {"frequency_Hz": spectrum.frequencies, "density_V2_Hz": spectrum.density},
            "warnings": [
                *self.plan.cautions,
                *warnings_from(warnings),
                *(LabWarning("hum", HUM) for each in disturbances.warnings() if each.code == "hum"),
            ],
        }

    def main_result(self, state: ScopeState) -> MainResult:
        mean_V = round(state.newest["mean_V"], 4) if state.newest else None
        return MainResult("The wire's voltage", "V", mean_V, doubtful=bool(state.newest.get("clipped")))

    def details(self, state: ScopeState) -> dict[str, str]:
        """What is known of the newest block, by its heading."""
        found = _levels(state)
        cells = {
            "RMS (mV)": (1e3 * found["rms_V"], ".3g"),
            "Velocity (m/s)": (found["mean_m_s"], ".4g"),
            "Lowest input (V)": (found["input_min_V"], ".3f"),
            "Highest input (V)": (found["input_max_V"], ".3f"),
            "Of the range (%)": (found["range_used_percent"], ".0f"),
        }
        return {heading: show(*cell) for heading, cell in cells.items() if math.isfinite(cell[0])}

    def tables(self, state: ScopeState) -> list[ResultTable]:
        cells = {"Mean (V)": show(state.newest.get("mean_V"), ".4f")} | self.details(state)
        rows = [
            [NAMES[n["kind"]], f"{n['frequency_Hz']:.4g}", f"{1e3 * n['rms_V']:.2g}"] for n in _lines(state)
        ]
        lines = ResultTable("Lines in the spectrum", ["What", "Frequency (Hz)", "RMS (mV)"], rows)
        return [
            one_row("The last block of samples", cells),
            *[lines] * bool(rows),
        ]

    def figures(self, state: ScopeState) -> list[Figure]:
        return [replace(spectrum_figure(state.shown.statistics), y_label="Density (V²/Hz)")]

    def headline(self, state: ScopeState) -> str:
        if not state.newest:
            return ""
        parts = [f"{heading} {text}" for heading, text in self.details(state).items()]
        parts += [f"{NAMES[n['kind']].lower()} at {n['frequency_Hz']:.4g} Hz" for n in _lines(state)[:2]]
        return ", ".join(
            [f"E = {state.newest['mean_V']:.4f} V", *parts, *["CLIPPED"] * bool(state.newest.get("clipped"))]
        )

    def procedure(self, run: Run[ScopeState], bench: Bench) -> None:
        run_velocity(run, bench, self.plan, self._on_bench, "Showing the signal", with_input=True)


def _levels(state: ScopeState) -> Json:
    found = {key: state.newest.get(key, math.nan) for key in LEVELS}
    used = 100 * max(-found["input_min_V"], found["input_max_V"]) / found["range_V"]
    return found | {"range_used_percent": used, "clipped": state.clipped}


def _lines(state: ScopeState) -> list[Json]:
    """The strongest first."""
    lines = sorted(Disturbances(state.shown.statistics).lines.items(), key=lambda each: -each[0].variance)
    return [
        {"kind": kind, "frequency_Hz": line.frequency, "rms_V": math.sqrt(line.variance)}
        for line, kind in lines[:MOST_LINES]
    ]
