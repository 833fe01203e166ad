"""Tells the reader of a session that its stored h rests on an ideal wire."""

from collections.abc import Iterable

from daq_app.presentation.jsonable import Json
from daq_app.problems import LabWarning

KEY = "h_end_corrected_W_m2K"


def revision_warnings(stored_and_replayed: Iterable[tuple[Json, float]]) -> list[LabWarning]:
    """Each stored result with today's end-corrected h."""
    changed = [
        (stored[KEY], h)
        for stored, h in stored_and_replayed
        if _is_ideal(stored) and stored.get(KEY) and abs(h / stored[KEY] - 1) > 1e-6
    ]
    if not changed:
        return []
    then, now = max(changed, key=lambda pair: abs(pair[1] / pair[0] - 1))
    message = (
        f"End-corrected h differs from the recorded one, by {100 * (now / then - 1):+.1f} % at the most "
        f"({now:.0f} against {then:.0f}). The recording took the wire as ideal; this analysis allows for "
        "its curved resistance, and for h and its conductivity changing with temperature. The published "
        "method's h is the same. The file, and its export, keep the recorded results."
    )
    return [LabWarning("results_differ", message)]


def _is_ideal(stored: Json) -> bool:
    """An ideal wire's result has no cold wire's h, or the same one."""
    return bool(stored.get("h_cold_W_m2K", stored.get(KEY)) == stored.get(KEY))
