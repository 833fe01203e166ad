"""Which probe or rig a session is of, from its set-up alone."""

from daq_app.presentation.jsonable import Json


def probe_of(setup: Json) -> Json:
    """Empty if there is none."""
    record = setup.get("record", setup)
    holders = setup, record.get("bench"), record.get("calibration")
    return next((each["probe"] for each in holders if isinstance(each, dict) and each.get("probe")), {})


def subject_of(setup: Json) -> tuple[str | None, str | None]:
    """The names of the probe and of the rig."""
    rig = setup.get("rig") or {}
    kind = rig.get("kind", "double-pipe" * bool(rig)).replace("double-", "double ").capitalize()
    return probe_of(setup).get("name") or None, rig.get("name") or kind or None


def with_subject(title: str, setup: Json) -> str:
    probe, rig = subject_of(setup)
    return f"{title}, probe {probe}" if probe else f"{title} – {rig}" if rig else title
