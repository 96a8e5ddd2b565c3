"""How much is tested. WAYFRONT_EFFORT=N, above 1, is the thorough tier; its random cases grow with N."""

import os

import pytest

EFFORT = int(os.environ.get("WAYFRONT_EFFORT", "1"))
THOROUGH = EFFORT > 1


def cases(count):
    """How many random cases to try."""
    return count * EFFORT if THOROUGH else count // 2


def thorough(*values):
    """Parameters that only the thorough tier runs."""
    return [pytest.param(value, marks=pytest.mark.thorough) for value in values]
