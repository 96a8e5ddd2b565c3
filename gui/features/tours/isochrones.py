"""The fold that shows, in bands, what can be reached from the source within a cost."""

import math
from functools import partial

import numpy as np
from PySide6.QtWidgets import QDoubleSpinBox

from ....engine.routing import Planner, RoadNetwork
from ....engine.support import counted, quantity
from ...map.highlight_fold import HighlightFold
from ...model.derived import Derived
from ...model.model import Model
from ...model.scenario import SOURCE
from ...model.tools import Highlight, Marking
from ...widgets import STRETCH, label, row

_BANDS = 4
_SHOWN_IN = {"s": (" min", 60.0), "m": (" km", 1000.0), None: ("", 1.0)}


class IsochronesPanel(HighlightFold):
    def __init__(self, model: Model) -> None:
        super().__init__(model, "Isochrones")
        self._bands: Derived[Highlight] = Derived(model.tasks, self.title, self.refresh, cancellable=True)
        self.limit, self.summary = QDoubleSpinBox(minimum=0.01, maximum=1e15, decimals=2), label()
        self.limit.setAccessibleName("Cost limit")
        self.limit.setKeyboardTracking(False)
        self.limit.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.limit.setFixedWidth(130)
        self.fill(row(label("From A, up to", wrap=False), STRETCH, self.limit), self.summary)
        self.limit.valueChanged.connect(self.refresh)
        model.watch(lambda: (model.race.map_data, model.race.metric), self._suggest)
        model.watch(lambda: (model.race.best_planner, model.race.ends[SOURCE], model.race.static_only), self.refresh)

    def stop(self) -> None:
        self._bands.clear()

    def highlight(self) -> Highlight:
        race = self._model.race
        source = race.ends[SOURCE]
        if race.static_only or race.best_planner is None or source is None:
            self._bands.clear()
        else:
            # Any exact planner gives the same costs, so which one it is is no part of the key.
            work, limit = partial(_bands, race.best_planner), self.limit.value() * _SHOWN_IN[race.unit][1]
            self._bands.want(work, race.network, race.metric, source, limit, patient=True)
        words = race.static_only or str(
            self._bands.error or ("Click the map to set A." if source is None else "Working…")
        )
        shown = self._bands.preview or Highlight([], (("muted", self.title),), summary=words)
        self.summary.setText(shown.summary)
        return shown

    def _suggest(self) -> None:
        """A round number that takes in a fair part of the network."""
        race = self._model.race
        if race.map_data:
            suffix, size = _SHOWN_IN[race.unit]
            values = race.map_data.data.metrics[race.metric].values
            typical = np.abs(values[:: len(values) // 5000 + 1]).mean() if len(values) else 1
            self.limit.setSuffix(suffix)
            self.limit.setValue(float(f"{typical * race.map_data.network.node_count**0.5 / 2 / size:.1g}"))


def _bands(planner: Planner, network: RoadNetwork, metric: str, source: int, limit: float) -> Highlight:
    data, costs = network.data, planner.costs_from(source)
    values, unit = data.metrics[metric]
    # An arc counts once all of it can be travelled; and none leads on from a zone.
    leaves = np.ones(len(costs), bool) if data.zones is None else ~data.zones | (np.arange(len(costs)) == source)
    band = np.maximum(np.ceil((np.where(leaves, costs, math.inf)[data.tails] + values) / limit * _BANDS) - 1, 0)
    band[~data.is_open | (data.arc_modes != data.own_mode)] = _BANDS
    markings, key = [], []
    for each in range(_BANDS):
        markings.append(Marking(np.flatnonzero(band == each).astype(np.uint32), f"band{each}", 0, cased=False))
        key.append((f"band{each}", f"within {quantity(limit * (each + 1) / _BANDS, unit)}"))
    summary = f"{np.count_nonzero(costs <= limit):,} of {counted(len(costs), 'node')} can be reached."
    return Highlight(markings[::-1], tuple(key), shows_source=True, summary=summary)
