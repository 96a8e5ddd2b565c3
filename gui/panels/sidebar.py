"""The column beside the maps."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QScrollArea, QWidget

from ...engine.units import counted
from ..state.model import Model
from .algorithm import AlgorithmPanel
from .commands import Commands
from .detours import DetoursPanel
from .menus import fill_menu
from .opening import Opening
from .outings import BandsPanel, StopsPanel
from .queue import QueuePanel
from .trip import TripPanel
from .widgets import STRETCH, MenuButton, column, label

_WIDTH = 288
_GUTTER = 10  # room for the scroll bar, so that nothing moves when it appears


class Sidebar(QScrollArea):
    def __init__(self, model: Model, commands: Commands, opening: Opening) -> None:
        super().__init__()
        self._session = model.session
        self.network = MenuButton("network", fill_menu(QMenu(self), *opening.entries), "Network")
        self.size_label = label(role="muted")
        self.size_label.setIndent(2)
        self.trip, self.algorithm = TripPanel(model, commands), AlgorithmPanel(model)
        self.queue, self.detours = QueuePanel(model), DetoursPanel(model)
        self.algorithm.normalising_wanted.connect(opening.normalise.trigger)
        self.stops, self.bands = StopsPanel(model), BandsPanel(model)
        folds = column(self.queue, self.detours, self.stops, self.bands, spacing=0)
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
        self._show_network()

    def _show_network(self) -> None:
        atlas = self._session.atlas
        self.network.set_label(atlas.contents.name if atlas else "Open a network", _WIDTH - _GUTTER)
        self.size_label.setText(
            f"{counted(atlas.network.node_count, 'node')}, {counted(atlas.network.arc_count, 'arc')}" if atlas else " "
        )
