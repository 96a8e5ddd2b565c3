"""What is remembered from one run to the next, in an INI file. A value that makes no sense is passed over."""

import json
from contextlib import suppress

from PySide6.QtCore import QByteArray, QSettings

from ...engine.formats import checked
from ...engine.support import WayfrontError
from ...engine.techniques import Spec
from .scenario import DEFAULT_PANES, MAX_PANES, NetworkSource

VERSION = 1


class Settings:
    def __init__(self, path: str | None = None) -> None:
        self._path = path

    def _store(self) -> QSettings:
        """One for each use: none is left for the garbage collector, and each sees what other windows saved."""
        ini = QSettings.Format.IniFormat
        if self._path:
            return QSettings(self._path, ini)
        return QSettings(ini, QSettings.Scope.UserScope, "wayfront", "wayfront")

    def text(self, key: str, default: str = "") -> str:
        value = self._store().value(key)
        return value if isinstance(value, str) else default

    def data(self, key: str) -> QByteArray:
        value = self._store().value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def recent(self) -> list[NetworkSource]:
        sources = []
        with suppress(ValueError, TypeError, AttributeError, RecursionError):
            for path, choices in json.loads(self.text("recent", "[]")):
                with suppress(WayfrontError):
                    sources.append(NetworkSource(str(path), choices=checked(dict(choices))))
        return sources

    def save_recent(self, sources: list[NetworkSource]) -> None:
        self.save(recent=json.dumps([[source.path, source.choices] for source in sources]))

    def panes(self) -> list[Spec]:
        specs = []
        for text in self.text("panes").split():
            with suppress(WayfrontError):
                specs.append(Spec.parse(text))
        return specs[:MAX_PANES] or [Spec.parse(name) for name in DEFAULT_PANES]

    def save(self, **values: str | QByteArray) -> None:
        store = self._store()
        for key, value in {"version": str(VERSION), **values}.items():
            store.setValue(key, value)
        store.sync()
