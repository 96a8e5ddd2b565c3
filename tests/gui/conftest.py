import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from wayfront.engine.specs import Spec
from wayfront.gui.state.request import Request
from wayfront.gui.state.settings import Settings
from wayfront.gui.window import Window

PATIENCE = 90_000  # milliseconds; with an empty cache, compiling comes first
LEFT = Qt.MouseButton.LeftButton


class User:
    """Works the window with the mouse and the keyboard."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.model = qtbot, window, window.model
        self.session, self.race, self.playback = self.model.session, self.model.race, self.model.playback

    @property
    def pane(self):
        return self.window.grid.panes[0]

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def wait(self):
        """Until all work is done and shown."""
        self.until(lambda: not self.model.tasks.busy)
        self.qtbot.wait(120)
        self.until(lambda: not self.model.tasks.busy)

    def spot(self, node):
        return QPoint(*map(round, self.model.viewport.view.to_screen(*self.session.atlas.point(node))))

    def click(self, widget, position=None):
        self.qtbot.mouseClick(widget, LEFT, pos=position or widget.rect().center())

    def drag(self, widget, start, end, release=True):
        self.qtbot.mousePress(widget, LEFT, pos=start)
        for share in (0.25, 0.5, 0.75, 1):
            self.qtbot.mouseMove(widget, start + (end - start) * share)
        if release:
            self.qtbot.mouseRelease(widget, LEFT, pos=end)

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.qtbot.keyClick(self.window.focusWidget() or self.window, key, modifier)

    def type_into(self, field, text):
        field.begin_typing()
        self.qtbot.keyClicks(field, text)
        self.qtbot.keyClick(field, Qt.Key.Key_Return)
        self.qtbot.wait(20)

    def cell(self, row, title):
        table = self.window.results
        titles = [table.horizontalHeaderItem(place).text() for place in range(table.columnCount())]
        return table.item(row, titles.index(title)).text()

    def picture(self, pane=0):
        image = self.window.grid.panes[pane].grab().toImage()
        return np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1).copy()


@pytest.fixture
def launch(qtbot, tmp_path):

    def launch(network=None, algorithms="", *, wait=True, **request):
        specs = tuple(map(Spec.parse, algorithms.split()))
        window = Window(
            Settings(str(tmp_path / "settings.ini")), Request(network and str(network), specs=specs, **request)
        )
        qtbot.addWidget(window)
        window.resize(1280, 720)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        user = User(qtbot, window)
        if wait:
            user.wait()
        return user

    return launch


@pytest.fixture
def town(write):
    """A 6×6 grid with ids from 1, costs of 10, and an island, 37."""
    steps = [(n, n + 1) for n in range(1, 37) if n % 6] + [(n, n + 6) for n in range(1, 31)]
    arcs = "".join(f"a {a} {b} 10\na {b} {a} 10\n" for a, b in steps)
    points = "".join(f"v {n + 1} {n % 6} {n // 6}\n" for n in range(37))
    return write({"town.gr": f"p sp 37 {2 * len(steps)}\n{arcs}", "town.co": f"p aux sp co 37\n{points}"})
