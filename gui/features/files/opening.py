"""The ways to open a network."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from ...data import BUNDLED
from ...engine.download import Servers, download, saved_copy
from ...engine.formats.reading import AmbiguityError
from ...engine.network.tables import Form
from ..state.model import Model
from ..state.request import Request
from ..state.settings import Settings
from ..widgets import set_tip
from . import dialogs
from .commands import Commands
from .forms import DownloadDialog, GenerateDialog, ImportDialog

_RECENT_KEPT = 8
_KINDS = {
    "OpenStreetMap": "pbf osm",
    "GIS lines": "geojson json shp gpkg",
    "GraphML": "graphml",
    "TNTP": "tntp",
    "DIMACS and PACE": "gr co",
    "Tables and edge lists": "csv tsv txt dat cedge cnode",
    "Archives": "zip gz bz2 xz",
}


def dropped_file(data: QMimeData) -> str | None:
    """The first of the files; the others, if they belong to it, are found beside it."""
    return next((url.toLocalFile() for url in data.urls() if url.isLocalFile()), None)


def ask_for_file(
    parent: QWidget, title: str, folder: str, chosen: Callable[[str], None], kinds: Iterable[str] = ()
) -> None:
    dialog = QFileDialog(parent, title, folder)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.setNameFilters(["All files (*)", *kinds])
    dialog.fileSelected.connect(chosen)
    dialog.open()


class Opening(QObject):
    started = Signal()
    done = Signal(str)

    def __init__(self, model: Model, commands: Commands, window: QWidget, settings: Settings) -> None:
        super().__init__(window)
        self._session, self._tasks, self._window, self._settings = model.session, model.tasks, window, settings
        self.recent = QMenu("Open r&ecent", window)
        self.recent.setToolTipsVisible(True)
        bundled = QMenu("&Bundled networks", window)
        for name, each in BUNDLED.items():
            bundled.addAction(commands.add(each.title, partial(self.open, Request(name))))
        self.report = commands.add("Network &report", self._show_report, "Ctrl+I", obstacle=commands.needs_network)
        self.normalise = commands.add("&Normalise costs", partial(self._toggle, "normalise"), obstacle=self._no_map)
        self.collapse = commands.add(
            "&Collapse chains", partial(self._toggle, "collapse"), obstacle=commands.needs_network
        )
        for action in (self.normalise, self.collapse):
            action.setCheckable(True)
        self.entries: list[QAction | QMenu | None] = [
            commands.add("&Open a network…", self._ask_for_file, "Ctrl+O"),
            self.recent,
            bundled,
            commands.add("&Download a place…", self._ask_for_place, "Ctrl+D"),
            commands.add("&Generate a network…", self._ask_to_generate, "Ctrl+G"),
            None,
            self.report,
            commands.add("&Import options…", self._ask_again, "Ctrl+Shift+I", obstacle=self._no_choices),
            self.normalise,
            self.collapse,
        ]
        model.session.in_doubt.connect(self._ask_how)
        model.session.network_changed.connect(self._remember)
        model.session.network_changed.connect(self._show_preparation)
        self._list_recent()

    def open(self, request: Request) -> None:
        self.started.emit()
        self._session.open(request)

    def open_file(self, path: str) -> None:
        self._settings.save(folder=str(Path(path).parent))
        self.open(Request(path))

    def _ask_for_file(self) -> None:
        kinds = (f"{kind} ({' '.join('*.' + each for each in suffixes.split())})" for kind, suffixes in _KINDS.items())
        ask_for_file(self._window, "Open a network", self._settings.text("folder"), self.open_file, kinds)

    def _no_map(self) -> str | None:
        return None if self._session.atlas and not self._session.atlas.made_up else "This needs node coordinates"

    def _toggle(self, choice: str) -> None:
        """Open the network again with a preparation on or off, and keep the trip."""
        choices = self._session.request.choices | {choice: not self._is_on(choice)}
        self._show_preparation()  # the tick follows once it has worked
        self.started.emit()
        self._session.reopen(choices=choices)

    def _is_on(self, choice: str) -> bool:
        choices = self._session.request.choices
        return bool(choices.get(choice, choice == "normalise" and "top_speed" in choices))

    def _show_preparation(self) -> None:
        self.normalise.setChecked(self._is_on("normalise"))
        self.collapse.setChecked(self._is_on("collapse"))

    def _ask_how(self, request: Request, doubt: AmbiguityError) -> None:
        self._show_form(request, doubt.question, doubt.choice, doubt.form)

    def _no_choices(self) -> str | None:
        atlas = self._session.atlas
        from_file = atlas and atlas.contents.form.choices and self._session.request.network not in (None, *BUNDLED)
        return None if from_file else "Only a network from a file has import options"

    def _ask_again(self) -> None:
        if atlas := self._session.atlas:
            request = Request(self._session.request.network, choices=self._session.request.choices)
            self._show_form(
                request, f"How {atlas.contents.name} was read. Correct what is wrong.", "", atlas.contents.form
            )

    def _show_form(self, request: Request, question: str, needed: str, form: Form) -> None:
        dialog = ImportDialog(self._window, question, needed, form, request.choices)
        dialog.accepted.connect(lambda: self.open(replace(request, choices=dialog.choices())))
        dialog.open()

    def _ask_to_generate(self) -> None:
        dialog = GenerateDialog(self._window)
        dialog.accepted.connect(lambda: self.open(Request(dialog.network())))
        dialog.open()

    def _ask_for_place(self) -> None:
        dialog = DownloadDialog(self._window, Servers.configured(*map(self._settings.text, Servers._fields)))
        dialog.accepted.connect(lambda: self._download(dialog))
        dialog.open()

    def _download(self, dialog: DownloadDialog) -> None:
        servers = Servers.configured(dialog.nominatim.text().strip(), dialog.overpass.text().strip())
        # Only an address that the user changed is kept, so that the default can move.
        pairs = zip(Servers._fields, servers, Servers.configured(), strict=True)
        self._settings.save(**{name: "" if address == usual else address for name, address, usual in pairs})
        place = dialog.place.text()
        path = saved_copy(place)
        request = Request(str(path), choices={"profile": dialog.profile.currentText()})

        def downloaded(name: str) -> None:
            self.open(request)
            self.done.emit(f"Downloaded {name}, and saved it as {path}.")

        if path.exists() and not dialog.again.isChecked():
            self.open(request)
        else:
            self.started.emit()
            self._tasks.start(
                "open", "Download", lambda: download(place, path, servers).name, downloaded, cancellable=True
            )

    def _remember(self) -> None:
        request = self._session.request
        notes, warnings = self._session.atlas.contents.remarks if self._session.atlas else ([], [])
        if said := [text for text in (*warnings, *notes) if text.startswith(("Normalised:", "Collapsed:"))]:
            self.done.emit(" ".join(said))
        elif request.remark:
            self.done.emit(request.remark)
        if request.network and request.network not in BUNDLED:
            path = Path(request.network)
            latest = Request(str(path.absolute()) if path.exists() else request.network, choices=request.choices)
            others = [each for each in self._settings.recent() if each.network != latest.network]
            self._settings.save_recent([latest, *others][:_RECENT_KEPT])
            self._list_recent()

    def _list_recent(self) -> None:
        self.recent.clear()
        for request in self._settings.recent():
            shown = str(Path(*Path(request.network or "").parts[-2:]))
            set_tip(self.recent.addAction(shown.replace("&", "&&"), partial(self.open, request)), request.network or "")
        self.recent.setEnabled(not self.recent.isEmpty())

    def _show_report(self) -> None:
        if self._session.atlas:
            dialogs.show_report(self._window, self._session.atlas)
