"""What is remembered from one run to the next, in an INI file. A value that makes no sense is passed over."""

import json
from contextlib import suppress

from PySide6.QtCore import QByteArray, QSettings

from ...engine.errors import WayfrontError
from ...engine.formats.choices import checked
from ...engine.specs import Spec
from .request import DEFAULT_PANES, MAX_PANES, Request

VERSION = 1


class Settings:
    def __init__(self, path: str | None = None) -> None:
        ini = QSettings.Format.IniFormat
        self._store = (
            QSettings(path, ini) if path else QSettings(ini, QSettings.Scope.UserScope, "wayfront", "wayfront")
        )

    def text(self, key: str, default: str = "") -> str:
        value = self._store.value(key)
        return value if isinstance(value, str) else default

    def data(self, key: str) -> QByteArray:
        value = self._store.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def recent(self) -> list[Request]:
        self._store.sync()  # another window may have added to them
        requests = []
        with suppress(ValueError, TypeError, AttributeError, RecursionError):
            for path, choices in json.loads(self.text("recent", "[]")):
                with suppress(WayfrontError):
                    requests.append(Request(str(path), choices=checked(dict(choices))))
        return requests

    def save_recent(self, requests: list[Request]) -> None:
        self.save(recent=json.dumps([[request.network, request.choices] for request in requests]))

    def panes(self) -> list[Spec]:
        specs = []
        for text in self.text("panes").split():
            with suppress(WayfrontError):
                specs.append(Spec.parse(text))
        return specs[:MAX_PANES] or [Spec.parse(name) for name in DEFAULT_PANES]

    def save(self, **values: str | QByteArray) -> None:
        for key, value in {"version": str(VERSION), **values}.items():
            self._store.setValue(key, value)
        self._store.sync()
