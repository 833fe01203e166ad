"""What every format of export needs to know of a session."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from daq_app.problems import LabWarning
from daq_app.reports.points import TakenPoint, point_word, taken_points
from daq_app.sessions.amendments import Amendment
from daq_app.sessions.corrected_history import describe_line
from daq_app.sessions.reader import Session
from daq_app.sessions.replay import Replay


@dataclass(frozen=True)
class Exported:
    session: Session  # after its corrections
    replay: Replay[Any] | None = None  # None: it has not been analysed
    points: Sequence[TakenPoint] = ()

    @classmethod
    def of(cls, replay: Replay[Any]) -> Self:
        return cls(replay.session, replay, taken_points(replay))

    @property
    def word(self) -> str:
        return point_word(self.session.header.kind)

    @property
    def amendments(self) -> Sequence[Amendment]:
        """With the corrections of this one export, last."""
        return self.replay.applied if self.replay else ()

    @property
    def warnings(self) -> list[LabWarning]:
        """Damage is found as the samples are read, so ask afterwards."""
        return self.replay.warnings if self.replay and self.replay.is_corrected else self.session.warnings

    @property
    def corrections(self) -> list[str]:
        said = [
            f"{'amended' if each.reason else 'corrected for this export'}: {each.describe()}"
            for each in self.amendments
            if each.changes_results
        ]
        return list(dict.fromkeys(said))

    @property
    def applied_to_samples(self) -> list[str]:
        if self.replay is None:
            return []
        said = [f"{name} {describe_line(*line)}" for name, line in self.replay.lines.items()]
        said = [*self.corrections, *[f"in all: {' and '.join(said)}"] * bool(said)] or ["samples as recorded"]
        if offsets := self.replay.experiment.offsets(self.replay.final.analysis):
            span = [event.data for event in self.replay.events if event.kind == "zeroed"][-1]
            listed = " ".join(f"{name} {kelvin:+.4f}" for name, kelvin in offsets.items())
            said += [
                f"not zeroed: subtract {listed} K",
                f"the zeroing was from {span['start_s']!r} to {span['end_s']!r} s",
            ]
        return said if self.points or self.corrections else []

    @property
    def applied_to_readings(self) -> list[str]:
        is_zeroed = self.replay and self.replay.experiment.offsets(self.replay.final.analysis)
        return [*self.corrections, *["the temperatures are zeroed"] * bool(is_zeroed)]
