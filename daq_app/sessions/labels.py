"""What a person calls a session: its title, its operator and its tags."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from daq_app.options.fields import Repeated, Text, refusal
from daq_app.options.model import Options
from daq_app.presentation.jsonable import Json

LONGEST_LABEL, MOST_TAGS = 200, 50


def one_line(text: str, flag: str, longest: int = LONGEST_LABEL) -> str:
    """Bytes that the terminal could not decode would stop the file being written."""
    line = " ".join(text.encode(errors="replace").decode().split())
    if len(line) > longest:
        raise refusal(flag, f"at most {longest} characters long", line)
    return line


@dataclass(frozen=True, kw_only=True)
class Label(Text):
    longest: int = LONGEST_LABEL

    def read(self, given: Any, flag: str) -> Any:
        return one_line(
            str(given) if isinstance(given, int | float) else super().read(given, flag), flag, self.longest
        )


@dataclass(frozen=True, kw_only=True)
class Tags(Repeated):
    """A form has one line for all, so a semicolon parts them too."""

    def read(self, given: Any, flag: str) -> Any:
        tags = (one_line(tag, flag) for entry in super().read(given, flag) for tag in entry.split(";"))
        if len(found := tuple(dict.fromkeys(filter(None, tags)))) > MOST_TAGS:
            raise refusal(flag, f"given at most {MOST_TAGS} times", len(found))
        return found


class Labels(Options):
    title: Annotated[str | None, Label("Title", "The session's title, for reports and searches.")] = None
    operator: Annotated[str | None, Label("Operator", "Who ran it: a person or a group.")] = None
    tag: Annotated[
        str | Sequence[str],
        Tags("Tags", "A word to find the session by. Repeatable.", empty="Separated by semicolons"),
    ] = ()

    def labels(self) -> Json:
        """As a session's header has them."""
        return {"title": self.title or "", "operator": self.operator or "", "tags": list(self.tag)}


Labels.listed_last = tuple(Labels.model_fields)
