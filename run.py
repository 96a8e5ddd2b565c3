#!/usr/bin/env python3
"""Run Wayfront from this folder with nothing but Python. The first use installs into .venv here.

python3 run.py [ARGUMENTS]        open the window
python3 run.py test [ARGUMENTS]   run the quick tests, or all with --thorough; no screen is needed
python3 run.py cli [ARGUMENTS]    run wayfront-cli
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def succeeds(*command: object) -> bool:
    try:
        return subprocess.run(list(map(str, command)), capture_output=True, check=False).returncode == 0
    except OSError:
        return False


def pip_for_venv() -> "list[str]":
    """Make the environment if need be, and return a pip command that installs into it."""
    own_pip = [str(PYTHON), "-m", "pip"]
    if succeeds(*own_pip, "--version") or succeeds(sys.executable, "-m", "venv", "--clear", VENV):
        return own_pip
    # Debian leaves ensurepip out of Python. Its pip refuses to touch the system, but serves a venv.
    system_pip = [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    if succeeds(sys.executable, "-m", "venv", "--clear", "--without-pip", VENV) and succeeds(*system_pip, "--version"):
        return system_pip
    sys.exit(f"Could not make {VENV}. Check that the folder is writable; on Debian or Ubuntu, install python3-venv.")


def install(extras: str) -> None:
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"installed{extras}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing Wayfront and its libraries into {VENV}. This happens once.", file=sys.stderr)
    command = [*pip_for_venv(), "install", "--disable-pip-version-check", "--editable", f".{extras}"]
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr, check=False).returncode:
        sys.exit("The installation failed; pip's reason is above. Run this again to retry.")
    for done in (stamp, VENV / "installed"):
        done.write_text(wanted)


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (an older Python is just what this is for)
        sys.exit(f"Wayfront needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    modules = {"test": "pytest", "cli": "wayfront.engine.cli"}
    module = modules[arguments.pop(0)] if arguments and arguments[0] in modules else "wayfront.gui"
    install("[test]" if module == "pytest" else "")
    if module == "pytest":
        os.chdir(ROOT)
        arguments = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal", *arguments]
    command = [str(PYTHON), "-m", module, *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    # Windows has no exec. Ctrl-C reaches both processes, and the child needs a moment to tidy up.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
