"""Qt's timer, in one line."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer


class Timer(QTimer):
    def __init__(
        self, parent: QObject | None, milliseconds: int, slot: Callable[[], object], once: bool = False
    ) -> None:
        super().__init__(parent, interval=milliseconds, singleShot=once, timerType=Qt.TimerType.PreciseTimer)
        self.timeout.connect(slot)

    def soon(self) -> None:
        """Start, unless it is running: so one call of the slot serves a burst of changes."""
        if not self.isActive():
            self.start()
