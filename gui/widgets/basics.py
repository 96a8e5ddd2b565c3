"""Labels, tips and layouts. Text that may come from a user's file is never read as markup."""

import html
from typing import Any

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QBoxLayout, QFormLayout, QFrame, QLabel, QLayout, QProgressBar, QTableWidgetItem, QWidget

STRETCH = None
Part = QWidget | QLayout | None
Margins = tuple[int, int, int, int]


def label(text: str = "", role: str = "", *, parent: QWidget | None = None, wrap: bool = True) -> QLabel:
    widget = QLabel(parent)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    if wrap:
        widget.setMinimumWidth(1)  # or one long word would widen its whole column
    return widget


def show_text(widget: QLabel, text: str) -> None:
    """Set a label's text; an empty label takes no room."""
    widget.setText(text)
    widget.setVisible(bool(text))


def as_tip(text: str) -> str:
    """Tooltips are always read as markup, and only wrap if they are."""
    if not text:
        return ""
    escaped = html.escape(text).replace("\n", "<br>")
    return f"<p>{escaped}</p>" if len(text) > 60 else f"<p style='white-space:pre'>{escaped}</p>"


def set_tip(owner: QWidget | QAction | QTableWidgetItem, text: str, *, name: bool = False) -> None:
    """With `name`, the text is also what a screen reader calls the widget."""
    owner.setToolTip(as_tip(text))
    if name and isinstance(owner, QWidget):
        owner.setAccessibleName(text)


def place_tip(tip: QLabel, text: str, pointer: QPointF, room: QSize, clearance: int = 0) -> None:
    """Beside the pointer, and within the room that the tip's parent has."""
    tip.setText(text)
    tip.adjustSize()
    across, down = int(pointer.x()), int(pointer.y())
    gap = 18 + clearance
    top = down + gap if down + gap + tip.height() < room.height() else down - gap - tip.height()
    tip.move(max(min(across + 14, room.width() - tip.width() - 2), 0), max(top, 0))


def discard(widget: QWidget) -> None:
    widget.hide()
    widget.deleteLater()


def _fill(
    layout: QBoxLayout, *parts: Part, spacing: int = 6, margins: Margins = (0, 0, 0, 0), grows: Part = None
) -> QBoxLayout:
    layout.setContentsMargins(*margins)
    layout.setSpacing(spacing)
    for part in parts:
        if part is STRETCH:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part, int(part is grows))
        else:
            layout.addWidget(part, int(part is grows))
    return layout


def row(*parts: Part, **options: Any) -> QBoxLayout:
    """Takes `spacing`, `margins`, and the part that `grows`."""
    return _fill(QBoxLayout(QBoxLayout.Direction.LeftToRight), *parts, **options)


def column(*parts: Part, **options: Any) -> QBoxLayout:
    return _fill(QBoxLayout(QBoxLayout.Direction.TopToBottom), *parts, **options)


def add_field(form: QFormLayout, name: str, field: QWidget, role: str = "") -> None:
    """With its label as tall as the field, since Qt would set the label a little high."""
    title = label(name, role, wrap=False)
    title.setBuddy(field)
    field.ensurePolished()
    title.setMinimumHeight(field.sizeHint().height())
    form.addRow(title, field)


def card(layout: QLayout, margins: Margins = (11, 9, 11, 10)) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "card")
    layout.setContentsMargins(*margins)
    frame.setLayout(layout)
    return frame


def progress_bar() -> QProgressBar:
    bar = QProgressBar()
    bar.setTextVisible(False)
    bar.setAccessibleName("Progress")
    return bar


def show_fraction(bar: QProgressBar, fraction: float | None) -> None:
    bar.setRange(0, 0 if fraction is None else 1000)
    bar.setValue(int(1000 * (fraction or 0)))
