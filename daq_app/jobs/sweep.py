"""The job on a table of sweep points."""

from pathlib import Path
from typing import Annotated

from daq_app.hotwire.probes.probe import Probe, load_probe
from daq_app.hotwire.sweep.fit import Sweep
from daq_app.hotwire.sweep.results import probe_json, sweep_tables, sweeps_json
from daq_app.hotwire.sweep.table import fit_table
from daq_app.jobs.job import Outcome, TableJob
from daq_app.plans.wire import PROBE, PUBLISHED
from daq_app.problems import LabWarning
from daq_app.tables.options import Progress, no_progress

FittedTable = tuple[Probe, list[Sweep], list[LabWarning]]


class CtaFit(TableJob):
    """`cta fit`: find h from a table of currents with overheat ratios, resistances or voltages."""

    probe: Annotated[str | Path, PROBE]
    published_constants: Annotated[bool, PUBLISHED] = False

    def run(self, table: Path, /, progress: Progress = no_progress) -> Outcome[FittedTable]:
        probe = load_probe(self.probe)
        sweeps, warnings = fit_table(table, probe, self.read_options(), self.published_constants)
        found = probe_json(probe) | sweeps_json(sweeps, warnings)
        return Outcome((probe, sweeps, warnings), found, sweep_tables(sweeps, {}))
