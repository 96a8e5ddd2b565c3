"""Compiled kernels on disk."""

import os
import shutil
import subprocess
import sys
from random import Random

import numba
import numpy as np
import pytest

from tests.engine.support.test_cache import damaged
from wayfront.engine import algorithms
from wayfront.engine.jit import store
from wayfront.engine.jit.type_memo import type_of
from wayfront.engine.search.trace import NullRecorder
from wayfront.engine.support import cache


def doubled(number):
    return 2 * number


def squared(number):
    return number * number


@pytest.fixture
def variants(tmp_path, monkeypatch):
    monkeypatch.setenv("WAYFRONT_CACHE", str(tmp_path))
    return [store.Variant(function, (numba.int64,)) for function in (doubled, squared)]


def test_a_damaged_or_swapped_kernel_is_never_run(variants, tmp_path):
    assert [variant.load()(5) for variant in variants] == [10, 25]
    (path, other), random = sorted(tmp_path.rglob("*.nbc")), Random(1)
    whole = path.read_bytes()
    for data in [*(damaged(whole, random) for _ in range(300)), b"", other.read_bytes()]:
        path.write_bytes(data)
        assert not variants[0].stored
    assert variants[0].load()(5) == 10
    assert variants[0].stored


def test_the_cache_may_be_deleted_while_in_use(variants, tmp_path):
    shutil.rmtree(tmp_path / "kernels")
    assert not store.nothing_stored()  # there is nowhere for a helper to put anything
    assert variants[0].load()(5) == 10
    assert variants[0].stored


def test_a_kernel_has_a_path_short_enough_for_windows(variants, tmp_path):
    variants[0].load()
    assert max(len(str(path.relative_to(tmp_path))) for path in tmp_path.rglob("*")) < 60


COUNT_COMPILES = """
import numba.core.event, sys
from wayfront.engine import Network, Router, algorithms
with numba.core.event.install_recorder("numba:compile") as recorder:
    network = Network.from_arrays([0, 1], [1, 2], [1.5, 2], [0, 1, 2], [0, 0, 0])
    for entry in algorithms()[:int(sys.argv[1])]:
        router = Router(network, entry.name, cache=False)
        assert router.route(0, 2).cost == router.trace(0, 2).route.cost == router.costs_from(0)[2] == 3.5
assert "PySide6" not in sys.modules
print(len(recorder.buffer))
"""


def compiles(entries, **environment):
    command = [sys.executable, "-c", COUNT_COMPILES, str(entries)]
    return int(subprocess.run(command, env=os.environ | environment, stdout=subprocess.PIPE, check=True).stdout)


@pytest.mark.thorough
def test_a_second_process_compiles_nothing():
    compiles(len(algorithms()))
    assert compiles(len(algorithms())) == 0


@pytest.mark.thorough
def test_a_damaged_kernel_is_compiled_again(tmp_path):
    compiles(1)
    shutil.copytree(cache.folder() / "kernels", tmp_path / "kernels", ignore=shutil.ignore_patterns(".*"))
    for path in tmp_path.rglob("run_to_all*.nbc"):
        path.write_bytes(path.read_bytes()[:100])
    assert compiles(1, WAYFRONT_CACHE=str(tmp_path)) > 0
    assert compiles(1, WAYFRONT_CACHE=str(tmp_path)) == 0


def test_remembered_types_are_numbas_own():
    grid, fixed = np.zeros((3, 3)), np.zeros(3)
    fixed.flags.writeable = False
    records = [np.zeros(1, np.dtype([("a", "i8")], align=aligned)) for aligned in (False, True)]
    values = [0, True, 2**63, 0.0, np.uint32(0), grid, grid.T, grid[0], grid[:, 0], grid.view(int), fixed, *records]
    for value in (*values, *((each, 1) for each in values), *(NullRecorder(each) for each in values)):
        assert type_of(value) == numba.typeof(value)


def test_kernels_of_earlier_edits_go_once_the_folder_is_full(variants, tmp_path, monkeypatch):
    variants[0].load()
    [path] = tmp_path.rglob("*.nbc")
    os.utime(path, (0, 0))
    monkeypatch.setattr(store, "_SIZE_LIMIT", 1.5 * path.stat().st_size)
    variants[1].load()
    assert [variant.stored for variant in variants] == [False, True]
