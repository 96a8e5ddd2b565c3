"""Links, which may run one way or both, on their way to becoming arcs."""

from dataclasses import dataclass, field

import numpy as np

from ...network.lines import Lines
from ...network.tables import Metric, Tables
from ...support import counted
from ...support.arrays import Array
from ..sources.choices import spelled
from ..sources.reading import Reading
from .roads import arc_kinds, road_classes, streets

CLOSED, FORWARD, BACKWARD, BOTH = range(4)


@dataclass
class Links:
    ids: Array
    tails: Array
    heads: Array
    ways: Array  # by link: CLOSED, FORWARD, BACKWARD or BOTH
    metrics: dict[str, Metric]
    backward_values: dict[str, Array] = field(default_factory=dict)  # for metrics that differ by direction
    x: Array | None = None
    y: Array | None = None
    crs: str | None = None
    shapes: Lines | None = None  # from tail to head, both included
    names: list[str] | None = None
    kinds: list[str] | None = None

    def arcs(self) -> tuple[Array, Array]:
        """Each arc's link, and whether it runs against it. A two-way link is two arcs in a row."""
        link, backward = np.nonzero(np.stack([self.ways & FORWARD, self.ways & BACKWARD], axis=1))
        return link, backward.astype(bool)

    def to_tables(self, name: str, reading: Reading) -> Tables:
        link, against = self.arcs()
        counts = np.bincount(self.ways, minlength=4)
        closed = f", {counts[CLOSED]:,} closed both ways and dropped" if counts[CLOSED] else ""
        reading.note(f"{counted(len(self.ways), 'link')}: {counts[BOTH]:,} two-way{closed}.")
        metrics = {
            metric: Metric(np.where(against, self.backward_values.get(metric, values)[link], values[link]), unit)
            for metric, (values, unit) in self.metrics.items()
        }
        classes = road_classes(self.kinds) if self.kinds else None
        return Tables(
            name,
            self.ids,
            np.where(against, self.heads[link], self.tails[link]),
            np.where(against, self.tails[link], self.heads[link]),
            metrics,
            self.x,
            self.y,
            self.crs,
            self.shapes.bends(link, against) if self.shapes else None,
            None if classes is None else classes[link],
            streets(self.names, link) if self.names and any(self.names) else None,
            arc_kinds(self.kinds, link) if self.kinds else None,
        )


def uniform_ways(reading: Reading, count: int, directed: bool, why: str = "") -> Array:
    """All links one-way or all two-way, as chosen or else as guessed; `why` makes the guess a warning."""
    chosen = reading.choice("directed", directed)
    if why and "directed" not in reading.given:
        read_as = "directed, from start to end" if directed else "two-way"
        reading.warn(f"{why}, so every link is read as {read_as}. To change: {spelled('directed', not directed)}.")
    return np.full(count, FORWARD if chosen else BOTH)


def unweighted(reading: Reading, count: int) -> dict[str, Metric]:
    seed = reading.choice("random_weights")
    if seed is None:
        reading.warn(f"There are no costs, so every arc costs 1. For synthetic ones: {spelled('random_weights')}.")
        return {"weight": Metric(np.ones(count, np.int64))}
    reading.synthetic = True
    reading.warn(f"The weights are synthetic: random whole numbers from 1 to 100, with seed {seed}.")
    return {"weight": Metric(np.random.default_rng(seed).integers(1, 101, count))}
