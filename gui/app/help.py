"""Windows that only show text. None of them blocks the race."""

from collections.abc import Iterable
from importlib import metadata

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QScrollArea, QVBoxLayout, QWidget

from ..state.atlas import Atlas
from ..widgets import Facts

_MOUSE = {
    "Set the source, then the target": "Click",
    "Set just one of them": "Right-click",
    "Move a marker, or the map": "Drag",
    "Zoom": "Wheel",
    "Inspect a node": "Hover",
}
_ABOUT = """Wayfront {version}

Shows how route-planning algorithms search a real road network, and what each one costs.

The program is under the MIT licence.

The bundled map data is © OpenStreetMap contributors, under the Open Database License. The network of Coquimbo and \
La Serena, and its bus timetable, come from an example model of AequilibraE."""


def _show(parent: QWidget, title: str, content: QWidget, width: int, height: int) -> None:
    dialog = QDialog(parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle(title)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.close)
    layout = QVBoxLayout(dialog)
    layout.addWidget(content)
    layout.addWidget(buttons)
    dialog.resize(width, height)
    dialog.show()


def show_words(parent: QWidget, title: str, text: str, height: int = 420) -> None:
    page = QPlainTextEdit(text, readOnly=True)
    page.setAccessibleName(title)
    _show(parent, title, page, 580, height)


def show_report(parent: QWidget, atlas: Atlas) -> None:
    network = atlas.network
    size = f"{atlas.contents.name}: {network.node_count:,} nodes and {network.arc_count:,} arcs."
    lines = [size, *str(network.report).splitlines(), atlas.contents.credit]
    show_words(parent, "Network report", "\n\n".join(filter(None, lines)))


def show_about(parent: QWidget) -> None:
    show_words(parent, "About Wayfront", _ABOUT.format(version=metadata.version("wayfront")), 290)


def show_keys(parent: QWidget, actions: Iterable[QAction]) -> None:
    native = QKeySequence.SequenceFormat.NativeText
    keys = {action.iconText(): action.shortcut().toString(native) for action in actions if action.shortcuts()}
    facts, page = Facts(), QScrollArea(widgetResizable=True)
    facts.setContentsMargins(6, 4, 14, 4)
    page.setWidget(facts)
    facts.show_facts((_MOUSE | keys).items())
    _show(parent, "Keyboard and mouse", page, 440, 600)
