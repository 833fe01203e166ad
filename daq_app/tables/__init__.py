"""Reading users' tables and logger files; writing CSV and XLSX. The readers load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from daq_app.tables.options import ReadOptions

__all__ = ["Column", "ColumnChoiceError", "Columns", "ReadOptions", "read_channels", "read_columns"]

if TYPE_CHECKING:
    from daq_app.tables.meanings.columns import Columns, read_channels, read_columns
    from daq_app.tables.meanings.matching import Column, ColumnChoiceError
else:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(name)
        home = "matching" if name in ("Column", "ColumnChoiceError") else "columns"
        return getattr(import_module(f"{__name__}.meanings.{home}"), name)
