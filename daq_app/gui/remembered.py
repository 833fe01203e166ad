"""What the window remembers from one start to the next."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QSettings

from daq_app.system.folders import data_folder
from resources import resource_path

T = TypeVar("T")


def _settings() -> QSettings:
    return QSettings(str(data_folder() / "window.ini"), QSettings.Format.IniFormat)


def _recall(key: str) -> str:
    return str(_settings().value(key, ""))


def _remember(key: str, value: object) -> None:
    _settings().setValue(key, str(value or ""))


def _setting(key: str, read: Callable[[str], T]) -> tuple[Callable[[], T], Callable[[T], None]]:
    """How it is recalled from its text, which is empty at first, and how it is remembered."""
    return lambda: read(_recall(key)), lambda value: _remember(key, value)


def _if_there(text: str) -> Path | None:
    return Path(text) if text and Path(text).exists() else None


last_rig, remember_rig = _setting("rig", _if_there)
last_calibration, remember_calibration = _setting("calibration", _if_there)
last_browsed, remember_browsed = _setting("browsed", _if_there)
chosen_theme, remember_theme = _setting("theme", lambda text: text or "system")
published_h_leads, remember_published_h_leads = _setting(
    "published_h_leads", lambda text: text.lower() == "true"
)


def last_bench(kind: str) -> Path | None:
    return Path(text) if (text := _recall(f"bench/{kind}")) else None


def remember_bench(kind: str, path: Path | None) -> None:
    _remember(f"bench/{kind}", path)


def last_probe() -> str:
    """The user's own: a built-in one is not remembered."""
    return _recall("probe")


def remember_probe(name: str) -> None:
    if name and not resource_path("probes", f"{Path(name).name}.toml").is_file():
        _remember("probe", name)


def last_labels() -> dict[str, str]:
    """As they were typed for the last session."""
    return {name: _recall(f"labels/{name}") for name in ("title", "operator", "tag")}


def remember_labels(typed: dict[str, str]) -> None:
    for name, text in typed.items():
        _remember(f"labels/{name}", text)
