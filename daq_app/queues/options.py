"""The options of a queue. They are a run's, but for the folder."""

from pathlib import Path
from typing import Annotated

from daq_app.options.fields import File, Flag
from daq_app.plans.options import RunOptions
from daq_app.system.folders import sessions_folder


class QueueOptions(RunOptions):
    out: Annotated[
        Path | None,
        File(
            "&Folder",
            "The folder for the sessions. By default the queue's name, in Documents/HeatBench.",
            metavar="FOLDER",
            written=True,
        ),
    ] = None
    overwrite: Annotated[
        bool, Flag("Overwrite", "Replace a calibration that an entry saves. Sessions are never replaced.")
    ] = False
    dry_run: Annotated[
        bool,
        Flag("Dry run", "Only check the queue, and list its runs, their time and when a person is needed."),
    ] = False
    resume: Annotated[bool, Flag("Resume", "Finish the queue that was interrupted in this folder.")] = False

    def folder(self, name: str) -> Path:
        return self.out or sessions_folder() / name

    def of_each_run(self) -> RunOptions:
        return RunOptions(**{name: getattr(self, name) for name in RunOptions.kinds() if name != "out"})
