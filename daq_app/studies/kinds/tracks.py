"""Runs of continuous h: each one's last value, by probe and velocity."""

from collections.abc import Iterator, Sequence

from daq_app.hotwire.sweep.results import H_UNIT
from daq_app.presentation.views import Figure
from daq_app.studies.groups import Group, Member, Run, overlaid
from daq_app.studies.kind import StudyKind
from daq_app.studies.kinds.sweep_means import VELOCITY, of_budget


class TrackStudy(StudyKind):
    title = "Study of continuous h"
    quantity, unit = "Last end-corrected h", H_UNIT

    def runs(self, member: Member) -> Iterator[Run | str]:
        point, fit = member.state.points.last, member.experiment.newest_fit(member.state)
        if point and fit and point.h_end_corrected > 0:
            setting = {"probe": member.state.probe.name or "Unnamed", VELOCITY: point.velocity_m_s}
            yield Run(member, setting, of_budget(point.h_end_corrected, fit.end_corrected_budget))

    def overview(self, groups: Sequence[Group]) -> Figure:
        members = [run.member for group in groups for run in group.runs]
        return overlaid([(each.name, each.experiment.figures(each.state)[0]) for each in members])
