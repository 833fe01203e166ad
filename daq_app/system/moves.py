"""Modules of earlier releases go on importing by their old paths, with their names."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# An old path under daq_app, and the modules that hold its names now. The old path may still be in use.
MOVES = {
    "acquisition.desk": ["acquisition.prompts"],
    "bench.usual": ["bench.presets"],
    "sessions.custody": ["sessions.bench_lock"],
    "bench.stations": ["hotwire.wire_bench"],
    "cli.app": ["cli.command_tree"],
    "cli.commands.exchanger_fit": ["cli.commands.exchanger"],
    "cli.commands.exchanger_reduce": ["cli.commands.exchanger"],
    "cli.commands.exchanger_steady": ["cli.commands.exchanger"],
    "cli.commands.export": ["cli.commands.sessions"],
    "cli.commands.foil": ["cli.commands.tools"],
    "cli.commands.importing": ["cli.commands.sessions"],
    "cli.commands.plate": ["cli.commands.tools"],
    "cli.commands.probes": ["cli.commands.cta"],
    "cli.commands.report": ["cli.commands.sessions"],
    "cli.commands.sweep": ["cli.commands.cta"],
    "cli.commands.tunnel_calibrate": ["cli.commands.cta"],
    "cli.commands.tunnel_compensate": ["cli.commands.cta"],
    "cli.commands.tunnel_profile": ["cli.commands.cta"],
    "cli.commands.tunnel_track": ["cli.commands.cta"],
    "cli.commands.tunnel_velocity": ["cli.commands.cta"],
    "cli.table_options": ["jobs.job"],
    "cli.tunnel_options": ["plans.flow"],
    "exchanger.campaign.procedure": ["exchanger.campaign.attendant", "exchanger.campaign.checking_off"],
    "exchanger.detection": ["exchanger.steady.detection"],
    "exchanger.experiment": ["exchanger.campaign.experiment"],
    "exchanger.faults": ["exchanger.states.faults"],
    "exchanger.figures": ["exchanger.states.figures"],
    "exchanger.finned_cooler": ["exchanger.fit.finned_cooler"],
    "exchanger.fit": ["exchanger.fit.fit"],
    "exchanger.fit.doubts": ["exchanger.fit.checks"],
    "exchanger.fit_data": ["exchanger.fit.data"],
    "exchanger.fit_doubts": ["exchanger.fit.checks"],
    "exchanger.fit_request": ["exchanger.fit.request"],
    "exchanger.fit_results": ["exchanger.fit.results"],
    "exchanger.fit_sources": ["exchanger.fit.sources"],
    "exchanger.flow_steps": ["exchanger.steady.flow_steps"],
    "exchanger.log_mapping": ["exchanger.campaign.log_mapping"],
    "exchanger.logbook": ["exchanger.campaign.analyser"],
    "exchanger.plan": ["exchanger.campaign.plan"],
    "exchanger.procedure": ["exchanger.campaign.procedure", "exchanger.campaign.experiment"],
    "exchanger.recorded": ["exchanger.campaign.recorded"],
    "exchanger.reduction": ["exchanger.states.reduction"],
    "exchanger.results": ["exchanger.states.results"],
    "exchanger.state": ["exchanger.states.state"],
    "exchanger.steadiness": ["exchanger.steady.indicator"],
    "exchanger.steady_log": ["exchanger.steady.log"],
    "exchanger.table": ["exchanger.states.table"],
    "exchanger.typed": ["exchanger.campaign.typed"],
    "exchanger.watch": ["exchanger.campaign.watch"],
    "exchanger.worked": ["exchanger.states.worked"],
    "folders": ["system.folders"],
    "gui.exchanger.rig_form.keys": ["gui.kit.file_keys"],
    "gui.plate.form": ["gui.plate.page"],
    "hotwire.alpha_fit": ["hotwire.probes.alpha_fit"],
    "hotwire.calibration": ["hotwire.calibration.file"],
    "hotwire.calibration_experiment": [
        "hotwire.calibration.experiment",
        "hotwire.calibration.plan",
        "hotwire.calibration.analyser",
    ],
    "hotwire.calibration_fit": ["hotwire.calibration.fit"],
    "hotwire.calibration_results": ["hotwire.calibration.results", "hotwire.calibration.figures"],
    "hotwire.calibration_sources": ["hotwire.calibration.sources"],
    "hotwire.calibration_table": ["hotwire.calibration.table"],
    "hotwire.cold_wire": ["hotwire.probes.cold_wire"],
    "hotwire.compensation_experiment": ["hotwire.compensation.experiment", "hotwire.compensation.plan"],
    "hotwire.compensation_log": ["hotwire.compensation.log"],
    "hotwire.probe": ["hotwire.probes.probe"],
    "hotwire.probe_library": ["hotwire.probes.library"],
    "hotwire.probe_records": ["hotwire.probes.results"],
    "hotwire.probes.doubts": ["hotwire.probes.checks"],
    "hotwire.profile.reduction": ["options.fields"],
    "hotwire.sweep": ["hotwire.sweep.fit", "hotwire.sweep.checks"],
    "hotwire.sweep.doubts": ["hotwire.sweep.checks"],
    "hotwire.sweep_analyser": ["hotwire.sweep.analyser"],
    "hotwire.sweep_experiment": ["hotwire.sweep.experiment"],
    "hotwire.sweep_figures": ["hotwire.sweep.figures"],
    "hotwire.sweep_plan": ["hotwire.sweep.plan"],
    "hotwire.sweep_procedure": ["hotwire.sweep.procedure"],
    "hotwire.sweep_results": ["hotwire.sweep.results"],
    "hotwire.sweep_table": ["hotwire.sweep.table"],
    "hotwire.sweep_uncertainty": ["hotwire.sweep.uncertainty"],
    "hotwire.toml_writing": ["hotwire.probes.toml_writing"],
    "hotwire.track": [
        "hotwire.track.analyser",
        "hotwire.track.procedure",
        "hotwire.track.plan",
        "hotwire.settling_rules",
    ],
    "hotwire.track_experiment": ["hotwire.track.experiment"],
    "hotwire.velocity": ["hotwire.velocity.analyser", "hotwire.velocity.plan"],
    "hotwire.velocity_experiment": [
        "hotwire.velocity.experiment",
        "hotwire.velocity.figures",
        "hotwire.velocity.results",
    ],
    "hotwire.velocity_log": ["hotwire.velocity.log"],
    "hotwire.velocity_procedure": [
        "hotwire.velocity.procedure",
        "hotwire.tunnel_runs",
        "hotwire.settling_rules",
    ],
    "hotwire.tunnel_runs": ["hotwire.wire_bench"],
    "interrupts": ["system.interrupts"],
    "jsonable": ["presentation.jsonable"],
    "notation": ["presentation.notation"],
    "presentation": ["presentation.views"],
    "quick_coolprop": ["physics.quick_coolprop"],
    "release": ["system.release"],
    "sessions.experiment": ["sessions.corrections"],
    "sessions.schema": ["sessions.samples"],
    "sessions.comparison": ["studies.comparison"],
    "tables.body": ["tables.structure.body"],
    "tables.cells": ["tables.structure.cells"],
    "tables.columns": ["tables.meanings.columns"],
    "tables.decoding": ["tables.formats.decoding"],
    "tables.fields": ["tables.structure.fields"],
    "tables.grids": ["tables.structure.grids"],
    "tables.headings": ["tables.structure.headings"],
    "tables.labview": ["tables.formats.labview"],
    "tables.layout": ["tables.structure.layout"],
    "tables.logs": ["tables.meanings.logs"],
    "tables.matching": ["tables.meanings.matching"],
    "tables.opening": ["tables.formats.opening"],
    "tables.preview": ["tables.meanings.preview"],
    "tables.remarks": ["tables.messages"],
    "tables.selection": ["tables.meanings.selection"],
    "tables.splitting": ["tables.formats.text"],
    "tables.stamps": ["tables.structure.stamps"],
    "tables.table": ["tables.structure.table"],
    "tables.tdms": ["tables.formats.tdms"],
    "tables.timeline": ["tables.meanings.timeline"],
    "tables.times": ["tables.meanings.times"],
    "tables.workbooks": ["tables.formats.workbooks"],
}
# By old path: names that have changed, and what they are called there or in the modules above.
RENAMED: dict[str, dict[str, str]] = {
    "acquisition.air_screen": {"AirScreen": "AirValidator"},
    "acquisition.desk": {"Desk": "OperatorPrompts"},
    "bench.draft": {"USUAL_CHANNELS": "DEFAULT_CHANNELS"},
    "bench.stations": {"USUAL_INTERVAL_S": "DEFAULT_INTERVAL_S"},
    "bench.usual": {"UsualBench": "BenchPreset", "USUAL": "PRESETS", "usual_draft": "preset_draft"},
    "problems": {"Caution": "LabWarning"},
    "sessions.custody": {"Custody": "BenchLock"},
    "acquisition.polling": {"Screen": "Validator"},
    "exchanger.campaign.procedure": {"TYPING_PATIENCE_S": "TYPING_TIMEOUT_S"},
    "exchanger.campaign.watch": {"patience_s": "timeout_s"},
    "exchanger.fit.checks": {"doubts": "fit_warnings"},
    "exchanger.fit.data": {"DUTY_DOUBT": "DUTY_UNCERTAINTY"},
    "exchanger.rig_sections": {"Section": "StrictModel"},
    "exchanger.states.faults": {"doubts": "state_warnings"},
    "exchanger.states.results": {"remarks": "warning_text"},
    "gui.kit.theme": {"CAUTION": "WARNING"},
    "hotwire.calibration.fit": {"USUAL_EXPONENTS": "PLAUSIBLE_EXPONENTS"},
    "hotwire.calibration.plan": {"USUAL_VELOCITIES": "DEFAULT_VELOCITIES"},
    "hotwire.probe_library": {"drift_cautions": "drift_warnings"},
    "hotwire.sweep_results": {"sweep_cautions": "warnings_of_sweep"},
    "hotwire.probes.checks": {"probe_doubts": "probe_warnings"},
    "hotwire.profile.analyser": {"POINT_DOUBTS": "POINT_WARNINGS", "cautions": "traverse_warnings"},
    "hotwire.profile.experiment": {"SPOILING": "INVALIDATING"},
    "hotwire.profile.plan": {
        "USUAL_POSITIONS": "DEFAULT_POSITIONS",
        "USUAL_UNCERTAINTY_PERCENT": "DEFAULT_UNCERTAINTY_PERCENT",
    },
    "hotwire.profile.reduction": {"USUAL_DRAG": "PLAUSIBLE_DRAG"},
    "hotwire.resistor.plan": {"USUAL_WATTS": "DEFAULT_WATTS"},
    "hotwire.sweep.analyser": {"cold_doubts": "cold_warnings"},
    "hotwire.sweep.checks": {"sweep_doubts": "sweep_warnings"},
    "hotwire.sweep.correction": {"cold_doubt": "cold_uncertainty"},
    "hotwire.track": {"FIRST_PATIENCE_S": "FIRST_TIMEOUT_S", "PATIENCE_FACTOR": "TIMEOUT_FACTOR"},
    "hotwire.tunnel_runs": {
        "AnemometerBench": "WireBench",
        "FlowBench": "WireBench",
        "USUAL_OVERHEAT": "DEFAULT_OVERHEAT",
    },
    "hotwire.velocity.procedure": {
        "USUAL_DURATION_S": "DEFAULT_DURATION_S",
        "USUAL_RATE_HZ": "DEFAULT_RATE_HZ",
        "USUAL_TURBULENCE_PERCENT": "DEFAULT_TURBULENCE_PERCENT",
    },
    "hotwire.velocity.results": {"SPOILING_THE_MEAN": "INVALIDATING_THE_MEAN"},
    "hotwire.velocity.scales": {"MOST_SPOILT": "MOST_INVALID"},
    "hotwire.velocity.uncertainty": {"USUAL_SHARE_PER_K": "DEFAULT_SHARE_PER_K"},
    "hotwire.velocity_procedure": {
        "BRIDGE_PATIENCE_S": "BRIDGE_TIMEOUT_S",
        "FAN_PATIENCE_S": "FAN_TIMEOUT_S",
    },
    "hotwire.wire_bench": {"PATIENCE_S": "TIMEOUT_S", "Spoilt": "InvalidReading"},
    "physics.settling": {"USUAL_TOLERANCE_PERCENT": "DEFAULT_TOLERANCE_PERCENT"},
    "physics.wire_balance": {"USUAL_RISE_PER_K": "DEFAULT_RISE_PER_K"},
    "physics.wire_trend": {"RISE_DOUBT_PER_K": "RISE_UNCERTAINTY_PER_K"},
    "tables.messages": {"Remarks": "LineWarnings"},
    "tables.structure.cell_units": {"usual_unit": "prevailing_unit"},
}


class _Moved:
    def __init__(self, path: str, present: Any) -> None:
        self._homes, self._present = [f"daq_app.{home}" for home in MOVES.get(path, ())], present
        self._renamed = RENAMED.get(path, {})

    def create_module(self, spec: ModuleSpec) -> None:
        """An ordinary module will do."""

    def exec_module(self, module: ModuleType) -> None:
        if self._present:
            self._present.exec_module(module)

        def look_up(name: str) -> Any:
            if name in self._renamed:
                return getattr(module, self._renamed[name])
            if name == "__all__":
                names = (name for home in self._homes for name in vars(import_module(home)))
                return [name for name in (*vars(module), *names) if not name.startswith("_")]
            # `from package import module` asks here first, and must not load the others.
            if not name.startswith("__") and not PathFinder.find_spec(name, getattr(module, "__path__", [])):
                for home in map(import_module, self._homes):
                    if hasattr(home, name):
                        return getattr(home, name)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = look_up


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != "daq_app" or not (rest in MOVES or rest in RENAMED):
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = _Moved(rest, spec.loader)  # type: ignore[assignment]  # importlib.abc is slow to load
        return spec


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _Finder())
