"""Compiled code checks no bounds, so the builder does."""

from dataclasses import replace

import numpy as np
import pytest

from wayfront.engine.network.builder import build, tables_from_arrays
from wayfront.engine.network.tables import Bends
from wayfront.engine.support.errors import WayfrontError


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"road_classes": np.array([1, 5], np.uint8)}, "road class"),
        ({"road_classes": np.array([1, -1])}, "road class"),
        ({"road_classes": np.array([1], np.uint8)}, "road class"),
        ({"bends": Bends(np.array([0, 1]), np.zeros(1), np.zeros(1))}, "must follow"),
        ({"bends": Bends(np.array([0, 2, 1]), np.zeros(1), np.zeros(1))}, "must follow"),
        ({"bends": Bends(np.array([-1, 0, 1]), np.zeros(1), np.zeros(1))}, "must follow"),
        ({"bends": Bends(np.array([0, 1, 2]), np.zeros(1), np.zeros(1))}, "do not match"),
    ],
)
def test_what_the_drawing_kernels_index_by_is_checked(wrong, cause):
    tables = tables_from_arrays([0, 1], [1, 0], [1, 1], [0, 1], [0, 0], None, None)
    with pytest.raises(WayfrontError, match=cause):
        build(replace(tables, **wrong))
