"""The samples of one point or state."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, HEATER_POWER
from daq_app.hotwire.readings import AIR, CURRENT
from daq_app.hotwire.velocity.analyser import VELOCITY
from daq_app.hotwire.velocity.figures import VELOCITY_LABEL, histogram_figure, spectrum_figure
from daq_app.presentation.views import Figure, Series
from daq_app.reports.points import TakenPoint
from daq_app.reports.traces import FEW_SAMPLES, LOOKS
from daq_app.sessions.replay import Replay


def point_figures(replay: Replay[Any], point: TakenPoint) -> list[Figure]:
    """Up to three. Thermometers are drawn about their means, as kelvins apart would hide their course."""
    if replay.experiment.kind == "cta_traverse":
        found = replay.at(point.logged_s).analysis.dwell.statistics
        trace = _trace(replay, point, [VELOCITY.name], VELOCITY_LABEL)
        return [trace, histogram_figure(found), spectrum_figure(found)]
    if replay.experiment.kind == "exchanger":
        symbol, size = replay.experiment.shown_units["l/h"]
        figures = [
            _trace(replay, point, END_CHANNELS, "Temperature less its mean (K)", about_mean=True),
            _trace(replay, point, FLOW_CHANNELS, f"Flow ({symbol})", 1 / size),
            _trace(replay, point, [HEATER_POWER], "Heater's power (W)"),
        ]
    else:
        figures = [
            _trace(replay, point, [CURRENT], "Current (mA)", 1e3),
            _trace(replay, point, [AIR], "Air (°C)"),
        ]
    return [figure for figure in figures if figure.series]


def _trace(
    replay: Replay[Any],
    point: TakenPoint,
    names: Sequence[str],
    label: str,
    scale: float = 1.0,
    about_mean: bool = False,
) -> Figure:
    series = []
    for index, name in enumerate(names):
        times, values = replay.session.history.envelope(name, point.start_s, point.end_s)
        if np.isfinite(values).any():
            shown = scale * (values - np.nanmean(values) * about_mean)
            legend, look = name.replace("_", " ") * (len(names) > 1), LOOKS.get(name, index)
            is_line = len(times) > FEW_SAMPLES or len(names) > 2 < len(times)
            series.append(
                Series(legend, times.tolist(), shown.tolist(), look, "line" if is_line else "points", index)
            )
    return Figure("Samples", "Time (s)", label, series)
