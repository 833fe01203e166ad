"""Settles whether the day or the month comes first in a column, and the hour or the minute."""

from collections.abc import Iterator
from itertools import chain

from daq_app.problems import InputError
from daq_app.tables.meanings.matching import ColumnChoiceError
from daq_app.tables.messages import LineWarnings, quoted
from daq_app.tables.options import Progress
from daq_app.tables.structure.fields import Field
from daq_app.tables.structure.packed import PackedTexts
from daq_app.tables.structure.packed_stamps import around_new_dates
from daq_app.tables.structure.stamps import DATE_ORDERS, DAY_S, Stamp, clock_seconds, day_number, match_stamp
from daq_app.tables.structure.table import Chunk, Table

_MINUTES_FIRST = ("mm:ss", "m:ss", "min:s", "min:sec")
_HOURS_FIRST = ("hh:mm", "h:mm", "h:min", "hh:mm:ss")


def is_minutes_first(table: Table, field: Field) -> bool:
    stamps = list(sample_stamps(table, field))
    if field.unit.lower() in (*_MINUTES_FIRST, *_HOURS_FIRST):
        return field.unit.lower() in _MINUTES_FIRST
    if all(stamp["third"] or stamp["half"] for stamp in stamps):
        return False
    short = [stamp for stamp in stamps if not stamp["third"]]
    if len(short) < len(stamps) or any(stamp["fraction"] or int(stamp["first"]) > 24 for stamp in short):
        return True
    raise ColumnChoiceError(
        f"in {field}, {quoted(short[-1][0])} may be hours and minutes, or minutes and seconds. "
        "Say which with --unit time=hh:mm or --unit time=mm:ss."
    )


def date_order(table: Table, field: Field, time: Field, warnings: LineWarnings, progress: Progress) -> str:
    """Reads on until a day after the 12th, or a midnight that only one order runs through, settles it."""
    orders, first, previous = list(DATE_ORDERS), "", ("", 0.0)
    is_open = False
    for text, seconds in _dates(table, field, time, progress):
        if text != previous[0]:
            orders = [order for order in orders if day_number(text, order)] or orders
            if "." in text and "mdy" in orders and "dmy" in orders:
                orders = ["dmy"]  # points are used only with the day first
            if first and len(orders) > 1:
                days = {o: (day_number(text, o) or 0) - (day_number(previous[0], o) or 0) for o in orders}
                gaps = {o: abs(days[o] * DAY_S + seconds - previous[1]) for o in orders}
                orders = [order for order in orders if gaps[order] < DAY_S / 4] or orders
                is_open = is_open or len({days[order] for order in orders}) > 1
            first = first or text
        previous = text, seconds
        if (
            len(orders) == 1
            or len(first.split("-")[0].split("/")[0].split(".")[0]) == 4
            or any(map(str.isalpha, first))
        ):
            return orders[0]
    choices = " or ".join(f"--dates {order}" for order in orders)
    if is_open:
        raise InputError(
            f"in {field}, {quoted(first)} may have the day or the month first. Say which with {choices}."
        )
    if first and len({day_number(first, order) for order in orders}) > 1:
        warnings.add(
            "date_order_assumed",
            f"The date {quoted(first)} was read as {orders[0]}, which does not affect elapsed times. "
            f"Settle it with {choices}.",
        )
    return orders[0]


def _dates(table: Table, field: Field, time: Field, progress: Progress) -> Iterator[tuple[str, float]]:
    """The first row alone mostly settles the order, so it comes ahead of a pass over the file."""
    first = Chunk(table.sample.lines[:1], [column[:1] for column in table.sample.columns])
    for chunk in chain([first], table.chunks(LineWarnings(), progress)):
        days, clocks = chunk.texts(field), chunk.texts(time)
        for row in around_new_dates(days) if isinstance(days, PackedTexts) else range(len(days)):
            if (stamp := match_stamp(days[row])) and stamp["date"]:
                yield stamp["date"], clock_seconds((time != field and match_stamp(clocks[row])) or stamp)


def sample_stamps(table: Table, field: Field) -> Iterator[Stamp]:
    return filter(None, map(match_stamp, table.sample.texts(field)))
