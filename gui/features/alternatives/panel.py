"""The list of alternative routes."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHeaderView, QSpinBox, QWidget

from ...engine import units
from ...engine.api.alternatives import title_of
from ..state.detours import OWNER
from ..state.model import Model
from ..widgets import ROW_HEIGHT, STRETCH, Fold, column, fill_table, label, pass_wheel_on, plain_table, row, set_tip

_ROWS_SHOWN = 7
_ABOUT = (
    "Yen's method gives the next-shortest routes, which tend to differ by a single block. "
    "Overdone A* gives fewer, and bolder ones. The one you pick is green in the selected pane."
)


class DetoursPanel(QWidget):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self._detours, self._session = model.detours, model.session
        self.count = QSpinBox(minimum=1, maximum=50, value=3)
        pass_wheel_on(self.count)
        self.count.setAccessibleName("Shortest routes")
        self.table = plain_table("Alternative routes", ("Route", "Extra", "Overlap"))
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        set_tip(
            self.table, "Extra is the cost above the best route's. Overlap is the share of the cost that lies on it."
        )
        self.remark = label(role="muted")
        self.fold = Fold(
            "Alternatives",
            column(row(label("Shortest routes", wrap=False), STRETCH, self.count), self.table, self.remark),
        )
        self.setLayout(column(self.fold))
        for signal in (self.fold.toggled, self.count.valueChanged):
            signal.connect(lambda: model.detours.want(self.count.value() * self.fold.is_open))
        self.table.currentCellChanged.connect(lambda place, *_: model.detours.pick(place))
        model.sketches.changed.connect(lambda: self.fold.heading.setChecked(model.sketches.owner == OWNER))
        model.detours.changed.connect(self._refresh)

    def _refresh(self) -> None:
        routes = self._detours.routes
        rows = [(title_of(each), units.excess(each.excess), f"{each.overlap:.0%}") for each in routes or []]
        with QSignalBlocker(self.table):
            fill_table(self.table, rows)
            self.table.setCurrentCell(self._detours.picked, 0)
        self.table.setFixedHeight(30 + ROW_HEIGHT * min(len(rows), _ROWS_SHOWN))
        self.table.setVisible(bool(rows))
        waiting = "Searching…" if self._session.trip else "Set a source and a target first."
        self.remark.setText(
            self._detours.problem or (waiting if routes is None else _ABOUT if routes else "There is no route.")
        )
