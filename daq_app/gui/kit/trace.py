"""Channels against time, at a cost that does not grow with the recording."""

from collections.abc import Mapping

from daq_app.acquisition.history import History
from daq_app.gui.kit.plot import Legend, Plot
from daq_app.presentation.sparse import broken_before, drawable
from daq_app.time_steps import after_gaps

FEWEST_BINS = 100


class TracePlot(Plot):
    """Follows the shown time. The wheel zooms and dragging pans; the corner's "A" button follows again."""

    def __init__(
        self,
        history: History,
        channels: Mapping[str, str],
        y_label: str,
        span_s: float | None = None,
        scale: float = 1.0,
        legend: Legend = "left",
        legend_columns: int = 4,
    ) -> None:
        """`channels` gives each one's name in the legend. Without `span_s` the whole recording shows."""
        super().__init__("Time (s)", y_label, legend, legend_columns, awaits="Readings against time")
        self.span_s = span_s
        self._history, self._scale = history, scale
        self.breaks_at_holes = False  # for evenly sampled channels, where a long step is a gap
        self._following = True
        self._shown: object = None
        self.item.setMouseEnabled(x=True, y=False)
        self.item.vb.sigRangeChangedManually.connect(lambda: self.follow(False))
        self.item.autoBtn.clicked.connect(lambda: self.follow(True))
        self.set_channels(channels)

    def set_channels(self, channels: Mapping[str, str]) -> None:
        self.clear()
        self.curves = {
            channel: self.line([], [], index, name, dash=index // 2, width=1)
            for index, (channel, name) in enumerate(channels.items())
        }
        for curve in self.curves.values():
            curve.opts.update(symbolSize=4, symbolPen=None, symbolBrush=curve.opts["pen"].color())
        self._shown = None

    def set_scale(self, scale: float) -> None:
        self._scale, self._shown = scale, None

    def follow(self, following: bool) -> None:
        self._following, self._shown = following, None

    def show_span(self, start_s: float, end_s: float) -> None:
        self.follow(False)
        self.item.setXRange(start_s, end_s, padding=0.02)

    def show_time(self, time_s: float) -> None:
        if not self.isVisible():
            return
        bins = max(FEWEST_BINS, self.width() // 2)
        if self._following:
            start_s = max(time_s - self.span_s, 0.0) if self.span_s else 0.0
            end_s = start_s + self.span_s if self.span_s else max(time_s, 1.0)
        else:
            start_s, end_s = self.item.vb.viewRange()[0]
        # Slow data change far less often than frames are drawn.
        newest = [self._history.latest(channel, min(end_s, time_s)) for channel in self.curves]
        wanted = (
            bins,
            [sample and sample[0] for sample in newest],
            self._following or (start_s, end_s),
            self.span_s,
        )
        if wanted == self._shown:
            return
        self._shown = wanted
        if self._following:
            self.item.setXRange(start_s, end_s, padding=0.01)
        for channel, curve in self.curves.items():
            times, values = self._history.envelope(channel, start_s, min(end_s, time_s), bins)
            if self.breaks_at_holes and len(times) > 2:
                times, values = broken_before(after_gaps(times), times, values)
            times, values, has_lone_points = drawable(times, values)
            curve.setData(
                times, values * self._scale, connect="finite", symbol="o" if has_lone_points else None
            )
        self.settle()
