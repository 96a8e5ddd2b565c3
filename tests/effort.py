"""How much is tested. WAYFRONT_EFFORT=N tries N times as many random cases; above 1 it is the thorough tier."""

import os

import pytest

EFFORT = int(os.environ.get("WAYFRONT_EFFORT", "1"))
THOROUGH = EFFORT > 1


def thorough(*values):
    """Parameters that only the thorough tier runs."""
    return [pytest.param(value, marks=pytest.mark.thorough) for value in values]
