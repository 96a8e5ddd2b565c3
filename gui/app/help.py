"""What the Help menu shows."""

from collections.abc import Iterable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QScrollArea, QWidget

from ...engine.support import version_of
from ..widgets import Facts, show_dialog, show_words

_MOUSE = {
    "Set the source, then the target": "Click",
    "Set just one of them": "Right-click",
    "Move a marker, or the map": "Drag",
    "Zoom a map or a chart": "Wheel",
    "Inspect a node, or a chart's point": "Hover",
}
_ABOUT = """Wayfront {version}

Shows how route-planning algorithms search a real road network, and what each one costs.

The program is under the MIT licence.

The bundled map data is © OpenStreetMap contributors, under the Open Database License. The network of Coquimbo and \
La Serena, and its bus timetable, come from an example model of AequilibraE."""


def show_about(parent: QWidget) -> None:
    show_words(parent, "About Wayfront", _ABOUT.format(version=version_of("wayfront")), 290)


def show_keys(parent: QWidget, actions: Iterable[QAction]) -> None:
    native = QKeySequence.SequenceFormat.NativeText
    keys = {action.iconText(): action.shortcut().toString(native) for action in actions if action.shortcuts()}
    facts, page = Facts(), QScrollArea(widgetResizable=True)
    facts.setContentsMargins(6, 4, 14, 4)
    page.setWidget(facts)
    facts.show_facts((_MOUSE | keys).items())
    show_dialog(parent, "Keyboard and mouse", page, 440, 600)
