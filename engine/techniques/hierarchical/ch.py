"""Contraction hierarchies."""

from ...preprocessing.hierarchy import build_hierarchy
from ...preprocessing.stall_table import build_stall_tables
from ...preprocessing.time_dependent import build_timed_hierarchy
from ...search.queries import Query
from ...search.trace import SETTLED
from ..base import QUEUE, Entry, Family
from ..base.departures import ENDING, OnBounds, SearchOnBounds, on_bounds
from ..base.on_core import CORE, MayStopAtCore, search_with_core
from ..base.overlays import HeatOverlay, ShortcutOverlay
from ..base.pseudocode import EXHAUSTED, STARTED, Line, Pseudocode


class TimeDependentHierarchy(OnBounds):
    pseudocode = Pseudocode(
        (
            Line("from B, mark all edges that lead down to it", (STARTED,)),
            Line("from A, while a key is ≤ the latest at B:", (EXHAUSTED,)),
            Line("  u ← the node with the least key", (SETTLED,)),
            *on_bounds("upward or marked edge"),
        ),
        meets_on=(),
        backward_line=0,
        ending=ENDING,
    )
    caption = "B's side marks the ways down to B. A's side then climbs by the clock, and comes down those."
    remark = f"{OnBounds.remark} B's side then only marks the ways down, and no node is stalled."

    def prepare(self, core: float) -> None:
        self.hierarchy = hierarchy = self.indexes.get(build_timed_hierarchy, self.roads_by_time)
        self.arcs, self.longest_delay = hierarchy.arcs, hierarchy.longest_delay
        self.overlays = HeatOverlay("Rank", hierarchy.rank), ShortcutOverlay(hierarchy.up)

    def search_on_bounds(self) -> SearchOnBounds:
        return self.hierarchy.search(self.setting())


class ContractionHierarchies(MayStopAtCore):
    entry = Entry(
        "ch",
        "Contraction hierarchies",
        "Prepares once: removes nodes from least to most important, adding shortcuts that keep all costs. A query "
        "then only climbs, from both ends, and stalls at nodes that are cheaper to reach from above. Shortcuts are "
        "unpacked into the roads they stand for.",
        "Geisberger, Sanders, Schultes and Delling, Contraction hierarchies: faster and simpler hierarchical routing "
        "in road networks, 2008",
        family=Family.HIERARCHICAL,
        summary="Climbs shortcuts from both ends",
        options=(QUEUE, CORE),
        time_dependent=True,
    )
    for_departures = TimeDependentHierarchy

    def prepare(self, core: float) -> None:
        if core:
            self.stop_at_core(core)
            self.pseudocode = search_with_core()
            self.caption = "Each side climbs to the core, which has no hierarchy. There both spread until they meet."
        else:
            self.use_hierarchy(*self.indexes.get(build_hierarchy))
            self._stalling = self.indexes.get(build_stall_tables, self.hierarchy.up, self.hierarchy.down)

    def new_search(self) -> Query:
        return self.search_upwards() if self.partial else self._stalling.query(self.hierarchy, self.queue)
