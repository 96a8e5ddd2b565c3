"""The column beside the maps."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QMenu, QScrollArea, QWidget

from ...engine.units import counted
from ..state.model import Model
from ..theme import Look
from ..widgets import STRETCH, Fold, MenuButton, column, label
from .algorithm import AlgorithmPanel
from .commands import Commands
from .detours import DetoursPanel
from .exporting import Exporting
from .jams import JamsPanel
from .menus import fill_menu
from .opening import Opening
from .outings import BandsPanel, StopsPanel
from .queue import QueuePanel
from .time_of_day import TimePanel
from .transport import TransportPanel
from .trip import TripPanel

_WIDTH = 288
_GUTTER = 10  # room for the scroll bar, so that nothing moves when it appears


class Sidebar(QScrollArea):
    def __init__(self, model: Model, look: Look, commands: Commands, opening: Opening, exporting: Exporting) -> None:
        super().__init__()
        self._session = model.session
        self.network = MenuButton("network", fill_menu(QMenu(self), *opening.entries), "Network")
        self.size_label = label(role="muted")
        self.size_label.setIndent(2)
        self.trip, self.algorithm = TripPanel(model, look, commands), AlgorithmPanel(model)
        self.queue, self.detours = QueuePanel(model), DetoursPanel(model)
        self.algorithm.normalising_wanted.connect(opening.normalise.trigger)
        self.stops, self.bands = StopsPanel(model), BandsPanel(model)
        self.jams, self.time, self.transport = (
            JamsPanel(model, commands, exporting),
            TimePanel(model, look),
            TransportPanel(model),
        )
        panels = self.queue, self.detours, self.stops, self.bands, self.jams, self.time, self.transport
        folds = column(*panels, spacing=0)
        for panel in panels:
            # Once the layout has made room for it.
            panel.fold.toggled.connect(
                lambda is_open, panel=panel: (
                    is_open and QTimer.singleShot(30, self, partial(self.ensureWidgetVisible, panel, 0, 4))
                )
            )
        page = QWidget()
        page.setLayout(
            column(
                column(self.network, self.size_label, spacing=4), self.trip, folds, self.algorithm, STRETCH, spacing=8
            )
        )
        page.setFixedWidth(_WIDTH - _GUTTER)
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFixedWidth(_WIDTH)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        model.session.network_changed.connect(self._show_network)
        model.session.network_changed.connect(self._arrange_for_lesson)
        self._show_network()

    def _arrange_for_lesson(self) -> None:
        request = self._session.request
        if request.remark:
            for fold in self.findChildren(Fold):
                fold.heading.setChecked(fold.title == request.fold)
            self.verticalScrollBar().setValue(0)

    def _show_network(self) -> None:
        atlas = self._session.atlas
        self.network.set_label(atlas.contents.name if atlas else "Open a network", _WIDTH - _GUTTER)
        self.size_label.setText(
            f"{counted(atlas.network.node_count, 'node')}, {counted(atlas.network.arc_count, 'arc')}" if atlas else " "
        )
