"""A session as one self-describing netCDF-4 file, written a few pages at a time."""

import json
import re
from collections.abc import Collection
from itertools import chain, count, islice
from pathlib import Path
from typing import Any

import numpy as np

from daq_app.acquisition.records import Stream
from daq_app.presentation.jsonable import jsonable
from daq_app.presentation.notation import words_and_unit
from daq_app.reports.exported import Exported
from daq_app.reports.points import numbers_at
from daq_app.tables.options import Progress
from daq_app.tables.writing import Sheet, writing_output

PAGES_AT_ONCE = 16


def write_netcdf(path: Path, exported: Exported, tables: dict[str, Sheet], progress: Progress) -> None:
    """A group for each stream, and one for each of `tables`."""
    import h5netcdf

    with writing_output(path) as draft, h5netcdf.File(draft, "w", track_order=True) as file:
        streams = exported.session.filled_streams
        for number, stream in enumerate(streams):
            group = file.create_group(_free_name(stream.name, [*file.groups, *tables]))
            _add_stream(group, exported, stream, lambda done, n=number: progress((n + done) / len(streams)))  # type: ignore[misc]
        for name, sheet in tables.items():
            if rows := list(sheet.rows):
                _add_table(file.create_group(name), sheet.headers, rows)
        file.attrs.update(_attributes(exported))


def _attributes(exported: Exported) -> dict[str, Any]:
    session, replay = exported.session, exported.replay
    header = session.header
    structured = {
        "setup": replay.experiment.setup if replay and replay.is_corrected else header.setup,
        "results": replay.outcome() if replay and not session.damage else session.results,
        "amendments": [each.as_json() for each in exported.amendments],
        "warnings": exported.warnings,
    }
    texts = {
        "title": header.title or session.path.stem,
        "operator": header.operator,
        "tags": "; ".join(header.tags),
        "kind": header.kind,
        "started": header.started,
        "source": header.software,
        "bench": header.bench,
        "applied": "; ".join(exported.applied_to_samples) or "samples as recorded",
    }
    return (
        {key: text.replace("\0", " ") for key, text in texts.items() if text}
        | {"simulated": int(header.simulated), "complete": int(session.complete)}
        | {key: json.dumps(jsonable(value), ensure_ascii=False) for key, value in structured.items()}
    )


def _add_stream(group: Any, exported: Exported, stream: Stream, progress: Progress) -> None:
    history, replay = exported.session.history, exported.replay
    total, done = history.paged(stream.name).row_count, 0
    group.dimensions = {"time": total}
    named = [
        ("time", "s"),
        *((c.name, c.unit) for c in stream.channels),
        *[(exported.word, "")] * bool(exported.points),
    ]
    variables = [_variable(group, name, unit, "time") for name, unit in named]
    offsets = replay.experiment.offsets(replay.final.analysis) if replay else {}
    for variable, channel in zip(variables[1:], stream.channels, strict=False):
        if channel.name in offsets:
            variable.attrs.update(
                zero_offset=offsets[channel.name], comment="Not zeroed: subtract zero_offset."
            )
        if replay and channel.name in replay.lines:
            variable.attrs.update(
                zip(("applied_scale", "applied_offset"), replay.lines[channel.name], strict=True)
            )
    if exported.points:
        variables[-1].attrs["comment"] = f"The number of the {exported.word} that the sample was taken for."
    blocks = history.blocks(stream.name)
    while pages := list(islice(blocks, PAGES_AT_ONCE)):
        rows = np.concatenate(pages)
        for variable, values in zip(
            variables, [*rows.T, numbers_at(exported.points, rows[:, 0])], strict=False
        ):
            variable[done : done + len(rows)] = values
        progress((done := done + len(rows)) / total)


def _add_table(group: Any, headers: Collection[str], rows: list[Any]) -> None:
    import h5py

    group.dimensions = {"row": len(rows)}
    for header, cells in zip(headers, zip(*rows, strict=True), strict=True):
        name, unit = found.groups() if (found := re.fullmatch(r"(.+?) \((.+)\)", header)) else (header, "")
        if any(isinstance(cell, str) for cell in cells):
            texts = ["" if cell is None else str(cell).replace("\0", " ") for cell in cells]
            _variable(group, name, unit, "row", h5py.string_dtype())[:] = np.array(texts, object)
        else:
            _variable(group, name, unit or words_and_unit(name)[1], "row")[:] = np.array(cells, float)


def _variable(group: Any, name: str, unit: str, dimension: str, kind: Any = float) -> Any:
    variable = group.create_variable(_free_name(name, group.variables), (dimension,), kind)
    variable.attrs.update(long_name=name, units=unit or "1")
    return variable


def _free_name(wish: str, taken: Collection[str]) -> str:
    """A name begins with a letter or a digit, and holds no slash."""
    stem = re.sub(r"[/\x00-\x1f\x7f]", "_", wish)[:60].strip()
    stem = stem if stem[:1].isalnum() else f"x{stem}"
    return next(name for name in chain([stem], (f"{stem}_{n}" for n in count(2))) if name not in taken)
