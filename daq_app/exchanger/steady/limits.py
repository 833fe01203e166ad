"""The rig's slowest time constant: what may be stated, and what is said when the rig belies it."""

from daq_app.exchanger.rig import Rig
from daq_app.physics.steady_hindsight import Disproof
from daq_app.problems import InputError, LabWarning

LEAST_SLOWEST_S, MOST_SLOWEST_S = 1.0, 1e5
DISPROVED = "slower_rig"  # the code on a state that later readings disprove


def check_slowest(slowest_s: float) -> float:
    if not LEAST_SLOWEST_S <= slowest_s <= MOST_SLOWEST_S:
        raise InputError(
            f"The slowest time constant must be from {LEAST_SLOWEST_S:g} to {MOST_SLOWEST_S:g} s, "
            f"such as 250; got {slowest_s:g}."
        )
    return slowest_s


def with_slowest(rig: Rig, slowest_s: float | None) -> Rig:
    return rig if slowest_s is None else rig.model_copy(update={"slowest_s": check_slowest(slowest_s)})


def slower_rig(channel: str, found_s: float, stated_s: float) -> LabWarning:
    return LabWarning(
        "slower_rig",
        f"The rig is slower than stated: {channel} settled with a time constant of about {found_s:.0f} s, "
        f"not {stated_s:g} s. Later states allow for that, but earlier ones may be off. "
        f"Give it with slowest_s in the rig file, or with --slowest {found_s:.0f}.",
    )


def disproved(found: Disproof, channel: str, later_mean: float, unit: str, stated_s: float) -> str:
    advised_s = max(found.slowest_s, 2 * stated_s)
    words = (
        f"Later readings of the same setting disprove its mean: {channel} went on by {found.off:+.2f} "
        f"{unit.replace('°C', 'K')}, to a mean of {later_mean:.2f} {unit} from {found.start_s:.0f} to "
        f"{found.end_s:.0f} s{', and was still moving' * found.is_moving}. The rig is slower than stated, "
        f"or its supply has changed. Try --slowest {round(advised_s, -1) or advised_s:g}."
    )
    return " ".join(words.split()).replace(" ,", ",")
