"""Records of velocity: their means, and their spectra overlaid."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from daq_app.hotwire.velocity.figures import spectrum_figure
from daq_app.hotwire.velocity.results import FlowResults
from daq_app.physics.hot_wire import Array
from daq_app.physics.repeats import NORMAL_95, Estimate, Repeats
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show
from daq_app.presentation.views import Figure, Series
from daq_app.sessions.subjects import subject_of
from daq_app.studies.groups import Group, Member, Run, group_table, named_runs, with_u95
from daq_app.studies.kind import Choices, Products, StudyKind

BANDS_PER_OCTAVE = 6
FREQUENCY = "Frequency f (Hz)"
OTHERS = ("rms_m_s", "turbulence_percent", "integral_length_m", "peak_frequency_Hz")


class RecordStudy(StudyKind):
    title = "Study of velocity records"
    quantity, unit = "Mean velocity", "m/s"

    def runs(self, member: Member) -> Iterator[Run | str]:
        results = FlowResults(member.experiment.plan, member.state)
        if not (summary := results.summary)["samples"]:
            return
        velocity = results.plan.bench.velocity_m_s if results.plan.bench else None
        setting = {
            "probe": subject_of(member.experiment.setup)[0] or "",
            "velocity_m_s": velocity,
            # With no setting to go by, only a title makes two records repeats.
            "title": member.header.title or member.name if velocity is None else "",
        }
        parts = {name: np.nan_to_num(u95) / NORMAL_95 for name, u95 in summary["mean_U95_parts_m_s"].items()}
        own = math.hypot(parts.pop("statistics"), parts["air"])
        mean, u95 = summary["mean_m_s"], summary["mean_U95_m_s"]
        yield Run(member, setting, Estimate(mean, u95, math.hypot(*parts.values()), own), results)

    def group_json(self, group: Group) -> Json:
        return {key: _other(group, key).mean for key in OTHERS}

    def overview(self, groups: Sequence[Group]) -> Figure:
        title = f"Spectra, in bands of 1/{BANDS_PER_OCTAVE} octave"
        return Figure(
            title, FREQUENCY, "Spectral density S (m²/s²/Hz)", _spectra(groups, False), logarithmic=True
        )

    def products(self, groups: Sequence[Group], choices: Choices) -> Products:
        title = "Premultiplied spectra: equal areas hold equal shares of the variance"
        premultiplied = Figure(title, FREQUENCY, "f S/u′²", _spectra(groups, True), logarithmic_x=True)
        columns = {
            "u′ (m/s)": [show(_other(group, "rms_m_s").mean, ".3g") for group in groups],
            "Turbulence (%)": [show(_other(group, "turbulence_percent").mean, ".2f") for group in groups],
            "Integral length ± U95 (mm)": [with_u95(group.also(_integral_length_mm)) for group in groups],
            "Peak (Hz)": [show(_other(group, "peak_frequency_Hz").mean) for group in groups],
        }
        return Products(
            {"spectra": self.overview(groups), "premultiplied-spectra": premultiplied},
            {"means": self.means(groups), "turbulence": group_table("Turbulence: means", groups, columns)},
        )


def _other(group: Group, key: str) -> Repeats:
    return group.also(lambda results: Estimate(results.summary[key]))


def _integral_length_mm(results: FlowResults) -> Estimate:
    return Estimate(
        1e3 * results.summary["integral_length_m"], 1e3 * results.summary["integral_length_U95_m"]
    )


def _spectra(groups: Sequence[Group], premultiplied: bool) -> list[Series]:
    """The repeats of a setting look alike, and the first stands for them in the legend."""
    series = []
    for look, (name, runs) in enumerate(named_runs(groups).items()):
        for run in runs:
            statistics = run.detail.state.statistics
            for line in spectrum_figure(statistics).series[:1]:
                f, density = _in_bands(np.array(line.x), np.nan_to_num(line.y))
                y = f * density / (statistics.moments.variance or math.nan) if premultiplied else density
                label = name if run is runs[0] else ""
                series.append(
                    Series(label, f.tolist(), y.tolist(), look, "line", look, alias=run.member.name)
                )
    return series


def _in_bands(frequencies: Array, density: Array) -> tuple[Array, Array]:
    """Means keep the variance, and leave lines that can be told apart."""
    _, band, count = np.unique(
        np.floor(BANDS_PER_OCTAVE * np.log2(frequencies)), return_inverse=True, return_counts=True
    )
    return np.bincount(band, frequencies) / count, np.bincount(band, density) / count
