"""Without Numba's private names, things only take longer."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from wayfront import engine
from wayfront.engine.jit.compiler import private

# Numba itself needs its names, so they are hidden from Wayfront's look-up alone.
WITHOUT = """
import pkgutil, sys
resolve = pkgutil.resolve_name
def hiding(name):
    if name.startswith("numba.") and sys.argv[1] in name:
        raise AttributeError(name)
    return resolve(name)
pkgutil.resolve_name = hiding

from wayfront.engine import Router, load
from wayfront.engine.jit.compiler import private
assert None in [value for name, value in vars(private).items() if name.isupper()]
router = Router(load("teaching"), sys.argv[2], cache=False)
assert router.route("s", "t").nodes == ["s", "e", "h", "m", "t"]
"""
NAMES = re.findall(r'_find\("(.*?)"', Path(private.__file__).read_text("utf-8"))


@pytest.mark.thorough
@pytest.mark.parametrize("hidden", ["numba", *NAMES])
def test_routes_are_found_without_a_private_name(tmp_path, hidden):
    algorithm = "ch" if hidden == "numba" else "dijkstra"
    environment = os.environ | {"WAYFRONT_CACHE": str(tmp_path)}
    subprocess.run([sys.executable, "-c", WITHOUT, hidden, algorithm], env=environment, check=True)


def test_this_numba_has_them_all():
    assert [name for name, value in vars(private).items() if name.isupper() and value is None] == []
    assert len(private.known_options(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True, forceinline=True)) == 4


def test_no_other_module_imports_from_numbas_core():
    sources = Path(engine.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "numba.core" in path.read_text("utf-8")] == ["private.py"]
