"""An algorithm with its options, and what keeps one from running."""

from dataclasses import dataclass
from typing import Any

from .catalog import COORDINATES, NON_NEGATIVE_COSTS, Entry, algorithms
from .errors import WayfrontError, quoted
from .network.builder import Contents
from .network.graph import Graph
from .options import Value, as_text, parse_settings
from .queues import QUEUES
from .search.method import Guide, Method


@dataclass(frozen=True)
class Spec:
    """An algorithm with a value for each of its options."""

    entry: Entry
    values: tuple[Value, ...]

    @staticmethod
    def parse(text: str) -> "Spec":
        """Read `name` or `name:option=value:option=value`."""
        name, *settings = (part.strip() for part in str(text).split(":"))
        entry = next((entry for entry in algorithms() if entry.name == name), None)
        if entry is None:
            names = ", ".join(entry.name for entry in algorithms())
            raise WayfrontError(f"There is no algorithm {quoted(name)}; choose from {names}.")
        return Spec(entry, tuple(parse_settings(name, entry.options, settings).values()))

    @property
    def options(self) -> dict[str, Any]:
        return {option.name: value for option, value in zip(self.entry.options, self.values, strict=True)}

    @property
    def exact(self) -> bool:
        return self.entry.exact and self.options.get("overdo", 1) <= 1

    @property
    def title(self) -> str:
        return ", ".join(
            [
                self.entry.title,
                *(
                    value if name == "distance" else f"{value} queue" if name == "queue" else f"{name} {value}"
                    for name, value in self._changed()
                ),
            ]
        )

    def with_option(self, name: str, value: Value) -> "Spec":
        return Spec(self.entry, tuple((self.options | {name: value}).values()))

    def set_up(self, graph: Graph, use_cache: bool) -> Method:
        return self.entry._set_up(graph, use_cache, **self.options)

    def guide(self, lower_bounds: Graph, use_cache: bool) -> Guide:
        assert self.entry._guide
        return self.entry._guide(lower_bounds, use_cache, **self.options)

    def __str__(self) -> str:
        return ":".join([self.entry.name, *(f"{name}={value}" for name, value in self._changed())])

    def _changed(self) -> list[tuple[str, str]]:
        pairs = zip(self.entry.options, self.values, strict=True)
        return [(option.name, as_text(value)) for option, value in pairs if value != option.default]


def obstacle(spec: Spec, network: Contents, metric: str) -> str | None:
    """Why an algorithm cannot run on a network, if it cannot."""
    entry, options = spec.entry, spec.options
    if COORDINATES in entry.needs and network.geometry is None:
        return f"{entry.title} needs node coordinates, and this network has none."
    if entry.max_nodes and network.node_count > entry.max_nodes:
        return f"{entry.title} is limited to {entry.max_nodes:,} nodes, and this network has {network.node_count:,}."
    if options.get("partition") == "geometric" and network.geometry is None:
        return "partition=geometric needs node coordinates, and this network has none."
    if options.get("distance") == "haversine" and not (network.geometry and network.geometry.projection):
        return "distance=haversine needs latitude and longitude, and this network lies on a plane."
    if options.get("overdo", 1) > 1 and QUEUES[options["queue"]].monotone:
        return (
            f"queue={options['queue']} needs keys that never fall, and with overdo above 1 they do. "
            f"Use {', '.join(name for name, kind in QUEUES.items() if not kind.monotone)}."
        )
    if NON_NEGATIVE_COSTS in entry.needs and (arc := network.first_negative_arcs.get(metric)) is not None:
        values = network.metrics[metric].values
        return f"{entry.title} cannot take negative costs, and arc {network.describe_arc(arc)} costs {values[arc]}."
    return None


def journey_obstacle(spec: Spec) -> str | None:
    """Why an algorithm cannot take a departure or a mode rule, if it cannot."""
    if not spec.entry.time_dependent:
        *some, last = (entry.name for entry in algorithms() if entry.time_dependent)
        why = spec.entry._why_static
        return f"{spec.entry.title} cannot take a departure or a mode rule: {why}. Use {', '.join(some)} or {last}."
    if QUEUES[spec.options["queue"]].rescans:
        return f"queue={spec.options['queue']} cannot take a departure or a mode rule: it settles nodes out of order."
    return None
