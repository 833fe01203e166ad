"""What a kind of session supplies for a study."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from daq_app.physics.repeats import Repeats
from daq_app.presentation.jsonable import Json
from daq_app.presentation.views import Figure, Panels, ResultTable, Series
from daq_app.problems import LabWarning
from daq_app.sessions.subjects import probe_of
from daq_app.studies.groups import Group, Member, Run, families, heading, means_table

DEFAULT_VELOCITY_PERCENT = 1.0


@dataclass(frozen=True)
class Choices:
    by: tuple[str, ...] = ()  # labels that keep runs apart, besides what was set
    exponent: float | None = None  # of Re; None: fitted
    velocity_percent: float = DEFAULT_VELOCITY_PERCENT  # the tunnel's standard uncertainty


@dataclass
class Products:
    """Figures and tables are keyed by their files' names, and the headline ones come first."""

    figures: dict[str, Figure | Panels] = field(default_factory=dict)
    tables: dict[str, ResultTable] = field(default_factory=dict)
    json: Json = field(default_factory=dict)
    headline: list[str] = field(default_factory=list)
    method: list[str] = field(default_factory=list)
    warnings: list[LabWarning] = field(default_factory=list)


class StudyKind(ABC):
    title: ClassVar[str]
    subject: ClassVar[str] = "probe"  # the key of a setting that names what was measured with
    quantity: str  # the main result
    unit: str

    def __init__(self, members: Sequence[Member]) -> None:  # noqa: B027 - few kinds need them
        pass

    @abstractmethod
    def runs(self, member: Member) -> Iterator[Run | str]:
        """Text names a part that is left out, with the reason."""

    def identity(self, run: Run) -> Hashable:
        """The data in which two probes or rigs of one name must agree. R0 is measured anew, and is none."""
        probe = probe_of(run.member.experiment.setup)
        return tuple(
            probe.get(key) for key in ("serial", "material", "diameter_m", "length_m", "alpha_per_K")
        )

    def aligned(self, runs: Sequence[Run]) -> list[Run]:
        """For settings that were only read, and so never quite agree."""
        return list(runs)

    def group_json(self, group: Group) -> Json:
        return {}

    def products(self, groups: Sequence[Group], choices: Choices) -> Products:
        return Products({"means": self.overview(groups)}, {"means": self.means(groups)})

    def means(self, groups: Sequence[Group]) -> ResultTable:
        return means_table(groups, self.quantity, self.unit)

    def along(self, groups: Sequence[Group]) -> str:
        """The key of a setting against which means are drawn."""
        return "velocity_m_s"

    def overview(self, groups: Sequence[Group]) -> Figure:
        """All groups in one figure, for an overlay too."""
        y_label = self.quantity + f" ({self.unit})" * bool(self.unit)
        return self.means_figure(
            groups, f"{self.quantity}: means ± U95", y_label, [g.repeats for g in groups]
        )

    def means_figure(
        self, groups: Sequence[Group], title: str, y_label: str, found: Sequence[Repeats]
    ) -> Figure:
        along, of, series = self.along(groups), dict(zip(groups, found, strict=True)), []
        for look, (name, family) in enumerate(families(groups, along).items()):
            placed = [(x, of[g]) for g in family if isinstance(x := g.setting[along], int | float)]
            means, errors = [each.mean for _, each in placed], [each.u95 for _, each in placed]
            series.append(
                Series(name, [x for x, _ in placed], means, look, marks(look), error=errors, alias="Mean")
            )
        return Figure(title, heading(along), y_label, series)


def marks(look: int) -> Literal["points", "hollow"]:
    """Neighbours differ in fill as well as in shape, which tells them apart in grey."""
    return "hollow" if look % 2 else "points"
