"""What a list of sessions says of one file."""

import hashlib
import json
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from daq_app.experiments import replay_of
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError
from daq_app.sessions.amendments import Amendment, labelled, read_amendments
from daq_app.sessions.reader import read_session
from daq_app.sessions.salvage import Tables
from daq_app.sessions.schema import Header, reading
from daq_app.sessions.subjects import subject_of
from daq_app.system.fault_log import log_fault

CHECKED_WHOLE_BYTES = 8_000_000  # a larger file's samples are checked only when they are read
DAMAGED = "It is damaged. `heatbench info` says what is lost."


def read_entry(path: Path, release: str, known: Callable[[str], Json | None]) -> Json:
    """`known` gives the entry of a file with this `content`, so one that moved is not analysed again."""
    try:
        entry, needs_analysis = _stored(path, release)
        if needs_analysis and (twin := known(entry["content"])):
            entry["main_result"] = twin["main_result"]
        elif needs_analysis:
            entry |= _analysed(path)
    except (InputError, OSError) as error:
        return {"problem": without_path(error, path)}
    return entry


def without_path(error: Exception, path: Path) -> str:
    words = str(error).removeprefix(f"{path}: ").replace(str(path), "It", 1)
    return words[:1].upper() + words[1:]


def _stored(path: Path, release: str) -> tuple[Json, bool]:
    with reading(path, untouched=True) as database:
        tables = Tables(database)
        totals, amendments = tables.totals(), read_amendments(database)
        rows = {table: list(tables.rows(table)) for table in ("header", "events", "results")}
        if tables.has_checksums and path.stat().st_size <= CHECKED_WHOLE_BYTES:
            for table in ("streams", "summaries", "blocks"):
                list(tables.rows(table))
        is_damaged = (
            bool(tables.invalid)
            or amendments is None
            or (tables.has_checksums and not totals)
            or any(len(found) < totals.get(table, 0) for table, found in rows.items())
        )
        header = Header(**{key: json.loads(text) for key, text in rows["header"]})
        if len(rows["header"]) < 6 or "header" in tables.invalid:
            raise ValueError("its header is lost")
        datetime.fromisoformat(header.started)
        notes, endings = (
            [json.loads(text) for *_, kind, text in rows["events"] if kind == wanted]
            for wanted in ("note", "ended")
        )
        last = endings[-1] if endings and rows["events"][-1][2] == "ended" else {}
        entry = _described(header, amendments or ()) | {
            "main_result": None,
            "complete": any(each["phase"] == "finished" for each in endings) and not is_damaged,
            "notes": [note["text"] for note in notes],
            "problem": DAMAGED if is_damaged else None,
            "content": hashlib.sha256(
                repr((rows["header"], rows["events"], totals, amendments)).encode()
            ).hexdigest(),
        }
    if is_damaged or header.kind == "imported":
        return entry, False
    is_corrected = any(each.changes_results for each in amendments or ())
    if "main_result" in last and header.software == release and not is_corrected:
        return entry | {"main_result": last["main_result"]}, False
    return entry, True


def _described(header: Header, amendments: tuple[Amendment, ...]) -> Json:
    probe, rig = subject_of(header.setup | {k: new for each in amendments for k, new in each.setup.items()})
    return {
        "kind": header.kind,
        "started": header.started,
        **labelled(header.labels, amendments),
        "probe": probe,
        "rig": rig,
        "simulated": header.simulated,
        "amended": bool(amendments),
    }


def _analysed(path: Path) -> Json:
    try:
        replay = replay_of(read_session(path), only_end=True)
        return {"main_result": replay.experiment.main_json(replay.final.analysis)}
    except InputError as error:
        return {"problem": without_path(error, path)}
    except Exception as error:  # noqa: BLE001 - one file must not hide all the others
        return {"problem": log_fault(error)}
