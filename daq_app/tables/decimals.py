"""Numbers with few decimals, as loggers write them: how many they have, and their text."""

from functools import cache
from typing import Any

import numpy as np

from daq_app.tables.units import Array

EXACT_DIGITS = 15  # a number of so many digits survives as a float, and no shorter text gives that float
_SCALES = 10.0 ** np.arange(13)[:, None]


def decimal_scales(values: Array) -> Array:
    """For each run along the last axis, the power of ten that makes a sample of it whole; else NaN."""
    sample = np.nan_to_num(values[..., None, ::127])  # a prime, lest only the round times be seen
    with np.errstate(over="ignore"):
        is_whole = (np.rint(sample * _SCALES) / _SCALES == sample).all(-1)
    return np.where(is_whole.any(-1), _SCALES[is_whole.argmax(-1), 0], np.nan)


def decimal_lines(rows: Array, mark: str, delimiter: str, line_end: str) -> Any:
    """The bytes of these rows, with NaN as an empty cell. None unless all numbers have few decimals.

    Each three digits are looked up as a word of four bytes, whose unused bytes are zero and are dropped.
    """
    if np.isnan(scales := decimal_scales(rows[: 2**12].T)).any():
        return None
    words: list[Any] = []
    for column, scale in zip(rows.T, scales, strict=True):
        groups = max((round(np.log10(scale)) + 2) // 3, 1)
        if not (cell := _cell_words(column, groups, mark)):
            return None
        words += cell + [0] * (groups == 1)  # only the first three decimals leave no byte unused
        words[-1] |= ord(delimiter) << 24
    words[-1] &= 0xFFFFFF
    words += np.frombuffer(line_end.encode() + bytes(-len(line_end) % 4), "<u4").tolist()
    text = np.empty((len(rows), len(words)), "<u4")
    for place, word in enumerate(words):
        text[:, place] = word
    codes = text.view(np.uint8).ravel()
    return codes.compress(codes != 0)


def _cell_words(values: Array, groups: int, mark: str) -> list[Any] | None:
    """`groups` is how many words of decimals there are."""
    sizes, is_present = np.abs(values), None
    if not (largest := sizes.max()) < np.inf:
        is_present = np.isfinite(sizes)
        largest = (sizes := np.where(is_present, sizes, 0.0)).max()
    if largest >= 10.0 ** (EXACT_DIGITS - 3 * groups):
        return None
    counts = np.rint(sizes * 1000.0**groups)
    if (counts / 1000.0**groups != sizes).any():
        return None
    rest: Any = counts.astype(np.uint32 if largest * 1000.0**groups < 4e9 else np.int64)
    words, is_outermost = [], np.ones(len(values), bool)
    for group in range(-groups, (len(str(int(largest))) + 2) // 3):
        higher = rest // 1000
        three, rest = rest - 1000 * higher, higher
        is_outermost = higher == 0 if group >= 0 else is_outermost
        words.append(_words(min(max(group, -2), 1), mark).take(three + np.uint16(1000) * is_outermost))
        is_outermost = is_outermost & (three == 0)
    if (is_negative := np.signbit(values)).any():
        words[-1] |= is_negative * np.uint32(ord("-"))
    return [word if is_present is None else word * is_present for word in reversed(words)]


@cache
def _words(group: int, mark: str) -> Any:
    """For 000 to 999, and then for the same where zeros at the number's outer end are left out.

    Group 0 holds the units and -1 the first decimals. Before the former there is room for a sign.
    """
    before = "\0" if group >= 0 else mark * (group == -1)
    full = [f"{number:03}" for number in range(1000)]
    short = [
        (text.lstrip("0") if group >= 0 else text.rstrip("0")) or "0" * (group in (0, -1)) for text in full
    ]
    return np.array([before + text for text in full + short], "S4").view("<u4")
