"""The further columns of HeatBench's own table of readings, with which it reads back to the same results."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from daq_app.tables.meanings.columns import OWN_READINGS, Columns, read_columns
from daq_app.tables.meanings.matching import Column
from daq_app.tables.options import ReadOptions


def own_columns(
    path: Path, table: Columns, options: ReadOptions, headers: Collection[str]
) -> list[dict[str, float | str]]:
    """For each row of `table`, its cells under these very headers. Any other file has none."""
    fields = {field.header: field for field in (*table.unused, *table.fields.values())}
    found = [fields[header] for header in headers if header in fields]
    if not (found and fields.keys() >= OWN_READINGS):
        return [{} for _ in table.lines]
    wanted = [Column(f"own_{f.index}", f.unit, is_text=f.kind == "text") for f in found]
    chosen = {column.name: str(field.index + 1) for column, field in zip(wanted, found, strict=True)}
    own = read_columns(path, wanted, replace(options, columns=chosen, units={}, skip=()))
    columns = [own.texts[c.name] if c.is_text else own.values[c.name].tolist() for c in wanted]
    return [
        {
            field.header: cell
            for field, cell in zip(found, row, strict=True)
            if cell == cell and cell not in ("", "no")
        }
        for row in zip(*columns, strict=True)
    ]
