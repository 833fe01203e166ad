"""The two ways in which HeatBench tells a user that something is wrong."""

from dataclasses import dataclass


class InputError(ValueError):
    """Bad input. The message names the file, the place and the remedy in a line or two."""


@dataclass(frozen=True)
class LabWarning:
    """About a result that is still given, or a run that goes on; an entry of `warnings` in JSON."""

    code: str
    message: str


def role_name(role: str) -> str:
    """What a message calls the instrument in this table of the bench file."""
    return "CTA" if role == "setter" else role
