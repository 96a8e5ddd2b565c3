"""The main window: it lays the parts out, and remembers the settings."""

from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QComboBox,
    QMainWindow,
    QPushButton,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from .charts.queue_chart import QueueChart
from .map.grid import PaneGrid
from .map.legend import Legend
from .panels.commands import Commands
from .panels.exporting import Exporting
from .panels.menus import add_menus
from .panels.opening import Opening, dropped_file
from .panels.results import ResultsTable
from .panels.sidebar import Sidebar
from .panels.status import Banner, StatusBar
from .panels.timeline import Timeline
from .state.model import Model
from .state.playback import SPEEDS
from .state.request import Request
from .state.settings import Settings
from .study.tab import StudyTab
from .study.takeaways import Takeaways
from .theme import Look
from .widgets import column, row, tool_button

_TITLE_BAR = 40  # pixels that a window manager may add
_CONTROLS = (QAbstractButton, QAbstractSlider, QComboBox)
_CONTROL_KEYS = (Qt.Key.Key_Space, Qt.Key.Key_Left, Qt.Key.Key_Right)


class Window(QMainWindow):
    def __init__(self, settings: Settings, request: Request) -> None:
        super().__init__()
        self._settings = settings
        self.look = look = Look(settings.text("theme"), self)
        self.model = model = Model(request.specs or settings.panes(), self)
        model.playback.set_mode(by_time=settings.text("race") == "time", even=settings.text("pace") == "even")
        model.playback.set_speed(next((speed for speed in SPEEDS if f"{speed:g}" == settings.text("speed")), 1.0))

        self.commands = commands = Commands(model, look, self)
        self.opening = Opening(model, commands, self, settings)
        self.exporting = Exporting(model, commands, self, settings)
        self.sidebar = Sidebar(model, look, commands, self.opening, self.exporting)
        self.banner = Banner(look)
        self.grid = PaneGrid(model, look)
        self.timeline = Timeline(model.playback, commands)
        self.results = ResultsTable(model, look)
        self.chart = QueueChart(model, look)
        self.status = StatusBar(model, self.opening.report)
        self.takeaways = Takeaways(model, commands, self.exporting, self.grid.renderer, self)
        route_trips = QPushButton(self.takeaways.route_trips.iconText() + "…")
        route_trips.clicked.connect(self.takeaways.route_trips.trigger)
        self.study = StudyTab(model, look, self.exporting, route_trips)
        self.tabs = QTabBar(drawBase=False, expanding=False)
        for place, title in enumerate(("Race", "Study")):
            self.tabs.addTab(title)
            commands.add(f"{title} tab", partial(self.tabs.setCurrentIndex, place), f"Ctrl+{place + 1}")
        files = [*self.opening.entries, None, self.exporting.menu, *self.takeaways.entries]
        self.maps_only = commands.add("&Maps only", self._show_sides, "F11")
        self.maps_only.setCheckable(True)
        add_menus(
            self,
            model,
            look,
            commands,
            files,
            self.sidebar.trip,
            self.sidebar.jams.entries,
            self.maps_only,
            self.opening.open,
        )
        commands.add("Cancel, or go back", self._escape, "Esc")
        self._lay_out()

        model.tasks.failed.connect(self.banner.announce)
        model.session.refused.connect(self.banner.announce)
        model.session.network_changed.connect(self._show_title)
        self.opening.started.connect(self.banner.hide)
        for done in (self.opening.done, self.exporting.done, self.takeaways.trips_routed):
            done.connect(lambda text: self.banner.announce(text, good_news=True))
        for signal in (model.study.trip_opened, self.takeaways.trips_routed, model.session.panes_requested):
            signal.connect(lambda: self.tabs.setCurrentIndex(0))
        self.setAcceptDrops(True)
        self._show_title()
        if not self.restoreGeometry(settings.data("geometry")):
            room = self.screen().availableSize()
            self.resize(min(1600, room.width()), min(900, room.height() - _TITLE_BAR))
        self.opening.open(request)

    def _lay_out(self) -> None:
        commands = self.commands
        tools = (
            tool_button(action, with_text=True)
            for action in (commands.fit_network, commands.fit_route, commands.add_pane)
        )
        stage = column(row(Legend(self.model, self.look), *tools), self.grid, self.timeline, spacing=4)
        stage.setStretchFactor(self.grid, 1)
        whole = column(row(self.sidebar, stage, spacing=3), row(self.results, self.chart))
        whole.setStretch(0, 1)
        race, pages = QWidget(), QStackedWidget()
        race.setLayout(whole)
        pages.addWidget(race)
        pages.addWidget(self.study)
        self.tabs.currentChanged.connect(pages.setCurrentIndex)
        self.tabs.currentChanged.connect(self._pause_if_hidden)
        self.tabs.currentChanged.connect(self.status.follow_tab)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.menuBar().setCornerWidget(self.tabs)
        layout = column(self.banner, pages)
        layout.setContentsMargins(10, 2, 10, 0)
        page = QWidget()
        page.setLayout(layout)
        page.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setCentralWidget(page)
        self.setStatusBar(self.status)
        page.setFocus()  # not a text field, which would swallow the one-key shortcuts

    def _show_sides(self) -> None:
        for part in (self.sidebar, self.results, self.chart):
            part.setVisible(not self.maps_only.isChecked())

    def _pause_if_hidden(self, tab: int) -> None:
        """Playing unseen would only disturb a study's timings."""
        if tab and self.model.playback.playing:
            self.model.playback.toggle()

    def _show_title(self) -> None:
        atlas = self.model.session.atlas
        self.setWindowTitle(f"{atlas.contents.name} – Wayfront" if atlas else "Wayfront")

    def _escape(self) -> None:
        """Undo the nearest thing in progress."""
        typing = [field for field in self.sidebar.trip.fields if field.hasFocus()]
        if typing:
            typing[0].abandon()
        elif self.banner.isVisible() or self.model.sketches.owner:
            self.banner.hide()
            self.model.sketches.withdraw(self.model.sketches.owner)
        elif self.model.session.tool:
            self.model.session.use_tool("")
        elif self.model.session.ends.count(None) == 1:
            self.model.session.abandon_click()
        else:
            self.model.tasks.cancel_long_work()

    def event(self, event: QEvent) -> bool:
        # A control that was reached by keyboard keeps the keys that work it, though they are shortcuts too.
        claimed = event.type() == QEvent.Type.ShortcutOverride and isinstance(self.focusWidget(), _CONTROLS)
        if claimed and isinstance(event, QKeyEvent) and event.key() in _CONTROL_KEYS:
            event.accept()
            return True
        return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dropped_file(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := dropped_file(event.mimeData()):
            event.acceptProposedAction()
            self.opening.open_file(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        playback = self.model.playback
        self._settings.save(
            theme=self.look.theme.name,
            panes=" ".join(map(str, self.model.race.specs)),
            race="time" if playback.by_time else "steps",
            pace="even" if playback.even else "rising",
            speed=f"{playback.speed:g}",
            geometry=self.saveGeometry(),
        )
        self.hide()  # at once, though a worker may need a moment to stop
        self.model.close()
        super().closeEvent(event)
