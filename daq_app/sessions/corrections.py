"""What a user may change when a session is analysed again."""

import difflib
from collections.abc import Mapping, Sequence, Set, Sized
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from daq_app.options.fields import NamedNumbers, Text, WholeNumbers, whole_numbers
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.problems import InputError
from daq_app.sessions.amendments import Amendment
from daq_app.sessions.labels import Labels, Tags

if TYPE_CHECKING:
    from daq_app.sessions.reader import Session

AS_RECORDED = "As recorded"


def as_recorded(kind: Text, words: str = "") -> Text:
    """A run's option as a correction, with the same limits. `words` replace its help."""
    return replace(kind, label=kind.label.replace("&", ""), help=words or kind.help, empty=AS_RECORDED)


class KindCorrections(Labels):
    """Each kind of session has a subclass. Its fields are options of `amend` and `replay`, and their form."""

    channel_offset: Annotated[
        Mapping[str, float] | Sequence[str],
        NamedNumbers(
            "Add to channels",
            "Add this to a channel's readings, in its unit: air_temperature=-0.4. Repeatable.",
            metavar="NAME=VALUE",
            empty="NAME=VALUE; …",
        ),
    ] = ()
    channel_scale: Annotated[
        Mapping[str, float] | Sequence[str],
        NamedNumbers(
            "Scale channels",
            "Multiply a channel's readings by this, before any offset. Repeatable.",
            metavar="NAME=FACTOR",
            empty="NAME=FACTOR; …",
        ),
    ] = ()
    untag: Annotated[str | Sequence[str], Tags("Remove tags", "A tag to take off. Repeatable.")] = ()

    @classmethod
    def offered(cls) -> list[str]:
        """The kind's own first."""
        common = [*KindCorrections.model_fields]
        return sorted(cls.model_fields, key=lambda name: (name in common) + (name in cls.listed_last))

    @classmethod
    def fitting(cls, given: Mapping[str, Any], kind: str) -> Self:
        if unfit := [name for name in given if name not in cls.model_fields]:
            raise InputError(
                f"“{unfit[0]}” does not apply to this session ({kind}). It can take: "
                f"{', '.join(cls.offered())}."
            )
        return cls(**given)

    def amendment(self, setup: Json, session: "Session") -> Amendment:
        """On top of a set-up that has the earlier amendments."""
        given = self.all_given()
        given |= {
            name: NamedNumbers.pairs(given[name])
            for name in ("channel_offset", "channel_scale")
            if name in given
        }
        given |= {name: whole_numbers(given[name]) for name in ("exclude", "include") if name in given}
        return Amendment("", jsonable(given), jsonable(self.changes(setup, session)), self.lines(session))

    def changes(self, setup: Json, session: "Session") -> Json:
        """The keys of the set-up that change. They hold what a named file says, and so outlast the file."""
        return {}

    def lines(self, session: "Session") -> dict[str, tuple[float, float]]:
        """Each corrected channel's scale and offset."""
        offsets, scales = NamedNumbers.pairs(self.channel_offset), NamedNumbers.pairs(self.channel_scale)
        for name in scales | offsets:
            if name not in session.channels:
                meant = difflib.get_close_matches(name, session.channels, 1)
                raise InputError(
                    f"There is no channel “{name}”.{''.join(f' Did you mean {each}?' for each in meant)} "
                    f"The session has: {', '.join(session.channels)}."
                )
            if scales.get(name) == 0:
                raise InputError(f"--channel-scale {name}=0 would leave nothing of the readings.")
        return {name: (scales.get(name, 1.0), offsets.get(name, 0.0)) for name in scales | offsets}


KindCorrections.listed_last = (*Labels.listed_last, "untag")


class Exclusions(KindCorrections):
    exclude: Annotated[
        str | Sequence[int] | Set[int] | None,
        WholeNumbers("Exclude", "Points or states to leave out of the fit and the summaries."),
    ] = None
    include: Annotated[
        str | Sequence[int] | Set[int] | None, WholeNumbers("Include", "Excluded ones to use after all.")
    ] = None

    def changes(self, setup: Json, session: "Session") -> Json:
        excluded, included = set(whole_numbers(self.exclude)), set(whole_numbers(self.include))
        if both := excluded & included:
            what = "State" if "rig" in setup else "Point"
            raise InputError(f"{what} {min(both)} cannot be both excluded and included.")
        own = {
            "excluded": sorted({*setup.get("excluded", ()), *excluded} - included),
            "included": sorted({*setup.get("included", ()), *included} - excluded),
        }
        return super().changes(setup, session) | (own if excluded or included else {})


@dataclass(frozen=True)
class Corrections:
    """The released way to name corrections. A dict by name does the same, and takes those of every kind."""

    probe: str | None = None
    rig: Path | None = None
    tolerance: float | None = None
    duty: str | None = None
    slowest: float | None = None
    exclude: frozenset[int] | None = None  # numbers of results, as is `include`
    include: frozenset[int] | None = None

    def given(self) -> list[str]:
        return list(by_name(self))


Given = Corrections | Mapping[str, Any] | None


def by_name(corrections: Given) -> dict[str, Any]:
    """Without those that are None, which keep what was recorded."""
    values = vars(corrections) if isinstance(corrections, Corrections) else corrections or {}
    return {
        name: v
        for name, v in values.items()
        if v is not None and not (isinstance(v, Sized) and v in ((), [], {}))
    }
