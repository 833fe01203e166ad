"""One channel as the steady-state detector judges it."""

import math

import numpy as np

from daq_app.physics import steady_course as course
from daq_app.physics.steady_forecast import Forecast, forecast
from daq_app.physics.steady_trace import Readings, Trace

AVERAGING_S = 60.0
DEFAULT_SLOWEST_S = 250.0
ACCEPTED_RISK = 0.04

_MARGIN = 0.95  # of the tolerance: the first test that passes counts, which biases errors towards the limit
_STRETCHES = (0.35, 0.6, 1.0)  # shares of the time since the last change
_SHORTEST_STRETCH_S = 90.0
_LONGEST_STRETCH = 8.0  # slowest time constants
_DEAD_TIME_S = 135.0  # the longest delay between a step and its response
_FEWEST_READINGS = 5
_TIMEOUT_S = 300.0  # for a channel whose sampling interval is not yet known
_SPARSE_S, _SPARSE_RISK_FACTOR = 20.0, 4
_LEAST_CONSTANT_S = 300.0
_DEFAULT_SCALE = 0.1
_LARGEST_EXCURSION = 20  # tolerances
_LARGEST_RESOLUTION = 10.5  # tolerances; larger steps between repeated readings are taken to be real


def shortest_wait_s(slowest_s: float) -> float:
    return min(_DEAD_TIME_S, max(slowest_s, AVERAGING_S))


