"""Asking how a file of trips is to be read."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ....engine.studies import AmbiguousTripsError, TripFormat
from ...widgets import Choice, FormDialog, label


class TripQuestionDialog(FormDialog):
    """It suggests no answer, since the wrong one would give wrong results."""

    def __init__(
        self, parent: QWidget, doubt: AmbiguousTripsError, so_far: TripFormat, go_on: Callable[[TripFormat], None]
    ) -> None:
        super().__init__(parent, "How to read these trips", "Go on")
        self.answer = Choice("How to read the trips")
        self.answer.setPlaceholderText("Choose one")
        self.answer.addItems(list(doubt.answers))
        self.lay_out(label(doubt.question), self.answer, width=420)
        self.confirm.setEnabled(False)
        self.answer.currentIndexChanged.connect(lambda: self.confirm.setEnabled(True))
        self.accepted.connect(lambda: go_on(so_far.updated(doubt.answers[self.answer.currentText()])))
