"""Jams and closures as CSV."""

import math
from collections.abc import Mapping
from pathlib import Path

from ..formats.arc_tables import CLOSED
from ..formats.tabular.gmns import as_spreadsheet_text
from ..network.ids import NodeId
from ..writing import replacing
from .tables import write_csv


def export_changes(factors: Mapping[tuple[NodeId, NodeId], float], path: Path) -> list[str]:
    rows = (
        [*(as_spreadsheet_text(str(end)) for end in ends), CLOSED if factor == math.inf else f"{factor:.15g}"]
        for ends, factor in factors.items()
    )
    with replacing(path) as [file]:
        write_csv(file, ("from", "to", "factor"), rows, len(factors))
    return []
