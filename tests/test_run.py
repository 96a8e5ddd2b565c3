import signal
import sys
from types import SimpleNamespace

import run


def test_on_windows_the_launcher_waits_through_ctrl_c_and_passes_on_the_status(monkeypatch):
    def interrupted_child(command):
        assert command[-2:] == ["info", "a b.gr"]
        signal.raise_signal(signal.SIGINT)
        return 130

    monkeypatch.setattr(run, "os", SimpleNamespace(name="nt"))
    monkeypatch.setattr(run, "install", lambda extras: None)
    monkeypatch.setattr(run.subprocess, "call", interrupted_child)
    before = signal.signal(signal.SIGINT, lambda *_: sys.exit("the launcher was interrupted"))
    try:
        assert run.main(["cli", "info", "a b.gr"]) == 130
    finally:
        signal.signal(signal.SIGINT, before)
