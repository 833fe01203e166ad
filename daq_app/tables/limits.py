"""How large a file may be. An hour of four channels at 100 kHz is about 20 GB of text."""

from pathlib import Path

from daq_app.problems import InputError

FILE_BYTES = 50 * 10**9
SETTINGS_BYTES = 10**6
LINE_CHARACTERS = 200_000
COLUMNS = 2000
LONG_ROWS_BYTES = 10**8  # of a record that runs along a row, which is held in memory
WORKBOOK_BYTES = 4 * 10**9  # unpacked
WORKBOOK_TEXT_BYTES = 2 * 10**8
EMPTY_CELLS = 5 * 10**6  # of a sheet, beyond three for each that is filled
KEY_PARTS = 20  # of a dotted key in TOML, whose parser needs their square in memory

# The layout is worked out from the start of the file.
SAMPLE_LINES = 1000
SAMPLE_CHARACTERS = 500_000
WIDE_ROW, WIDE_SAMPLE = 40, 150  # in a large file, so many rows with so many filled cells will do
CHUNK_CELLS = 100_000

PIECE_BYTES = 1 << 22
SMALLEST_RUN = 1 << 13
PLAIN_FROM_BYTES = 300_000  # a smaller file is not worth loading the compiled parser for


def check_file(path: Path, most_bytes: int) -> None:
    if path.is_dir():
        raise InputError("this is a folder. Name a file in it.")
    if not path.is_file():
        raise InputError("there is no such file. Check the name and the folder.")
    if (size := path.stat().st_size) > most_bytes:
        raise InputError(
            f"the file has {size:,} bytes, and the limit is {most_bytes:,} ({most_bytes / 1e6:,.0f} MB). "
            "Check that it is the right file, or split it."
        )


def check_width(columns: int) -> None:
    if columns > COLUMNS:
        raise InputError(
            f"the table has {columns:,} columns, and the limit is {COLUMNS:,}. "
            "Give each channel a column and each reading a row."
        )
