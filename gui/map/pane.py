"""One map with one algorithm on it."""

from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu, QWidget

from ...engine.arrays import Array
from ..state.model import Model
from ..state.session import AREA, SOURCE, TARGET
from ..theme import Look
from ..widgets import label
from . import furniture, hover
from .card import Card
from .gestures import Gestures
from .labels import paint_labels
from .layers import Ground, Imprint
from .notice import Notice
from .renderer import Renderer

_INSET = 8
_HOVER_REACH = 14  # pixels
_ZOOM_PER_NOTCH = 1.35


class Pane(QWidget):
    def __init__(self, model: Model, look: Look, renderer: Renderer, index: int, parent: QWidget) -> None:
        super().__init__(parent)
        self._model, self._look, self._renderer, self.index = model, look, renderer, index
        self.gestures = Gestures(model)
        self._shown: tuple[Ground | None, Imprint | None, int] = (None, None, 0)
        self._frame: Array = np.empty((0, 0), np.uint32)
        self._pointer: QPointF | None = None
        self._hovered: int | None = None
        self._selected = self._has_keyboard = False
        self.setAccessibleName(f"Map {index + 1}")
        self.setAccessibleDescription("Shift and the arrows move it; Enter clicks at its centre.")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.card = Card(model, look, index, self)
        self.card.move(_INSET, _INSET)
        self.notice = Notice(model, index, self)
        self.tip = label("", "tip", parent=self, wrap=False)
        self.tip.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.tip.hide()
        self._hover_soon = QTimer(self, interval=40, singleShot=True)
        self._hover_soon.timeout.connect(self._hover)

    def refresh(self) -> None:
        """Catch up with the race and the timeline, and repaint only if that changes the picture."""
        contender, renderer = self._model.race.panes[self.index], self._renderer
        step = self._model.playback.step_of(contender)
        self.card.show_counts(step)
        ground = renderer.ground
        imprint = renderer.imprints[self.index] if self.index < len(renderer.imprints) else None
        if imprint is None or imprint.replay is not contender.replay:
            # Under the user's hand the last search stays up while the next is drawn, or it would flicker.
            imprint = imprint or self._shown[1]
            if imprint and imprint.ground is ground and self._model.race.following and not contender.problem:
                step = imprint.replay.steps
            else:
                imprint = None
        selected = self._model.race.selected == self.index
        if (ground, imprint, step) != self._shown or selected != self._selected:
            self._shown, self._selected = (ground, imprint, step), selected
            if ground:
                if self._frame.shape != ground.pixels.shape:
                    self._frame = np.empty_like(ground.pixels)
                ground.compose(self._frame, imprint, step, with_sketch=selected)
            sketch = ground.scene.sketch if ground and selected else None
            self.card.setVisible(not (sketch and sketch.key))
            if self._pointer is not None and not self._hover_soon.isActive():
                self._hover_soon.start()
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, atlas, view = self._look.theme, self._model.session.atlas, self._model.viewport.view
        with QPainter(self) as painter:
            self._paint_picture(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if atlas and self._shown[0]:
                if (imprint := self._shown[1]) and self.card.isVisible():
                    furniture.paint_region(painter, theme, atlas, view, imprint.replay)
                paint_labels(painter, theme, atlas, view, self._model.session.metric)
                if self._hovered is not None and self._hovered < atlas.network.node_count:
                    furniture.paint_ring(painter, theme, QPointF(*view.to_screen(*atlas.point(self._hovered))))
                sketch = self._shown[0].scene.sketch if self._selected else None
                furniture.paint_places(painter, theme, atlas, view, self._model.session.ends, sketch)
                furniture.paint_footer(
                    painter, theme, atlas, view, QRectF(self.rect()), self._shown[0].scene.traffic.is_synthetic
                )
            if self.gestures.box is not None:
                furniture.paint_box(painter, theme, self.gestures.box)
            if self._has_keyboard:
                furniture.paint_crosshair(painter, theme, QRectF(self.rect()))
            race = self._model.race
            if race.selected == self.index and len(race.specs) > 1 and self.card.isVisible():
                painter.setPen(QPen(QColor(theme.accent), 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(QRectF(self.card.geometry()), 8, 8)

    def _paint_picture(self, painter: QPainter) -> None:
        ground = self._shown[0]
        view = self._model.viewport.view
        if ground is None or ground.canvas.view != view:
            painter.fillRect(self.rect(), QColor(self._look.theme.land))
        if ground is None:
            return
        image, drawn = furniture.as_image(self._frame), ground.canvas.view
        rows, columns = self._frame.shape
        stretch = view.scale / drawn.scale / drawn.ratio
        left, top = (0, 0) if drawn == view else view.to_screen(*drawn.to_map(0, 0))
        # Smoothing is dear, and on a large network the processor is busy with the next picture.
        smooth = view.scale != drawn.scale and not self._model.session.is_large
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, smooth)
        painter.drawImage(QRectF(left, top, columns * stretch, rows * stretch), image)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.card.fit_into(self.width() - 2 * _INSET, self.height())
        self.notice.refresh()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.RightButton:
            self._point_at(None)
            self.gestures.press(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.gestures.active:
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self.gestures.move(event.position())
            self.update()
        else:
            on_marker = self.gestures.marker_at(event.position()) is not None
            self.setCursor(Qt.CursorShape.OpenHandCursor if on_marker else Qt.CursorShape.CrossCursor)
            self._point_at(None if self.card.geometry().contains(event.position().toPoint()) else event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.gestures.release(event.position())
        self.update()

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._has_keyboard = event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
        self.update()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._has_keyboard = False
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self._has_keyboard or event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self._model.session.tool == AREA:
            self.gestures.change_area(QRectF(self.rect()))
        else:
            self.gestures.click(QRectF(self.rect()).center())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Its first click has counted; a second would put the target on the source."""

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._point_at(None)
        about = event.position().x(), event.position().y()
        self._model.viewport.zoom(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), about)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self._model.viewport.zoom(1 + event.value(), (event.position().x(), event.position().y()), glide=False)
            return True
        return super().event(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        source, target = (self.gestures.node_at(QPointF(event.pos()), end) for end in (SOURCE, TARGET))
        if source is not None and target is not None:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            self._model.session.network_changed.connect(menu.close)
            menu.addAction("Route from here", partial(self._model.session.set_end, SOURCE, source))
            menu.addAction("Route to here", partial(self._model.session.set_end, TARGET, target))
            menu.popup(event.globalPos())

    def _point_at(self, position: QPointF | None) -> None:
        self._pointer = position
        if position is None:
            self._hover()
        elif not self._hover_soon.isActive():
            self._hover_soon.start()

    def _hover(self) -> None:
        atlas, view, pointer = self._model.session.atlas, self._model.viewport.view, self._pointer
        _, imprint, step = self._shown
        replay = imprint.replay if imprint else None
        node = None
        if atlas and self._model.session.clickable and pointer is not None:
            node = hover.node_near(
                atlas, replay, step, *view.to_map(pointer.x(), pointer.y()), _HOVER_REACH / view.scale
            )
            if node is not None:
                self.tip.setText(hover.describe(self._model.session, replay, step, node))
                self.tip.adjustSize()
                below = pointer.y() + 18 + self.tip.height() < self.height()
                left = max(0, min(int(pointer.x()) + 14, self.width() - self.tip.width() - 2))
                self.tip.move(left, int(pointer.y()) + (18 if below else -18 - self.tip.height()))
        self.tip.setVisible(node is not None)
        if node != self._hovered:
            self._hovered = node
            self.update()
