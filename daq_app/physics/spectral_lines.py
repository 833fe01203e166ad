"""Narrow lines in a Welch spectrum with Hann windows."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from daq_app.physics.hot_wire import Array

LOBE = 2  # lines of the spectrum to each side that a pure tone fills
SIDE = 9  # lines beyond them, which tell the background
LEAST_RATIO, RARE = 1.6, 5.8  # over the background; and in standard deviations of a normal distribution
HIGH_RATIO = 40.0  # over the background, from which a top is no chance tip of a broad peak
BULGE = 1.5  # of the background over that further out, which shows such a peak
MOST_SKIRT = 0.03  # of its top, just outside the lobe; a peak with more is not narrow


@dataclass(frozen=True)
class Line:
    frequency: float
    variance: float
    resolution: float  # of the spectrum that showed it


def chance_ratio(segments: float, deviations: float) -> float:
    """How far above its mean chance lifts a line that rarely, by Wilson and Hilferty's formula."""
    ninth = 1 / (9 * max(1.8 * segments - 0.8, 1.0))  # overlapping windows are worth that many
    return (1 - ninth + deviations * math.sqrt(ninth)) ** 3


def narrow_lines(density: Array, resolution: float, segments: float) -> list[Line]:
    """By frequency. `segments` is how many would fit into the record side by side."""
    if len(density) < 4 * SIDE:
        return []
    density, reach = density[:-1], LOBE + SIDE
    padded = np.concatenate(
        [density[reach + 1 : 0 : -1][: reach + 1], density[1:], density[: -reach - 2 : -1]]
    )
    ratio = max(chance_ratio(segments, RARE) * (1 + 0.8 / max(segments, 1.0)), LEAST_RATIO)
    windows = sliding_window_view(padded, 2 * reach + 1)[: len(density)]
    lobes = windows[:, SIDE:-SIDE]
    tops = np.flatnonzero((lobes.argmax(axis=1) == LOBE) & (density > ratio * windows.min(axis=1)))
    tops = tops[tops > LOBE]
    sides = np.median(windows[tops, :SIDE], axis=1), np.median(windows[tops, -SIDE:], axis=1)
    found, noise = [], chance_ratio(segments, 2.5) - 1
    for index in np.flatnonzero(density[tops] > ratio * np.maximum(*sides)):
        top, level = tops[index], math.sqrt(sides[0][index] * sides[1][index])
        skirts = (
            windows[top, SIDE - 2 : SIDE].mean() - sides[0][index],
            windows[top, -SIDE : 2 - SIDE].mean() - sides[1][index],
        )
        is_high = density[top] > HIGH_RATIO * level  # then a skirt on one side is a neighbouring line
        if (min(skirts) if is_high else sum(skirts) / 2) > MOST_SKIRT * density[top] + level * noise:
            continue
        far = (
            density[max(top - 4 * reach, 1) : max(top - 2 * reach, 0)],
            density[top + 2 * reach : top + 4 * reach],
        )
        if not is_high and all(map(len, far)) and level > BULGE * math.sqrt(math.prod(map(np.median, far))):
            continue  # the tip of a broad peak
        excess = np.maximum(lobes[top] - level, 0)
        centre = top + np.average(np.arange(-LOBE, LOBE + 1), weights=excess)
        found.append(Line(float(centre * resolution), float(excess.sum() * resolution), resolution))
    return found


def without_lines(density: Array, resolution: float, lines: Iterable[Line]) -> Array:
    """Each is bridged from its sides, as far out as its window's leak stands above them."""
    density, last = density.copy(), len(density) - 1
    for line in sorted(lines, key=lambda each: -each.variance):
        top = round(line.frequency / resolution)
        level = float(np.median(density[max(top - 30, 1) : top + 31])) or math.inf
        # A Hann window's side lobes fall as the sixth power of the distance.
        width = min(max(LOBE + 1, math.ceil((3 * line.variance / resolution / level) ** (1 / 6))), 30)
        low, high = max(top - width, 0), min(top + width, last)
        ends = density[low if low else high], density[high if high < last else low]
        density[low + 1 : high] = np.minimum(
            density[low + 1 : high], np.linspace(*ends, high - low + 1)[1:-1]
        )
    return density
