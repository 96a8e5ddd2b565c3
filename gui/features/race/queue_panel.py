"""The head of the selected pane's queue at the current step, and the operations of its whole run."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from ...engine.search.recorders import BACKWARD
from ...engine.units import number
from ..state.model import Model
from ..widgets import Facts, Fold, column, label

_SHOWN = 6


class QueuePanel(QWidget):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model = model
        self.caption, self.head, self.operations = label(role="heading"), Facts(), Facts()
        self.fold = Fold(
            "Head of the queue", column(self.caption, self.head, label("Whole run", "heading"), self.operations)
        )
        self.setLayout(column(self.fold))
        self._soon = QTimer(self, interval=60, singleShot=True)
        self._soon.timeout.connect(self._refresh)
        for signal in (model.playback.moved, model.race.selection_changed, self.fold.toggled):
            signal.connect(self._refresh_soon)

    def _refresh_soon(self) -> None:
        if self.fold.is_open and not self._soon.isActive():
            self._soon.start()

    def _refresh(self) -> None:
        pane, atlas = self._model.race.current, self._model.session.atlas
        replay, step = pane.replay, self._model.playback.step_of(pane)
        head = []
        if replay and atlas:
            for place, (node, state) in enumerate(replay.head_of_queue(step, _SHOWN), 1):
                side = (" (B)" if state.side == BACKWARD else " (A)") if replay.two_sided else ""
                head.append(
                    (f"{place}. {str(atlas.network.ids[node])[:12]}{side}", f"key {number(state.key / replay.scale)}")
                )
        self.caption.setText(f"After step {step:,}{'' if head else ': empty'}" if replay else "No search yet")
        # Blank rows keep what is below from jumping as the queue grows and shrinks.
        self.head.show_facts([*head, *((" " * place, " ") for place in range(1, 1 + _SHOWN - len(head)))])
        self.operations.show_facts(replay.route.stats.facts()[4:] if replay else [])
