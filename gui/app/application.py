"""The life of the process that shows the window."""

import ctypes
import os
import platform
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from ...engine.cli.output import complain, warn
from ...engine.support import WayfrontError
from ..features.pictures.headless import subject_for
from ..features.pictures.writing import check_picture, save_picture
from ..model.scenario import Scenario
from ..model.settings import Settings
from ..widgets import app_icon, load_theme
from .garbage import collected_on_this_thread
from .preflight import NO_DISPLAY
from .window import Window

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def run(scenario: Scenario) -> int:
    _share_freed_memory()
    application = _start_qt()
    with _quick_thread_switches(), collected_on_this_thread():
        window = Window(Settings(), scenario)
        window.show()
        signal.signal(signal.SIGINT, lambda *_: window.close())
        return application.exec()


def save(scenario: Scenario, theme: str, width: int, height: int, path: Path) -> int:
    """Write a picture of the race, with no window."""
    _start_qt()  # for its fonts
    try:
        check_picture(path, width, height)
        subject = subject_for(scenario, load_theme(theme), width, height)
        answers = [pane.replay.answer for pane, _ in subject.panes if pane.replay]
        warn([*subject.scene.map_data.warnings, *answers[0].notes])
        save_picture(subject, width, height, path)
    except WayfrontError as error:
        complain(f"wayfront: {error}")
        return 2
    return 0 if any(answer.found for answer in answers) else 1


@contextmanager
def _quick_thread_switches() -> Iterator[None]:
    interval = sys.getswitchinterval()
    # Every call into Qt gives up the GIL, and by default waits 5 ms to get it back from a busy worker.
    sys.setswitchinterval(0.0002)
    try:
        yield
    finally:
        sys.setswitchinterval(interval)


def _share_freed_memory() -> None:
    """glibc keeps what a thread frees for that thread alone, and large arrays leave holes in its heap.

    Here each adds up to hundreds of megabytes.
    """
    if platform.libc_ver()[0] == "glibc":
        for option, value in ((_M_ARENA_MAX, 1), (_M_MMAP_THRESHOLD, 8 << 20), (_M_TRIM_THRESHOLD, 32 << 20)):
            ctypes.CDLL(None).mallopt(option, value)


def _start_qt() -> QApplication:
    said: list[str] = []

    def instead_of_aborting(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
        if kind != QtMsgType.QtFatalMsg:
            said.append(message)
            return
        no_display = any("connect to display" in line or "wl_display" in line for line in said)
        advice = NO_DISPLAY if no_display else f"Qt cannot start: {' '.join(said) or message}"
        print(f"wayfront: {advice}", file=sys.stderr, flush=True)
        os._exit(2)

    qInstallMessageHandler(instead_of_aborting)
    application = QApplication(["wayfront"])
    qInstallMessageHandler(None)
    application.setApplicationName("Wayfront")
    application.setWindowIcon(app_icon())
    return application
