"""The results table, with a row for each pane."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap, QResizeEvent
from PySide6.QtWidgets import QHeaderView

from ....engine.support import byte_size, excess, factor, quantity, run_time
from ...model.model import Model
from ...model.race import Contender
from ...model.runs import Cue
from ...model.timers import Timer
from ...widgets import ROW_HEIGHT, Look, PlainTable, as_tip

COLUMNS = {
    "Algorithm": "The colour is its line in the chart",
    "Cost": "What the route costs under the chosen metric",
    "Error": "How far above the optimum the route's cost is",
    "Settled": "Nodes taken from the queue, including those then pruned",
    "Fringe": "Nodes labelled but not settled at the end",
    "Relaxed": "Arcs looked along from settled nodes",
    "Peak queue": "The most nodes queued at once, in both directions together. Some searches have no queue",
    "Time": "What this trip takes among other trips, with recording off, path included and compiling excluded. "
    "With ~ it was taken while other work ran, and will be taken again.",
    "Speed-up": "Dijkstra's time on this trip, divided by this time",
    "Preparation": "The processor time that building the index took on all threads, also if it is now cached",
    "Index": "The size of the prepared index",
}
TREE_COLUMNS = {  # while no pane finds a route
    "Algorithm": "Each finds the same minimum spanning tree",
    "Cost": "What the kept edges cost in all, under the chosen metric",
    "Edges kept": "Of all edges. Two nodes have one edge if any open road joins them, in either direction",
    "Trees": "One for each part of the network that no road joins to the rest",
    "Steps": "Prim takes a node in each, and the others an edge",
    "Edges examined": "How often it looked at an edge, apart from sorting",
    "Time": "What the whole run takes, with its sorting or its queue, but without making the network undirected. "
    "With ~ it was taken while other work ran, and will be taken again.",
}
_MISSING = "–"


class ResultsTable(PlainTable):
    def __init__(self, model: Model, look: Look) -> None:
        super().__init__("Results", list(COLUMNS))
        self._model, self._look = model, look
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self._columns: dict[str, str] = {}
        self.currentCellChanged.connect(lambda row, *_: model.select(row))
        # Results come in bursts, and one refill serves them all.
        self._timer = Timer(self, 40, self._fill, once=True)
        look.changed.connect(self._fill_soon)
        model.watch(lambda: (model.race.panes, model.race.baseline), self._fill_soon)
        model.watch(lambda: model.selected, self._show_selection)
        model.watch(lambda: len(model.race.panes), self._fit_height)
        self._fill()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def _fit_height(self) -> None:
        self.setFixedHeight(38 + ROW_HEIGHT * max(len(self._model.race.panes), 4))

    def _fill_soon(self) -> None:
        if not self._timer.isActive():
            self._timer.start(300 if self._model.cue is Cue.DRAG else 40)

    def _fill(self) -> None:
        panes, theme = self._model.race.panes, self._look.theme
        with QSignalBlocker(self):
            self._use_columns(TREE_COLUMNS if self._model.scenario.only_trees else COLUMNS)
            rows = self.fill(
                [[texts.get(title, _MISSING) for title in self._columns] for texts in map(self._texts, panes)]
            )
        for pane, colour, (name, *figures) in zip(panes, theme.series, rows, strict=False):
            name.setIcon(_swatch(colour))
            name.setToolTip(as_tip(name.text()))
            for title, cell in zip(list(self._columns)[1:], figures, strict=True):
                if cell.text().startswith((_MISSING, "~")):
                    cell.setForeground(QColor(theme.muted))
                elif title == "Error" and pane.replay and pane.replay.excess:
                    cell.setForeground(QColor(theme.warning))
        self._show_selection()
        self._fit_columns()

    def _use_columns(self, columns: dict[str, str]) -> None:
        if columns is not self._columns:
            self._columns = columns
            self.setColumnCount(len(columns))
            self.setHorizontalHeaderLabels(list(columns))
            for place, tip in enumerate(columns.values()):
                if heading := self.horizontalHeaderItem(place):
                    heading.setToolTip(as_tip(tip))

    def _texts(self, pane: Contender) -> dict[str, str]:
        texts = {"Algorithm": pane.spec.title}
        if preparation := pane.preparation:
            texts |= {"Preparation": run_time(preparation.seconds), "Index": byte_size(preparation.size)}
        if pane.replay:
            route = pane.replay.answer
            counts = route.stats.settled, route.stats.fringe, route.stats.relaxed
            texts |= zip(("Settled", "Fringe", "Relaxed"), map("{:,}".format, counts), strict=True)
            if route.stats.max_queue:
                texts["Peak queue"] = f"{route.stats.max_queue:,}"
            texts["Cost"] = quantity(route.cost, self._model.race.unit) if route.found else pane.replay.outcome
            if route.found:
                texts["Error"] = excess(pane.replay.excess)
        if forest := pane.forest:
            run, cost = forest.run, forest.cost_text(forest.cost)
            texts["Cost"] = cost if self._columns is TREE_COLUMNS else f"tree: {cost}"
            texts["Edges kept"] = f"{forest.kept_by(run.steps):,} of {run.network.edge_count:,}"
            totals = run.tree_count, run.steps, run.examined
            texts |= zip(("Trees", "Steps", "Edges examined"), map("{:,}".format, totals), strict=True)
        if pane.timing:
            texts["Time"] = pane.timing.text()
        gave_up = pane.replay and pane.replay.outcome not in ("found", "no route")
        if not gave_up and (speed_up := self._model.race.speed_up(pane)):
            times, provisional = speed_up
            texts["Speed-up"] = ("~" if provisional else "") + factor(times)
        return texts

    def _show_selection(self) -> None:
        with QSignalBlocker(self):
            self.setCurrentCell(self._model.selected, 0)

    def _fit_columns(self) -> None:
        """Numbers get the room they need and share what is spare; only the names may be cut short."""
        header = self.horizontalHeader()
        widths = [
            max(self.sizeHintForColumn(place), header.sectionSizeHint(place)) for place in range(len(self._columns))
        ]
        spare = self.viewport().width() - sum(widths)
        if spare < 0:
            widths[0] = max(widths[0] + spare, 110)
        for place, width in enumerate(widths):
            self.setColumnWidth(place, width + max(spare, 0) // len(widths))


def _swatch(colour: str) -> QIcon:
    pixmap = QPixmap(32, 32)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.fillRect(2, 13, 28, 7, QColor(colour))
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon
