"""Keeping the panes' pictures up to date with the view, off the GUI thread."""

from contextlib import nullcontext

from PySide6.QtCore import QObject, Signal

from ...engine.workers import check_cancelled, holding
from ..state.model import Model
from ..state.tasks import DRAWING
from ..theme import Look
from .layers import Ground, Imprint, Scene, load_kernels
from .traffic import Traffic

_LANE = "draw"


class Renderer(QObject):
    """Holds one consistent set of pictures. While a newer set is drawn, the panes stretch this one."""

    changed = Signal()

    def __init__(self, model: Model, look: Look, parent: QObject) -> None:
        super().__init__(parent)
        self._model, self._look = model, look
        self.ground: Ground | None = None
        self.imprints: list[Imprint | None] = []  # by pane
        model.session.network_changed.connect(self._forget)
        for signal in (model.viewport.changed, model.race.results_changed, model.sketches.changed, look.changed):
            signal.connect(self._refresh)
        model.tasks.start("load kernels", "Drawing the map", load_kernels, lambda _: None, urgency=DRAWING)

    def _forget(self) -> None:
        self._model.tasks.drop(_LANE)
        self.ground, self.imprints = None, []
        self._refresh()
        self.changed.emit()

    def _refresh(self) -> None:
        atlas, viewport = self._model.session.atlas, self._model.viewport
        if atlas is None or self._model.tasks.is_running(_LANE):
            return
        if self._model.session.network is None:  # it is about to change
            traffic = self.ground.scene.traffic if self.ground else Traffic()
        else:
            traffic = Traffic.of(self._model.session.network, self._model.session.terms)
        scene = Scene(atlas, viewport.view, self._look.theme, viewport.shows_parts, self._model.sketches.shown, traffic)
        wanted = [(pane.replay, pane.overlay) if pane.replay else None for pane in self._model.race.panes]
        old_ground = self.ground if self.ground and self.ground.scene == scene else None
        old_imprints = self.imprints if old_ground else []
        if old_ground and wanted == [imprint and (imprint.replay, imprint.overlay) for imprint in old_imprints]:
            return

        during_a_drag = self._model.session.is_large and self._model.session.dragging

        def draw() -> tuple[Ground, list[Imprint | None]]:
            with holding(self._model.tasks.turns) if during_a_drag else nullcontext():
                ground = old_ground or Ground(scene)
                drawn = {(imprint.replay, imprint.overlay): imprint for imprint in old_imprints if imprint}
                for each in wanted:
                    check_cancelled()
                    if each and each not in drawn:
                        drawn[each] = Imprint(ground, *each)
            return ground, [drawn[each] if each else None for each in wanted]

        self._model.tasks.start(_LANE, "Drawing the map", draw, self._take, urgency=DRAWING)

    def _take(self, pictures: tuple[Ground, list[Imprint | None]]) -> None:
        self.ground, self.imprints = pictures
        self._refresh()
        self.changed.emit()
