"""The Share button of a run or a replay, and its dialog."""

import io
import queue
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QGroupBox,
    QLabel,
    QLineEdit,
    QPushButton,
    QWidget,
)

from daq_app.gui.kit.fields import FileField, button
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.sizing import open_size, scaled
from daq_app.gui.kit.tasks import Background, refusals_to
from daq_app.watch.addresses import forget_address

if TYPE_CHECKING:
    from daq_app.watch.sharing import Sharing, Watcher

HELP_TOPIC = "watching"
QR_PIXELS = 300


class ShareButton(QPushButton):
    """Sharing ends with the page that holds this button."""

    def __init__(self, path: Path) -> None:
        super().__init__("S&hare…")
        self.setToolTip("Let others watch on their phones")
        self._path = path
        self.dialog: ShareDialog | None = None
        self.clicked.connect(self.open_dialog)

    def open_dialog(self, *, sharing: "Sharing | None" = None) -> None:
        from daq_app.watch.sharing import Sharing

        if self.dialog is None:
            self.dialog = ShareDialog(self, self._path)
        if self.dialog.watcher is None and not self.dialog.background.busy:
            self.dialog.share(sharing or Sharing())
        self.dialog.show()  # not modal: Stop stays within reach


class ShareDialog(QDialog):
    def __init__(self, parent: QWidget, path: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle("Share")
        self._path, self._port = path, 0
        self._running: list[Watcher] = []
        self._said: queue.SimpleQueue[str] = queue.SimpleQueue()
        self.notice = Notice()
        self.background = Background(self, self.notice.error)
        self.code = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.code.setFixedSize(QR_PIXELS, QR_PIXELS)
        self.address = QComboBox(editable=True)
        self.address.setAccessibleName("Address")
        self.address.currentTextChanged.connect(self._show_code)
        self.lan = QCheckBox("Let &phones on the lab's network in")
        self.lan.clicked.connect(self._apply)
        self.broker = QLineEdit(placeholderText="mqtt://HOST:1883 or mqtts://USER@HOST:8883")
        self.rig_name = QLineEdit(placeholderText="such as exchanger-2")
        self.password = QLineEdit(echoMode=QLineEdit.EchoMode.Password, placeholderText="Never stored")
        self.ca_file = FileField("Certificate", "Certificates (*.pem *.crt);;All files (*)", "The system's")
        self.publish_button = button("P&ublish", self._apply)
        many = QGroupBox("Many rigs on one page (optional)")
        fields = form(
            ("&Broker", self.broker),
            ("&Rig's name", self.rig_name),
            ("Pass&word", self.password),
            ("&Certificate", self.ca_file),
        )
        many.setLayout(column(fields, row(None, self.publish_button)))
        words = "Viewers can only watch. The link is not encrypted, and whoever has the address can open it."
        open_here = button("&Open here", lambda: QDesktopServices.openUrl(QUrl(self.address.currentText())))
        side = column(self.lan, Label(words, wrap=True, muted=True), row((self.address, 1), open_here), many)
        self.stop_button = button("&Stop sharing", self._stop)
        closing = row(None, self.stop_button, button("Hide", self.hide, primary=True))
        self.setLayout(column(row(self.code, (side, 1)), self.notice, closing))
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)
        open_size(self, QSize(scaled(860), 0))
        timer = QTimer(self, interval=500)
        timer.timeout.connect(self._show_news)
        timer.start()
        running = self._running
        self.destroyed.connect(lambda: _release(running))

    @property
    def watcher(self) -> "Watcher | None":
        return next(iter(self._running), None)

    def share(self, sharing: "Sharing") -> None:
        from daq_app.watch.sharing import Watcher

        before, path, say = self.watcher, self._path, self._said.put
        self._running.clear()

        def start() -> Watcher:
            if before:
                before.close()
            return Watcher(path, replace(sharing, linger_s=0.0), say)  # the window itself stays open

        self._port = sharing.port
        self.lan.setChecked(sharing.lan)
        if broker := sharing.broker:
            self.broker.setText(str(broker))
            self.rig_name.setText(sharing.name)
            self.password.setText(broker.password)
            self.ca_file.set_path(broker.ca_file)
        self.address.clear()
        self.notice.info("Starting…")
        self.background.run(start, self._started)

    def _started(self, watcher: "Watcher") -> None:
        self._running.append(watcher)
        self.address.addItems(watcher.urls)
        sharing = watcher.sharing
        page = "Scan the code with a phone." if sharing.lan else "Only this computer can open the page."
        published = f"Publishing as {sharing.name}."
        self.notice.info(" ".join([page] * sharing.page + [published] * bool(sharing.broker)))

    def _apply(self) -> None:
        from daq_app.watch.broker import Broker, check_rig_name
        from daq_app.watch.sharing import Sharing

        with refusals_to(self.notice.error):
            address = self.broker.text().strip()
            broker = Broker.of(address, self.ca_file.path(), self.password.text()) if address else None
            name = check_rig_name(self.rig_name.text().strip()) if broker else ""
            self.share(Sharing(True, self._port, self.lan.isChecked(), broker, name))

    def _stop(self) -> None:
        self.background.cancel()
        _release(self._running)
        forget_address(self._path)  # whoever had the link has it no more
        self.hide()

    def _show_code(self, url: str) -> None:
        import segno

        picture = QPixmap()
        if url:
            code, png = segno.make(url, micro=False), io.BytesIO()
            code.save(png, "png", scale=QR_PIXELS // int(code.symbol_size()[0]))
            picture.loadFromData(png.getvalue())
        self.code.setPixmap(picture)

    def _show_news(self) -> None:
        while not self._said.empty():
            self.notice.say("warning", [self._said.get()])
        if self.watcher and not self.watcher.is_running:
            self._running.clear()
            self.address.clear()
            self.notice.error("Sharing has stopped. Press Share to start it again.")


def _release(running: "list[Watcher]") -> None:
    while running:
        running.pop().release()
