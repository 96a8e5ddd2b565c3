"""What the mouse does on a map: click to set the trip, drag a marker or the map, and change roads."""

from PySide6.QtCore import QPointF, QRectF

from ..state.atlas import Box
from ..state.model import Model
from ..state.session import AREA, ROAD, SOURCE, STOPS, TARGET
from .furniture import MARKER_RADIUS

_CLICK_TRAVEL = 5  # pixels that a hand may move during a click
_SNAP_SLACK, _ROAD_REACH = 10, 14  # pixels


class Gestures:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._pressed_at: QPointF | None = None
        self._last = QPointF()
        self._held_end: int | None = None
        self._moved = False
        self.box: QRectF | None = None  # the area being drawn

    @property
    def active(self) -> bool:
        return self._pressed_at is not None

    def marker_position(self, end: int) -> QPointF | None:
        session = self._model.session
        node = session.ends[end]
        if session.atlas is None or node is None:
            return None
        return QPointF(*self._model.viewport.view.to_screen(*session.atlas.point(node)))

    def marker_at(self, position: QPointF) -> int | None:
        for end in () if self._model.session.tool == STOPS else (TARGET, SOURCE):
            marker = self.marker_position(end)
            if marker is not None and (marker - position).manhattanLength() <= 1.4 * MARKER_RADIUS:
                return end
        return None

    def node_at(self, position: QPointF, end: int) -> int | None:
        atlas, view = self._model.session.atlas, self._model.viewport.view
        if atlas is None or not self._model.session.clickable:
            return None
        return self._model.session.places[end].snap(*view.to_map(position.x(), position.y()), _SNAP_SLACK / view.scale)

    def press(self, position: QPointF) -> None:
        self._pressed_at = self._last = position
        self._held_end, self._moved = self.marker_at(position), False

    def move(self, position: QPointF) -> None:
        if self._pressed_at is None:
            return
        self._moved = self._moved or (position - self._pressed_at).manhattanLength() > _CLICK_TRAVEL
        if not self._moved:
            return
        if self._held_end is None and self._model.session.tool == AREA:
            self.box = QRectF(self._pressed_at, position).normalized()
        elif self._held_end is None:
            self._model.viewport.pan(position.x() - self._last.x(), position.y() - self._last.y())
        elif (node := self.node_at(position, self._held_end)) is not None:
            self._model.session.set_end(self._held_end, node, dragging=True)
        self._last = position

    def release(self, position: QPointF) -> None:
        if self._pressed_at is None:
            return
        self._pressed_at = None
        self._model.session.end_drag()
        if self.box is not None:
            self.change_area(self.box)
            self.box = None
        elif not self._moved:
            self.click(position)

    def click(self, position: QPointF) -> None:
        session, view = self._model.session, self._model.viewport.view
        if session.tool in (ROAD, AREA):
            replay = self._model.race.current.replay
            route = replay.route.arcs if replay else []
            self._model.edits.change_road(*view.to_map(position.x(), position.y()), _ROAD_REACH / view.scale, route)
        elif (node := self.node_at(position, session.next_end)) is not None:
            session.click(node)

    def change_area(self, box: QRectF) -> None:
        view = self._model.viewport.view
        self._model.edits.change_area(Box(*view.to_map(box.left(), box.bottom()), *view.to_map(box.right(), box.top())))
