"""A replay in the terminal."""

import math
import time

from daq_app.cli.conventions import print_outcome, stderr
from daq_app.cli.terminal import REFRESH_S, Narrator
from daq_app.sessions.amendments import amendment_table
from daq_app.studies.comparison import Comparison


def replay_in_terminal(comparison: Comparison, speed: float | None, as_json: bool) -> None:
    replay = comparison.shown
    if speed is not None and math.isfinite(speed):
        narrator, began = Narrator(replay.experiment), time.monotonic()
        narrator.show_bar(True)
        try:
            while (time_s := (time.monotonic() - began) * speed) < replay.duration_s:
                narrator.show(replay.at(time_s))
                time.sleep(REFRESH_S)
        finally:
            narrator.show_bar(False)
    tables = replay.experiment.tables(replay.final.analysis)
    if len(comparison.entries()) > 1 and (side_by_side := comparison.table()):
        tables[0] = side_by_side
    print_outcome(
        comparison.outcome(),
        [*[amendment_table(replay.amendments)] * bool(replay.amendments), *tables],
        as_json,
    )
    if len(replay.recording.amendments) > len(replay.amendments):
        stderr.print("Shown as recorded: the session's amendments are ignored.")
