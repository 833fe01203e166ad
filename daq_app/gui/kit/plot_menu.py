"""What a right click on a plot offers. Nothing here blocks the window, as a run may be going on."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QMenu, QToolTip

from daq_app.gui.kit.fields import save_dialog
from daq_app.gui.kit.labels import SimulatedBadge, plain_tooltip
from daq_app.gui.kit.table import decimal_mark
from daq_app.gui.kit.tasks import Background
from daq_app.presentation.spreadsheet import clipboard_text
from daq_app.reports.publishing import COLUMN_MM, marked_csv, write_file
from daq_app.sessions.recent import last_sessions_folder
from daq_app.tables.structure.table import SIMULATED_HEADER

if TYPE_CHECKING:
    from daq_app.gui.kit.plot import Plot

FILES = {"pdf": "PDF (*.pdf)", "svg": "SVG (*.svg)", "png": "PNG (*.png)", "csv": "Its numbers (*.csv)"}
COPY_DPI = 300


class PlotMenu(QMenu):
    """Each action takes the plot as it is at that moment."""

    def __init__(self, plot: "Plot") -> None:
        super().__init__(plot)
        self._plot, self.background = plot, Background(self, self._say)
        self.addAction("&Save the figure…", self._choose)
        self.addAction("Copy the &figure", self.copy_figure)
        self.addAction("Copy the &data", self.copy_data)

    def copy_data(self) -> None:
        headers, *rows = self._plot.numbers()
        marked = [*headers, *[SIMULATED_HEADER] * self._is_simulated()]
        QGuiApplication.clipboard().setText(clipboard_text([marked, *rows], decimal_mark()))

    def copy_figure(self) -> None:
        def copied(png: bytes) -> None:
            QGuiApplication.clipboard().setImage(QImage.fromData(png))
            self._say("The figure is copied.")

        self.background.run(self._drawing("png", dpi=COPY_DPI), copied)

    def save(self, path: Path) -> None:
        if (ending := path.suffix.lower()[1:]) not in self._endings():
            self._say(f"The name must end in one of {', '.join(self._endings())}.")
            return
        content = self._drawing(ending)
        self.background.run(lambda: write_file(path, content()), lambda _: self._say(f"Saved {path}"))

    def _endings(self) -> list[str]:
        return list(FILES) if self._plot.figure() else ["png", "csv"]

    def _drawing(self, ending: str, **options: int) -> Callable[[], bytes]:
        """To be called off the window's thread."""
        simulated = self._is_simulated()
        if ending == "csv":
            return partial(marked_csv, self._plot.numbers(), simulated, decimal_mark() == ",")
        if (figure := self._plot.figure()) is None:
            self._plot.grab().save(picture := QBuffer(), "PNG")
            return partial(bytes, picture.data().data())

        def drawn() -> bytes:
            from daq_app.reports.journal_figures import journal_figure  # matplotlib is slow to import

            return journal_figure(figure, simulated, COLUMN_MM, [ending], **options)[ending]

        return drawn

    def _choose(self) -> None:
        filters = [FILES[ending] for ending in self._endings()]
        dialog = save_dialog(self._plot, "Save the figure", last_sessions_folder() / "figure", filters)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.fileSelected.connect(lambda name: self.save(Path(name)))
        dialog.setModal(False)
        dialog.show()

    def _is_simulated(self) -> bool:
        return any(not badge.isHidden() for badge in self._plot.window().findChildren(SimulatedBadge))

    def _say(self, words: str) -> None:
        QToolTip.showText(
            self._plot.mapToGlobal(self._plot.rect().center()), plain_tooltip(words), self._plot
        )
