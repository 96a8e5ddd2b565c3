"""Small building blocks. Text that may come from a user's file is never read as markup."""

import html
from collections.abc import Iterable, Sequence

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QProgressBar,
    QPushButton,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

STRETCH = None
ROW_HEIGHT = 23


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


def set_tip(owner: QWidget | QAction, text: str, *, name: bool = False) -> None:
    """With `name`, the text is also what a screen reader calls the widget."""
    owner.setToolTip(as_tip(text))
    if name and isinstance(owner, QWidget):
        owner.setAccessibleName(text)


def _fill(layout: QBoxLayout, parts: Iterable[QWidget | QLayout | None], spacing: int) -> None:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for part in parts:
        if part is STRETCH:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)


def row(*parts: QWidget | QLayout | None, spacing: int = 6) -> QHBoxLayout:
    layout = QHBoxLayout()
    _fill(layout, parts, spacing)
    return layout


def column(*parts: QWidget | QLayout | None, spacing: int = 6) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, parts, spacing)
    return layout


def add_field(form: QFormLayout, name: str, field: QWidget, role: str = "") -> None:
    """With its label as tall as the field, since Qt would set the label a little high."""
    title = label(name, role, wrap=False)
    title.setBuddy(field)
    field.ensurePolished()
    title.setMinimumHeight(field.sizeHint().height())
    form.addRow(title, field)


def card(layout: QLayout) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "card")
    layout.setContentsMargins(11, 9, 11, 10)
    frame.setLayout(layout)
    return frame


def tool_button(action: QAction, *, with_text: bool = False) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setIconSize(QSize(18, 18))
    button.setAccessibleName(action.iconText())
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if with_text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button


def push_button(action: QAction, text: str = "") -> QPushButton:
    """It follows the action's state, and gives its reason for being disabled."""
    button = QPushButton(text or action.iconText())
    button.setAccessibleName(action.iconText())
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.clicked.connect(action.trigger)

    def follow() -> None:
        button.setEnabled(action.isEnabled())
        button.setToolTip(action.toolTip())

    action.changed.connect(follow)
    follow()
    return button


def progress_bar() -> QProgressBar:
    bar = QProgressBar()
    bar.setTextVisible(False)
    bar.setAccessibleName("Progress")
    return bar


def show_fraction(bar: QProgressBar, fraction: float | None) -> None:
    bar.setRange(0, 0 if fraction is None else 1000)
    bar.setValue(int(1000 * (fraction or 0)))


class _WheelPasser(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
        return event.type() == QEvent.Type.Wheel


def pass_wheel_on(*controls: QWidget) -> None:
    """Leave the wheel to whatever scrolls around them, or scrolling past would change their values."""
    for control in controls:
        control.installEventFilter(_WheelPasser(control))
        if control.focusPolicy() == Qt.FocusPolicy.WheelFocus:
            control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)


class Choice(QComboBox):
    def __init__(self, name: str, tip: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setItemDelegate(QStyledItemDelegate(self))  # the usual one ignores the style sheet's padding
        set_tip(self, tip or name)
        pass_wheel_on(self)

    def select(self, value: object) -> None:
        self.setCurrentIndex(self.findData(value))


class MenuButton(QPushButton):
    def __init__(self, role: str, menu: QMenu, name: str) -> None:
        super().__init__()
        self.setProperty("role", role)
        self.clicked.connect(lambda: menu.popup(self.mapToGlobal(self.rect().bottomLeft())))
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def set_label(self, text: str, width: int) -> None:
        self.ensurePolished()
        shown = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, width - 36)
        self.setText(shown.replace("&", "&&") + "  ▾")
        self.setMaximumWidth(max(width, 0))
        set_tip(self, text)


class Fold(QWidget):
    """A heading that shows or hides what is under it."""

    toggled = Signal(bool)

    def __init__(self, title: str, content: QLayout) -> None:
        super().__init__()
        self.title, self._note = title, ""
        self.heading = QPushButton()
        self.heading.setProperty("role", "fold")
        self.heading.setAccessibleName(title)
        self.heading.setCheckable(True)
        self.heading.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._body = card(content)
        self.setLayout(column(self.heading, self._body, spacing=2))
        self.heading.toggled.connect(self._show)
        self._show(False)

    @property
    def is_open(self) -> bool:
        return self.heading.isChecked()

    def set_note(self, note: str) -> None:
        """A reminder of what is in force, which shows while it is folded too."""
        self._note = f"  ·  {note}".replace("&", "&&") * bool(note)
        self._show_heading()

    def _show_heading(self) -> None:
        self.heading.setText(f"{'▾' if self.is_open else '▸'}  {self.title}{self._note}")

    def _show(self, is_open: bool) -> None:
        self._show_heading()
        self._body.setVisible(is_open)
        self.toggled.emit(is_open)


def plain_table(name: str, titles: Sequence[str]) -> QTableWidget:
    """A table to read and to pick a row of, but not to edit."""
    table = QTableWidget(0, len(titles))
    table.setHorizontalHeaderLabels(list(titles))
    make_plain(table, name)
    return table


def make_plain(table: QTableWidget, name: str) -> None:
    table.setAccessibleName(name)
    table.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    table.horizontalHeader().setHighlightSections(False)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)


def fill_table(table: QTableWidget, rows: Sequence[Sequence[str]], *, numbers_from: int = 1) -> None:
    table.setRowCount(len(rows))
    for across in range(table.columnCount()):
        side = Qt.AlignmentFlag.AlignRight if across >= numbers_from else Qt.AlignmentFlag.AlignLeft
        heading = table.horizontalHeaderItem(across)
        assert heading
        heading.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        for down, texts in enumerate(rows):
            cell = QTableWidgetItem(texts[across])
            cell.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
            table.setItem(down, across, cell)
    table.resizeColumnsToContents()


class Facts(QWidget):
    """Labels on the left, and their values on the right."""

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self._rows: list[tuple[QLabel, QLabel]] = []
        self.facts: dict[str, str] = {}

    def show_facts(self, facts: Iterable[tuple[str, str]]) -> None:
        self.facts = dict(facts)
        while len(self._rows) < len(self.facts):
            name, value = label(role="muted", wrap=False), label(wrap=False)
            self._grid.addWidget(name, len(self._rows), 0)
            self._grid.addWidget(value, len(self._rows), 1, Qt.AlignmentFlag.AlignRight)
            self._rows.append((name, value))
        texts = [*self.facts.items(), *[("", "")] * len(self._rows)]
        for widgets, pair in zip(self._rows, texts, strict=False):
            for widget, text in zip(widgets, pair, strict=True):
                show_text(widget, text)
        self.setVisible(bool(self.facts))
