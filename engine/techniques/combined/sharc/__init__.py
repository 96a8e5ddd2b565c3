"""SHARC (Bauer and Delling): shortcuts and multi-level arc flags, for a search in one direction only."""

from functools import partial

from ....network.graph import FORWARD, Graph
from ....preprocessing.arc_flags import FlagTest, open_arcs
from ....preprocessing.indexes import Preparation, prepared
from ....preprocessing.partition import Partitioner
from ....search.queries import Query, Unidirectional
from ....search.state import new_search_state
from ....search.unpacking import Unpacker
from ....support.arrays import offsets
from ...base import (
    PARTITION,
    QUEUE,
    AlgorithmOption,
    CellOverlay,
    Entry,
    FlagOverlay,
    PreparedAlgorithm,
    Pruning,
    ShortcutOverlay,
)
from .preprocessing import build_sharc, level_bits

CELL_OPTIONS = (
    AlgorithmOption("levels", "How many levels of cells.", 4, 1, 5),
    AlgorithmOption(
        "cells",
        "How many cells on the top level; a tiny network gets fewer.",
        "32",
        choices=("2", "4", "8", "16", "32"),
    ),
    PARTITION,
)


class Sharc(PreparedAlgorithm):
    entry = Entry(
        "sharc",
        "SHARC",
        "Shortcuts and arc flags on several levels of cells. It searches forward only: coarse flags lead it along "
        "shortcuts to the target's region, and ever finer ones from there to the target.",
        "Bauer and Delling, SHARC: fast and robust unidirectional routing, 2009",
        options=(*CELL_OPTIONS, QUEUE),
    )
    bounds_reach = False
    preparation: Preparation

    def __init__(self, graph: Graph, use_cache: bool, *, levels: int, cells: str, partition: str, queue: str) -> None:
        super().__init__(graph, use_cache, queue=queue)
        self._bits, partitioner = level_bits(graph.node_count, levels, int(cells)), Partitioner.of(graph, partition)
        index, self.preparation = prepared(build_sharc, graph, use_cache, self._bits, partitioner, self.bounds_reach)
        self.index, self.shortcuts, self.numbering = index, index.shortcuts, graph.numbering.reordered(index.order)
        self.unpacker = Unpacker(graph, index.shortcuts)
        self._cells = [index.code >> shift for shift in offsets(self._bits)[:-1].tolist()]
        self.opening_overlay = CellOverlay(self._cells)
        flagged = FlagOverlay(index.code, partial(open_arcs, self.flag_test(), index.forward))
        self.overlays = self.opening_overlay, flagged, ShortcutOverlay(index.forward)

    def flag_test(self) -> FlagTest:
        return FlagTest.of(self.index.flags, self.index.code, self._bits)

    def new_query(self) -> Query:
        state = new_search_state(FORWARD, self.index.forward, queue=self.queue, rule=self.flag_test())
        return self.unpacker.around(Unidirectional(state))

    def explain(self, pruning: Pruning) -> str:
        apart = (level for level, cell in enumerate(self._cells) if cell[pruning.tail] != cell[pruning.goal])
        level = max(apart, default=0)
        return f"No flag for cell {self._cells[level][pruning.goal]} of level {level + 1}, where B lies"
