"""The jobs on the library of probes."""

from pathlib import Path
from typing import Annotated, Any

from daq_app.hotwire.probes.library import REFERENCE_C, save_probe_as
from daq_app.hotwire.probes.probe import library_folder, load_probe, named_probes, probe_path, probe_types
from daq_app.hotwire.probes.results import ProbeRecord, probe_record
from daq_app.jobs.job import OVERWRITE, Job, Outcome, TableJob
from daq_app.options.fields import Number, ProbeName, Text
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError
from daq_app.tables.options import Progress, no_progress
from daq_app.tables.toml_files import read_toml

NAME = "NAME|FILE.toml"


class CtaProbes(Job):
    """`cta probes`: list the probes, with the history of each one's cold resistance and calibrations."""

    copy: Annotated[
        str | None, ProbeName("Copy", "Start from this probe or commercial type; needs --save.")
    ] = None
    save: Annotated[str | None, Text("Save as", "The copy, in the library or a file.", metavar=NAME)] = None
    overwrite: Annotated[bool, OVERWRITE] = False

    def _check(self) -> None:
        if bool(self.copy) != bool(self.save):
            raise InputError("--copy and --save go together: what to start from, and the copy's name.")

    def run(self, _: None, /, progress: Progress = no_progress) -> Outcome[list[ProbeRecord]]:
        hint = ""
        if self.copy and self.save:
            hint = f"Saved as {save_probe_as(self.save, read_toml(probe_path(self.copy)), self.overwrite)}"
        records = [probe_record(name) for name in named_probes()]
        rows = [[each.name, each.description, "library" if each.is_own else "built in"] for each in records]
        tables = [ResultTable(f"Probes; the library is {library_folder()}", ["Name", "Probe", "Kept"], rows)]
        types = [load_probe(path) for path in probe_types().values()]
        rows = [[each.name, f"{each.model}. {each.notes}"] for each in types]
        tables.append(ResultTable("Commercial types to start from, with --copy", ["Type", "Values"], rows))
        if notes := [[record.name, record.remark] for record in records if record.remark]:
            tables.append(ResultTable("Notes", ["Name", "Note"], notes))
        tables += [table for record in records for table in record.tables() if table.rows]
        found = {
            "probes": [record.json() for record in records],
            "types": [each.model_dump() for each in types],
            "warnings": [warning for record in records for warning in record.warnings],
        }
        return Outcome(records, found, tables, hint)


class CtaAlpha(TableJob):
    """`cta alpha`: find a probe's α, β and R0 from its resistance at several temperatures."""

    reference: Annotated[float, Number("T0", "The temperature T0 of α and R0.", unit="°C")] = REFERENCE_C
    lead_resistance: Annotated[
        float | None, Number("Leads", "Taken off each resistance. By default the probe's, or 0.", unit="Ω")
    ] = None
    probe: Annotated[
        str | None, ProbeName("Probe", "The probe: its leads, and its β if the table shows none.")
    ] = None
    save: Annotated[
        str | None,
        Text("Save as", "Save that probe with the result, in the library or a file.", metavar=NAME),
    ] = None
    overwrite: Annotated[bool, OVERWRITE] = False

    def _check(self) -> None:
        if self.save and not self.probe:
            raise InputError("--save needs --probe, for the wire's material and size.")

    def run(self, table: Path, /, progress: Progress = no_progress) -> Outcome[Any]:
        from daq_app.hotwire.probes.alpha_fit import fit_alpha_table  # it would slow `cta probes` down

        measured = load_probe(self.probe) if self.probe else None
        if (lead_ohm := self.lead_resistance) is None:
            lead_ohm = measured.lead_resistance_ohm if measured else 0.0
        fit, saved = fit_alpha_table(table, self.read_options(), self.reference, lead_ohm, measured), None
        if self.save and self.probe:
            keys = fit.stored_in(read_toml(probe_path(self.probe))) | {"lead_resistance_ohm": lead_ohm}
            saved = save_probe_as(self.save, keys, self.overwrite)
        return Outcome(fit, fit.json() | {"saved": saved}, [fit.table()], f"Saved as {saved}" * bool(saved))
