"""A queue in words, for the terminal and the window."""

from collections.abc import Sequence

from daq_app.presentation.views import ResultTable
from daq_app.queues.state import DONE, Item


def _roughly(seconds: float) -> str:
    minutes = round(seconds / 60)
    return (
        f"{seconds:.0f} s"
        if seconds < 100
        else f"{minutes} min"
        if minutes < 100
        else f"{minutes / 60:.1f} h"
    )


def queue_table(items: Sequence[Item]) -> ResultTable:
    rows = []
    for number, item in enumerate(items, 1):
        found = item.forecast
        uses = (
            ""
            if found.calibration_of is None
            else f" (with the calibration of entry {found.calibration_of + 1})"
        )
        time = _roughly(found.estimated_s) if found.estimated_s else ""
        rows.append([str(number), f"{item.entry}{uses}", time, item.status, "; ".join(found.needs_person)])
    return ResultTable("Queue", ["Entry", "What", "Takes about", "Status", "A person is needed"], rows)


def outlook(items: Sequence[Item]) -> str:
    """Of what is still to be done."""
    elapsed_s, needed = 0.0, []
    for number, item in enumerate(items, 1):
        if item.status not in DONE:
            needed += [(number, elapsed_s)] * bool(item.forecast.needs_person)
            elapsed_s += item.forecast.estimated_s
    runs = sum(bool(item.session) and item.status not in DONE for item in items)
    words = f"{runs} run{'s' * (runs != 1)} to do, in about {_roughly(elapsed_s)} of the bench's time. "
    if not needed:
        return words + "Nobody is needed."
    (first, first_s), last = needed[0], needed[-1][0]
    until = f", and last at entry {last}" if last != first else ""
    when = f"after about {_roughly(first_s)}" if first_s else "at once"
    return words + f"A person is first needed at entry {first}, {when}{until}."
