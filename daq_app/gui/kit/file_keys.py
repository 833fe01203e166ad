"""The fields of a rig's or a probe's form, each for one key of its file."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from daq_app.gui.kit.fields import LIST_HINT, ChoiceBox, NumberField, Titles
from daq_app.gui.kit.labels import plain_tooltip

NONE_WORDS = ("none", "no", "-")


class Key:
    """`path` leads to the key through its tables. A value of None leaves the key out of the file."""

    scale: float = 1  # of what is shown, over the file's value

    def __init__(self, path: str, label: str, widget: Any) -> None:
        self.path, self.label, self.widget = tuple(path.split(".")), label, widget
        widget.setAccessibleName(label.replace("&", ""))
        self.changed = widget.currentTextChanged if isinstance(widget, ChoiceBox) else widget.textChanged

    def value(self) -> Any:
        return self.widget.value()

    def show(self, value: Any) -> None:
        self.widget.set_value(value)


class Choice(Key):
    def __init__(self, path: str, label: str, choices: Titles, editable: bool = False) -> None:
        super().__init__(path, label, ChoiceBox(label, choices))
        self.widget.setEditable(editable)
        self.widget.let_shrink()


class Text(Key):
    def __init__(self, path: str, label: str) -> None:
        super().__init__(path, label, QLineEdit())

    def value(self) -> str | None:
        return self.widget.text().strip() or None

    def show(self, value: object) -> None:
        self.widget.setText("" if value is None else str(value))
        self.widget.setToolTip(plain_tooltip(self.widget.text()))
        self.widget.setCursorPosition(0)


class Number(Key):
    """It shows (value − `zero`) · `scale`. What is no number in the file stays empty."""

    def __init__(self, path: str, label: str, hint: str = "", scale: float = 1, zero: float = 0) -> None:
        super().__init__(path, label, NumberField(label, placeholder=hint))
        self.scale, self._zero = scale, zero

    def value(self) -> Any:
        shown = self.widget.optional_value()
        return None if shown is None else self._stored(shown)

    def show(self, value: object) -> None:
        self.widget.setText(self._shown(value))

    def _stored(self, shown: float) -> float:
        value = float(f"{shown / self.scale + self._zero:.{12 if self.scale >= 1 else 5}g}")
        return int(value) if value.is_integer() and abs(value) < 1e9 else value

    def _shown(self, value: object) -> str:
        return f"{(value - self._zero) * self.scale:.10g}" if isinstance(value, int | float) else ""


class Numbers(Number):
    def __init__(self, path: str, label: str, hint: str = "") -> None:
        super().__init__(path, label, hint)
        self.widget.setToolTip(LIST_HINT)

    def value(self) -> list[float] | None:
        if not (text := self.widget.text().strip().lower()):
            return None
        return [] if text in NONE_WORDS else list(map(self._stored, self.widget.values()))

    def show(self, value: object) -> None:
        listed = "; ".join(map(self._shown, value)) if isinstance(value, list | tuple) else None
        self.widget.setText(NONE_WORDS[0] if listed == "" else listed or "")


class Steps(Key):
    """A step on each line. What it does may follow in square brackets."""

    def __init__(self, path: str, label: str) -> None:
        super().__init__(path, label, QPlainTextEdit())
        self.widget.setTabChangesFocus(True)
        self.widget.setPlaceholderText(
            "One step on each line, or none for the default steps. If its words do not say what it does, "
            "end it with [pumps], [heater], [flows] or [cooling]."
        )

    def value(self) -> list[str | dict[str, str]] | None:
        lines = filter(None, map(str.strip, self.widget.toPlainText().splitlines()))
        marked = ((line, re.fullmatch(r"(.+?)\s*\[([a-z ]*)]", line)) for line in lines)
        return [{"text": found[1], "does": found[2]} if found else line for line, found in marked] or None

    def show(self, value: Sequence[Mapping[str, Any]] | None) -> None:
        lines = (
            step["text"] + ("" if step["does"] is None else f" [{' '.join(step['does'])}]")
            for step in value or ()
        )
        self.widget.setPlainText("\n".join(lines))


class FileKeys(dict[str, Key]):
    """All of a form's, by their dotted paths."""

    def __init__(self, groups: Iterable[Sequence[Key]], on_change: Callable[[], object]) -> None:
        super().__init__((".".join(key.path), key) for keys in groups for key in keys)
        for key in self.values():
            key.changed.connect(lambda *_: on_change())

    def show(self, values: Mapping[str, Any]) -> None:
        for key in self.values():
            value: Any = values
            for part in key.path:
                value = value.get(part) if isinstance(value, Mapping) else None
            key.show(value)

    def in_file(self, applies: Callable[[Key], bool] = lambda _: True) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key in filter(applies, self.values()):
            if (value := key.value()) not in (None, ()):
                table = values.setdefault(key.path[0], {}) if len(key.path) > 1 else values
                table[key.path[-1]] = value
        return values

    def naming_the_empty(self, message: str) -> str:
        """A refusal of the file, with the fields that are still to be filled in."""
        for path, key in self.items():
            words = f"Fill in “{key.widget.accessibleName()}”"
            message = message.replace(f"The key {path} is missing; add it", words)
        return message


def rows_of(keys: Iterable[Key]) -> list[tuple[str, QWidget]]:
    return [(key.label, key.widget) for key in keys]
