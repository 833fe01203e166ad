"""The manual's window: contents or search results on the left, a page on the right."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QSplitter,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from daq_app.gui.kit.fields import button
from daq_app.gui.kit.layouts import column, panel, row
from daq_app.gui.kit.sizing import open_size, scaled
from daq_app.gui.manual.view import ManualView
from daq_app.system.manual import HOME, contents, search, title_of

TOPIC = Qt.ItemDataRole.UserRole
MOST_HITS = 40


class ManualWindow(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.view = ManualView()
        self.search_field = QLineEdit(placeholderText="Search the manual (Ctrl+F)", clearButtonEnabled=True)
        self.search_field.setAccessibleName("Search")
        self.contents = QTreeWidget()
        self.contents.setHeaderHidden(True)
        self.contents.setIndentation(12)
        self.contents.setRootIsDecorated(False)
        self.contents.setAccessibleName("Contents")
        self.hits = QListWidget()
        self.hits.setWordWrap(True)
        self.hits.setAlternatingRowColors(True)
        self.hits.setSpacing(2)
        self.hits.setAccessibleName("Search results")
        self.hits.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.back_button = button("◀ Back", self.view.backward)
        self.forward_button = button("Forward ▶", self.view.forward)
        self._entries: list[QTreeWidgetItem] = []
        self._list_contents()

        steps = row(self.back_button, self.forward_button)
        halves = QSplitter(childrenCollapsible=False)
        halves.addWidget(panel(column(steps, self.search_field, self.contents, self.hits)))
        halves.addWidget(self.view)
        halves.setStretchFactor(1, 1)
        halves.setSizes([scaled(290), scaled(700)])
        self.setLayout(column(halves))
        self.hits.hide()
        open_size(self, QSize(1200, 780))

        for step, keys, available in (
            (self.back_button, QKeySequence.StandardKey.Back, self.view.backwardAvailable),
            (self.forward_button, QKeySequence.StandardKey.Forward, self.view.forwardAvailable),
        ):
            step.setShortcut(keys)
            step.setEnabled(False)
            available.connect(step.setEnabled)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search_field.setFocus)
        self.search_field.textChanged.connect(self._search)
        self.search_field.returnPressed.connect(self._next_hit)
        self.hits.currentItemChanged.connect(self._show_hit)
        self.hits.itemClicked.connect(self._show_hit)
        self.contents.currentItemChanged.connect(self._show_entry)
        self.view.historyChanged.connect(self._show_place)

    def show_topic(self, topic: str) -> None:
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.show()
        self.raise_()
        self.activateWindow()
        self.view.show_topic(topic)
        self.view.setFocus()

    def _list_contents(self) -> None:
        def add(parent: QTreeWidgetItem, text: str, page: str) -> None:
            entry = QTreeWidgetItem(parent, [text])
            entry.setData(0, TOPIC, page)
            entry.setToolTip(0, text)
            self._entries.append(entry)

        add(self.contents.invisibleRootItem(), "Contents", HOME)
        bold = self.font()
        bold.setBold(True)
        for reader, pages in contents().items():
            group = QTreeWidgetItem(self.contents, [reader])
            group.setFlags(Qt.ItemFlag.ItemIsEnabled)
            group.setFont(0, bold)
            group.setSizeHint(0, QSize(0, 2 * self.fontMetrics().height()))
            for page in pages:
                add(group, title_of(page), page)
        self.contents.expandAll()

    def _show_entry(self, entry: QTreeWidgetItem | None) -> None:
        if entry and (page := entry.data(0, TOPIC)):
            self.view.show_topic(page)

    def _show_place(self) -> None:
        page = self.view.topic.partition("#")[0]
        entries = [entry for entry in self._entries if entry.data(0, TOPIC) == page]
        self.setWindowTitle(f"{entries[0].text(0)} – HeatBench manual" if entries else "HeatBench manual")
        if self.contents.currentItem() not in entries:
            with QSignalBlocker(self.contents):
                self.contents.setCurrentIndex(
                    self.contents.indexFromItem(entries[0]) if entries else self.contents.rootIndex()
                )

    def _search(self, query: str) -> None:
        self.hits.clear()
        self.view.mark([])
        for hit in search(query)[:MOST_HITS]:
            page, _, section = hit.topic.partition("#")
            place = f"{title_of(page)} › {hit.title}" if section else hit.title
            item = QListWidgetItem(f"{place}\n{hit.text}", self.hits)
            item.setData(TOPIC, hit.topic)
        if not self.hits.count():
            QListWidgetItem("No section has all these words.", self.hits).setFlags(Qt.ItemFlag.NoItemFlags)
        self.contents.setHidden(bool(query.strip()))
        self.hits.setVisible(bool(query.strip()))

    def _next_hit(self) -> None:
        self.hits.setCurrentRow((self.hits.currentRow() + 1) % max(self.hits.count(), 1))

    def _show_hit(self, item: QListWidgetItem | None) -> None:
        if item and (topic := item.data(TOPIC)):
            self.view.show_topic(topic)
            self.view.mark(self.search_field.text().split())
