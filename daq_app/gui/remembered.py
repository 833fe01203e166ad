"""What the window remembers from one start to the next."""

from pathlib import Path

from PySide6.QtCore import QSettings

from daq_app.system.folders import data_folder
from resources import resource_path


def last_bench(kind: str) -> Path | None:
    text = str(_settings().value(f"bench/{kind}", ""))
    return Path(text) if text else None


def remember_bench(kind: str, path: Path | None) -> None:
    _settings().setValue(f"bench/{kind}", str(path or ""))


def last_probe() -> str:
    """The user's own: a built-in one is not remembered."""
    return str(_settings().value("probe", ""))


def remember_probe(name: str) -> None:
    if name and not resource_path("probes", f"{Path(name).name}.toml").is_file():
        _settings().setValue("probe", name)


def last_rig() -> Path | None:
    path = Path(str(_settings().value("rig", "")))
    return path if path.is_file() else None


def remember_rig(path: Path | None) -> None:
    _settings().setValue("rig", str(path or ""))


def last_calibration() -> Path | None:
    path = Path(str(_settings().value("calibration", "")))
    return path if path.is_file() else None


def remember_calibration(path: Path) -> None:
    _settings().setValue("calibration", str(path))


def last_labels() -> dict[str, str]:
    """As they were typed for the last session."""
    return {name: str(_settings().value(f"labels/{name}", "")) for name in ("title", "operator", "tag")}


def remember_labels(typed: dict[str, str]) -> None:
    for name, text in typed.items():
        _settings().setValue(f"labels/{name}", text)


def last_browsed() -> Path | None:
    text = str(_settings().value("browsed", ""))
    return Path(text) if text and Path(text).is_dir() else None


def remember_browsed(folder: Path) -> None:
    _settings().setValue("browsed", str(folder.absolute()))


def chosen_theme() -> str:
    return str(_settings().value("theme", "system"))


def remember_theme(name: str) -> None:
    _settings().setValue("theme", name)


def published_h_leads() -> bool:
    return bool(_settings().value("published_h_leads", False, bool))


def remember_published_h_leads(leads: bool) -> None:
    _settings().setValue("published_h_leads", leads)


def _settings() -> QSettings:
    return QSettings(str(data_folder() / "window.ini"), QSettings.Format.IniFormat)
