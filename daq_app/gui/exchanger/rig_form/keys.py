"""The fields of the rig's form, each for one key of the rig file."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QComboBox, QLineEdit, QPlainTextEdit

from daq_app.gui.kit.fields import ChoiceBox, NumberField, NumberListField, Titles

NONE_WORDS = ("none", "no", "-")


class Key:
    """`path` leads to the key through its tables. A value of None leaves the key out of the file."""

    widget: QLineEdit | QComboBox | QPlainTextEdit
    scale: float = 1  # of what is shown, over the file's value

    def __init__(self, path: str, label: str) -> None:
        self.path, self.label = tuple(path.split(".")), label

    def value(self) -> Any:
        raise NotImplementedError

    def show(self, value: Any) -> None:
        raise NotImplementedError

    def on_change(self, action: Callable[[], None]) -> None:
        if isinstance(self.widget, QComboBox):
            self.widget.currentTextChanged.connect(lambda _: action())
        else:
            self.widget.textChanged.connect(lambda *_: action())


class Text(Key):
    widget: QLineEdit

    def __init__(self, path: str, label: str) -> None:
        super().__init__(path, label)
        self.widget = QLineEdit()

    def value(self) -> str | None:
        return self.widget.text().strip() or None

    def show(self, value: str | None) -> None:
        self.widget.setText(value or "")


class Number(Key):
    widget: NumberField

    def __init__(self, path: str, label: str, placeholder: str = "", scale: float = 1) -> None:
        super().__init__(path, label)
        self.widget, self.scale = NumberField(label, placeholder=placeholder), scale

    def value(self) -> float | None:
        if (shown := self.widget.optional_value()) is None:
            return None
        value = float(f"{shown / self.scale:.{12 if self.scale >= 1 else 5}g}")
        return int(value) if value.is_integer() and abs(value) < 1e9 else value

    def show(self, value: float | None) -> None:
        self.widget.set_value(None if value is None else value * self.scale)


class Numbers(Key):
    widget: NumberListField

    def __init__(self, path: str, label: str, placeholder: str = "") -> None:
        super().__init__(path, label)
        self.widget = NumberListField(label, ())
        self.widget.setPlaceholderText(placeholder)

    def value(self) -> list[float] | None:
        text = self.widget.text().strip().lower()
        return (
            None
            if not text
            else []
            if text in NONE_WORDS
            else [
                float(f"{each / self.scale:.{12 if self.scale >= 1 else 5}g}")
                for each in self.widget.values()
            ]
        )

    def show(self, value: tuple[float, ...] | None) -> None:
        self.widget.setText(
            "" if value is None else "; ".join(f"{v * self.scale:.10g}" for v in value) or NONE_WORDS[0]
        )


class Steps(Key):
    """A step on each line. What it does may follow in square brackets."""

    widget: QPlainTextEdit

    def __init__(self, path: str, label: str) -> None:
        super().__init__(path, label)
        self.widget = QPlainTextEdit()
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


class Choice(Key):
    widget: ChoiceBox

    def __init__(self, path: str, label: str, choices: Titles, editable: bool = False) -> None:
        super().__init__(path, label)
        self.widget = ChoiceBox(label, choices)
        self.widget.setEditable(editable)
        self.widget.let_shrink()

    def value(self) -> Any:
        return self.widget.value()

    def show(self, value: Any) -> None:
        self.widget.set_value(value)
