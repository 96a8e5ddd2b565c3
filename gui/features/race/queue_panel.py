"""The first nodes in the selected pane's queue at the current step, and the operations of its whole run."""

from ....engine.routing import BACKWARD
from ....engine.support import number
from ...model.model import Model
from ...model.timers import Timer
from ...widgets import Facts, Fold, label

_SHOWN = 6


class QueuePanel(Fold):
    def __init__(self, model: Model) -> None:
        super().__init__("Priority queue")
        self._model = model
        self.caption, self.head, self.operations = label(role="heading"), Facts(), Facts()
        self.fill(self.caption, self.head, label("Whole run", "heading"), self.operations)
        self._timer = Timer(self, 60, self._refresh, once=True)
        for signal in (model.playback.moved, self.toggled):
            signal.connect(self._refresh_soon)
        model.watch(lambda: model.selected, self._refresh_soon)

    def _refresh_soon(self) -> None:
        if self.is_open:
            self._timer.soon()

    def _refresh(self) -> None:
        pane, map_data = self._model.current, self._model.race.map_data
        replay, step = pane.replay, self._model.playback.step_of(pane)
        head = []
        if replay and map_data:
            for place, (node, state) in enumerate(replay.first_in_queue(step, _SHOWN), 1):
                side = (" (B)" if state.side == BACKWARD else " (A)") if replay.two_sided else ""
                head.append(
                    (
                        f"{place}. {str(map_data.network.ids[node])[:12]}{side}",
                        f"key {number(state.key / replay.scale)}",
                    )
                )
        self.caption.setText(f"After step {step:,}{'' if head else ': empty'}" if replay else "No search yet")
        # Blank rows keep what is below from jumping as the queue grows and shrinks.
        self.head.show_facts([*head, *((" " * place, " ") for place in range(1, 1 + _SHOWN - len(head)))])
        self.operations.show_facts(replay.answer.stats.facts()[4:] if replay else [])
