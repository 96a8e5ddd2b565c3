"""Asking whether a file of trips has the day or the month first."""

from collections.abc import Callable

from PySide6.QtWidgets import QRadioButton, QWidget

from ....engine.studies import DateOrderError, TripFormat
from ....engine.support import DATE_ORDERS
from ...widgets import FormDialog, label

_TITLES = "Day first: 31/12/2026", "Month first: 12/31/2026"


class DatesDialog(FormDialog):
    def __init__(self, parent: QWidget, doubt: DateOrderError, go_on: Callable[[TripFormat], None]) -> None:
        super().__init__(parent, "How to read these dates", "Go on")
        self.orders = {order: QRadioButton(title) for order, title in zip(DATE_ORDERS, _TITLES, strict=True)}
        self.lay_out(label(doubt.question), *self.orders.values(), width=420)
        self.confirm.setEnabled(False)
        for button in self.orders.values():
            button.toggled.connect(lambda: self.confirm.setEnabled(True))
        self.accepted.connect(lambda: go_on(TripFormat(dates=self._chosen())))

    def _chosen(self) -> str:
        return next(order for order, button in self.orders.items() if button.isChecked())
