"""Asking whether a file of trips has the day or the month first."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ....engine.studies import DateOrderError, TripFormat
from ....engine.support import DATE_ORDERS
from ...widgets import Choice, FormDialog, label

_TITLES = "Day first: 31/12/2026", "Month first: 12/31/2026"


class DatesDialog(FormDialog):
    def __init__(self, parent: QWidget, doubt: DateOrderError, go_on: Callable[[TripFormat], None]) -> None:
        super().__init__(parent, "How to read these dates", "Go on")
        self.order = Choice("Order of day and month")
        self.order.setPlaceholderText("Choose the order")
        for order, title in zip(DATE_ORDERS, _TITLES, strict=True):
            self.order.addItem(title, order)
        self.lay_out(label(doubt.question), self.order, width=420)
        self.confirm.setEnabled(False)
        self.order.currentIndexChanged.connect(lambda: self.confirm.setEnabled(True))
        self.accepted.connect(lambda: go_on(TripFormat(dates=self.order.currentData())))
