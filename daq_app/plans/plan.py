"""What all plans have in common."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

from daq_app.options.model import Options

if TYPE_CHECKING:
    from daq_app.plans.options import RunOptions
    from daq_app.sessions.experiment import BenchExperiment


class Plan(Options):
    """A job on a bench. Its fields are its command's options, in the same units, with the same defaults."""

    bench_kind: ClassVar[str] = "cta"

    @abstractmethod
    def experiment(self, options: "RunOptions") -> "BenchExperiment[Any]":
        """Reads the files that it names into the set-up that a session stores."""

    @abstractmethod
    def estimated_s(self, options: "RunOptions") -> float:
        """Roughly how long it takes on the bench's clock; infinite if it runs until it is stopped."""
