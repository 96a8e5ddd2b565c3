"""What the banner above the panes says."""

from PySide6.QtCore import QObject, Signal


class Messages(QObject):
    posted = Signal(str, bool)  # the text, or "" for none; and whether it is good news

    def error(self, text: str) -> None:
        if text:
            self.posted.emit(text, False)

    def news(self, text: str) -> None:
        self.posted.emit(text, True)

    def clear(self) -> None:
        self.posted.emit("", False)
