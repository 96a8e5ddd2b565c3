"""The ways to open a network."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from ...data import BUNDLED
from ..state.model import Model
from ..state.request import Request
from . import dialogs
from .commands import Commands

_FILTERS = [
    "Networks (*.gr *.co *.csv *.gz *.bz2 *.xz *.zip)",
    "DIMACS (*.gr *.gr.* *.co *.co.*)",
    "GMNS tables (*.csv *.csv.*)",
    "All files (*)",
]


def dropped_file(data: QMimeData) -> str | None:
    """The first of the files; the others, if they belong to it, are found beside it."""
    return next((url.toLocalFile() for url in data.urls() if url.isLocalFile()), None)


class Opening(QObject):
    started = Signal()

    def __init__(self, model: Model, commands: Commands, window: QWidget, folder: str) -> None:
        super().__init__(window)
        self._session, self._window = model.session, window
        self.folder = folder
        self.report = commands.add("Network &report", self._show_report, "Ctrl+I", obstacle=commands.needs_network)
        self.entries: list[QAction | QMenu | None] = [
            commands.add("&Open a network…", self._ask_for_file, "Ctrl+O"),
            *(commands.add(bundled.title, partial(self.open, Request(name))) for name, bundled in BUNDLED.items()),
            None,
            self.report,
        ]

    def open(self, request: Request) -> None:
        self.started.emit()
        self._session.open(request)

    def open_file(self, path: str) -> None:
        self.folder = str(Path(path).parent)
        self.open(Request(path))

    def _ask_for_file(self) -> None:
        dialog = QFileDialog(self._window, "Open a network", self.folder)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.setNameFilters(_FILTERS)
        dialog.fileSelected.connect(self.open_file)
        dialog.open()

    def _show_report(self) -> None:
        if self._session.atlas:
            dialogs.show_report(self._window, self._session.atlas)
