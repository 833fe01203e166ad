"""The two ways in which HeatBench tells a user that something is wrong."""

from collections.abc import Mapping
from dataclasses import dataclass


class InputError(ValueError):
    """Bad input. The message names the file, the place and the remedy in a line or two."""


@dataclass(frozen=True)
class LabWarning:
    """About a result that is still given, or a run that goes on; an entry of `warnings` in JSON."""

    code: str
    message: str

    def about(self, subject: str) -> "LabWarning":
        return LabWarning(self.code, f"{subject}: {self.message}")


def warnings_from(messages: Mapping[str, object]) -> list[LabWarning]:
    """By code, `condition and message`: a warning for each whose condition holds."""
    return [LabWarning(code, str(message)) for code, message in messages.items() if message]


def role_name(role: str) -> str:
    """What a message calls the instrument in this table of the bench file."""
    return "CTA" if role == "setter" else role