class Channel:
    """Keeps the time of the last change, and the final value as forecast from the readings since."""

    def __init__(
        self, name: str, trace: Trace, tolerance: float, slowest_s: float = DEFAULT_SLOWEST_S
    ) -> None:
        self.name, self.slowest_s, self._trace, self._asked_tolerance = name, slowest_s, trace, tolerance
        self._noise = self._resolution = 0.0
        self._state_threshold = 1.5 * tolerance  # final values that differ by less belong to one state
        self._interval, self._estimated_s = math.nan, -math.inf
        self._readings = trace.since(math.inf)  # since the last change, without spikes
        self.restart(-math.inf, has_stepped=False)

    def restart(self, time_s: float, has_stepped: bool = True) -> None:
        """Forget what came before. `has_stepped` is false at the mere beginning of a log."""
        self._earliest_s = self._moved_s = time_s
        self._forecast: Forecast | None = None
        self._has_stepped, self._window_s = has_stepped, AVERAGING_S
        self._logged_final, self._excursion, self._digit_may_turn_until_s = math.nan, 0.0, -math.inf

    def mark_step(self, time_s: float) -> None:
        """Discard the forecast after a step that was not announced."""
        self._moved_s, self._forecast, self._has_stepped = time_s, None, True

    @property
    def _tolerance(self) -> float:
        return max(self._asked_tolerance, 0.5 * self._resolution)

    @property
    def _scale(self) -> float:
        """A wide tolerance should shorten the wait, without loosening the fits."""
        return min(self._tolerance, max(_DEFAULT_SCALE, 5 * self._noise, self._tolerance / 2))

    @property
    def _is_sparse(self) -> bool:
        return self._interval >= _SPARSE_S

    @property
    def _is_coarse(self) -> bool:
        return self._resolution > 1.01 * self._asked_tolerance

    def is_silent(self, now_s: float, began_s: float) -> bool:
        if now_s - self._trace.latest_s <= AVERAGING_S:
            return False
        interval = self._trace.interval()
        silence = now_s - max(self._trace.latest_s, began_s)
        return silence > max(AVERAGING_S, 5 * interval if interval > 0 else _TIMEOUT_S)

    def update(self) -> None:
        """Forecast from the last third of the time since the last change, unless the readings still drift."""
        now_s = self._trace.latest_s
        if now_s >= self._estimated_s + AVERAGING_S:
            self._estimate_sampling()
        longest_s = max(_LONGEST_STRETCH * self.slowest_s, 2 * _TIMEOUT_S, 20 * self._interval)
        self._readings = self._since(max(self._moved_s, now_s - longest_s))
        is_due = now_s >= self._moved_s + shortest_wait_s(self.slowest_s) - 2 * self._interval
        self._forecast, self._window_s = None, AVERAGING_S
        if is_due and len(self._readings.times) >= _FEWEST_READINGS:
            self._forecast, self._window_s = self._forecast_from(_STRETCHES[0])

    def lengthen_stretch(self) -> None:
        """Ripple and slow noise average out only over longer stretches, whose forecast must agree."""
        latest, now_s = self._forecast, self._trace.latest_s
        if latest is None or (risk := self._risk(latest, now_s, self._window_s)) > 0.9:
            return
        for share in _STRETCHES[1:]:
            if risk > ACCEPTED_RISK / 2 and share * self._readings.span > _SHORTEST_STRETCH_S:
                longer, window_s = self._forecast_from(share)
                if longer is None or latest.risk(longer.final, self._tolerance) > 0.6:
                    return
                if (its_risk := self._risk(longer, now_s, window_s)) < risk:
                    self._forecast, self._window_s, risk = longer, window_s, its_risk

    def _estimate_sampling(self) -> None:
        """The interval, noise and resolution of the readings, which seldom change."""
        self._interval, resolution = self._trace.interval(), self._trace.resolution()
        if 0 < resolution < _LARGEST_RESOLUTION * self._asked_tolerance:
            self._resolution = resolution
            self._state_threshold = max(1.5 * self._asked_tolerance, 0.7 * resolution)
        self._noise = max(self._trace.noise(), self._resolution / math.sqrt(12))
        self._estimated_s = self._trace.latest_s if self._interval > 0 else -math.inf

    def _since(self, start_s: float) -> Readings:
        return self._trace.since(start_s).without_spikes(6 * self._noise + self._tolerance)

    def _stretch(self, share: float) -> Readings:
        start_s = self._trace.latest_s - max(share * self._readings.span, _SHORTEST_STRETCH_S)
        return self._readings.since(min(start_s, self._readings.times[-_FEWEST_READINGS]))

    def _forecast_from(self, share: float) -> tuple[Forecast | None, float]:
        """With the averaging window that suits it."""
        stretch = self._stretch(share)
        thirds = stretch.in_equal_groups(3)
        allowed = self._tolerance * (1.4 + math.expm1(min(thirds.span / self.slowest_s, 1)))
        if abs(thirds.values[-1] - thirds.values[0]) > allowed:
            return None, AVERAGING_S
        found = self._constant_forecast() or forecast(
            stretch, self._tolerance, self._scale, self._noise, self.slowest_s
        )
        return found, self._window_for(found, stretch)

    def _constant_forecast(self) -> Forecast | None:
        """Sparse readings that stay within their resolution. A fit would take quantisation for a trend."""
        if not self._is_sparse or self._is_coarse:
            return None
        needed_s = max(_LEAST_CONSTANT_S, self.slowest_s, 4 * self._interval) - self._interval / 2
        readings = self._readings.since(self._trace.latest_s - needed_s - self._interval)
        if readings.span > needed_s and np.ptp(readings.values) <= 1.5 * self._resolution:
            return Forecast.flat(readings, self._resolution / math.sqrt(12))
        return None

    def _window_for(self, found: Forecast, stretch: Readings) -> float:
        intervals = max(2, (3.5 * self._noise / self._tolerance) ** 2)
        least_s = max(AVERAGING_S, self._interval * (min(intervals, 3) if self._is_sparse else intervals))
        most_s = min(found.ripple_period_s * (1 + found.ripple / self._tolerance), stretch.span)
        if found.ripple < self._tolerance / 3 or most_s <= least_s:
            return least_s
        # No two cycles are equally long, so whole cycles are told by their mean.
        windows_s = np.linspace(max(least_s, most_s / 3), most_s, 8)
        counts = len(stretch.times) - stretch.times.searchsorted(stretch.times[-1] - windows_s)
        means = np.cumsum(stretch.values[::-1])[counts - 1] / counts
        return float(windows_s[abs(means - found.final).argmin()])

    def window_needed(self) -> float:
        """Long enough to average the noise, and whole cycles of a ripple that would bias the mean."""
        return self._window_s

    def risk(self, now_s: float, window_s: float) -> float:
        """That the window's mean is off the final value; infinite while that cannot be judged."""
        risk = self._risk(self._forecast, now_s, window_s) if self._forecast else math.inf
        if risk < ACCEPTED_RISK and (self.has_moved(now_s, window_s) or now_s < self._earliest_steady_s()):
            return math.inf
        return risk

    def _risk(self, found: Forecast, now_s: float, window_s: float) -> float:
        readings = self._trace.since(now_s - window_s)
        if len(readings.times) < max(2, window_s / self._interval / 2):
            return math.inf
        # Typed readings can never rule out as much as a recorder's, and each one costs work.
        factor = _SPARSE_RISK_FACTOR if self._is_sparse else 1
        return found.risk(readings.mean(), _MARGIN * self._tolerance) / factor

    def is_far(self, now_s: float) -> bool:
        """Whether a state is unlikely for some time yet."""
        return self._forecast is None or self._risk(self._forecast, now_s, self._window_s) > 0.7

    def _earliest_steady_s(self) -> float:
        """Until then flat readings may be a dead time, the peak of an overshoot or coarse quantisation."""
        # A step that was not announced began before it was detected.
        rise = self._since(max(self._earliest_s, float(self._readings.times[0]) - 2 * AVERAGING_S))
        times_s = [
            self._moved_s + shortest_wait_s(self.slowest_s),
            course.past_the_crest_s(rise, 5 * self._tolerance, self.slowest_s),
        ]
        if self._is_coarse or self._noise == 0:
            times_s.append(course.past_the_last_digit_s(self._readings, self._has_stepped, self.slowest_s))
        return max(times_s)

    def uncertainty(self, mean: float) -> float:
        """Of `mean` as the final value; 0 where there is no forecast."""
        if self._forecast is None or math.isnan(mean):
            return 0.0
        off = self._forecast.uncertainty(mean, 2 * max(self._tolerance, abs(mean - self._forecast.final)))
        return math.hypot(off, self._resolution / math.sqrt(12))

    def prediction(self, now_s: float, window_s: float) -> tuple[float, float]:
        """The forecast final value and the seconds until its mean can be logged, or NaN."""
        if self._forecast:
            soonest_s = self._moved_s + shortest_wait_s(self.slowest_s) - now_s
            return self._forecast.final, max(soonest_s, (now_s - self._moved_s) / 8, window_s / 4)
        if len(self._readings.times) < _FEWEST_READINGS or self._readings.span < AVERAGING_S:
            return math.nan, math.nan
        final, distance, tau_s = course.approach(self._stretch(_STRETCHES[1]), self._noise)
        if math.isnan(final):
            return math.nan, math.nan
        # It passes when a stretch of readings lies about the time at which the drift is slight enough.
        slight = self._tolerance * min(tau_s / self.slowest_s, 0.8)
        until_slight_s = tau_s * math.log(max(distance / slight, 1))
        return final, until_slight_s + max(window_s, (now_s - self._moved_s + until_slight_s) / 8)

    def has_jumped(self) -> bool:
        start_s = self._trace.latest_s - max(3 * AVERAGING_S, 8 * self._interval)
        return course.has_jumped(self._trace.since(max(start_s, self._moved_s)), self._state_threshold)

    def slower_lag_s(self, step_s: float) -> float:
        """The time constant since `step_s`, if that is clearly longer than the slowest; otherwise 0."""
        tail = self._since(step_s + 0.3 * (self._trace.latest_s - step_s))
        if len(tail.times) < 2 * _FEWEST_READINGS or abs(course.drift_per_s(tail)) * tail.span < self._scale:
            return 0.0
        found = forecast(tail, self._tolerance, self._scale, self._noise)
        least_s, tau_s, most_s = found.time_constants_s
        # A drift, or a heater at full power, has no final value.
        is_clear = least_s > 1.15 * self.slowest_s and most_s < 1.5 * tail.span and found.cut_s is None
        return tau_s if is_clear and not course.is_lag_and_drift(tail, tau_s, self.slowest_s) else 0.0

    def has_moved(self, now_s: float, window_s: float) -> bool:
        """Whether the window's mean, or more quickly the last few readings, have left the final value."""
        if self._forecast is None:
            return True  # it was silent when the state was logged
        final = self._forecast.final
        if abs(self._trace.latest - final) < self._state_threshold:
            return False
        readings = self._since(now_s - window_s)
        if len(readings.times) < 2:
            return False
        if abs(readings.values[-3:] - final).min() > self._noise_band() + 2 * self._tolerance:
            return True
        is_full = len(readings.times) >= 0.8 * window_s / self._interval
        return is_full and abs(readings.mean() - final) > self._state_threshold + self._forecast.ripple / 4

    def _noise_band(self) -> float:
        return 3 * self._noise + (1.5 * self._forecast.ripple if self._forecast else 0.0)

    def note_excursion(self) -> None:
        is_further = abs(self._trace.latest - self._logged_final) > 1.2 * self._excursion + self._tolerance
        if is_further and self._excursion < _LARGEST_EXCURSION * self._tolerance:
            values = self._trace.since(self._trace.latest_s - 2.5 * self._interval).values
            self._excursion = max(self._excursion, float(abs(values - self._logged_final).min()))

    def is_new(self) -> bool:
        """Whether it has settled at another value than the logged one, or has been far from it."""
        final = self._forecast.final if self._forecast else math.nan
        has_been_far = self._excursion > self._noise_band() + 3 * self._tolerance
        last_digit = self._resolution if self._moved_s < self._digit_may_turn_until_s else 0.0
        return has_been_far or abs(final - self._logged_final) > self._state_threshold + last_digit

    def mark_steady(self, is_logged: bool) -> None:
        self._excursion = 0.0
        if self._forecast and (is_logged or math.isnan(self._logged_final)):
            self._logged_final = self._forecast.final
            # The end of an approach may still change a coarse reading by a digit, which is no new state.
            if self._is_coarse and np.ptp(self._readings.values) > 1.5 * self._resolution:
                self._digit_may_turn_until_s = self._trace.latest_s + 2 * self.slowest_s

    # The released names.
    reconsider, look_further_back, outlook, settle = mark_step, lengthen_stretch, prediction, mark_steady
