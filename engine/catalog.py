"""The one list of algorithms. Menus, option editors, help texts and the conformance tests come from it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from .dynamic import replanning
from .options import Option
from .queues import DEFAULT_QUEUE, QUEUES
from .search import astar, bellman_ford, bidirectional, dijkstra, restricted
from .search.method import Guide, Method
from .speedups import all_pairs, arc_flags, cch, ch, chase, landmarks, reach, sharc, transit_nodes

COORDINATES = "coordinates"
NON_NEGATIVE_COSTS = "non-negative costs"


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    explanation: str
    paper: str
    _set_up: Callable[..., Method] = field(repr=False)
    exact: bool = True  # with its default options
    needs: tuple[str, ...] = (NON_NEGATIVE_COSTS,)
    options: tuple[Option, ...] = ()
    max_nodes: int | None = None
    _guide: Callable[..., Guide] | None = field(default=None, repr=False)
    _why_static: str = field(default="what it prepares holds for fixed costs and one mode only", repr=False)

    @property
    def time_dependent(self) -> bool:
        """Whether it takes a departure and a mode rule."""
        return self._guide is not None


_QUEUE = Option("queue", "The priority queue.", DEFAULT_QUEUE, choices=tuple(QUEUES))
_DISTANCE = Option(
    "distance",
    "How straight lines are measured: on a flat map, or on the globe, which is a little tighter and much dearer.",
    "euclidean",
    choices=("euclidean", "haversine"),
)
_LANDMARKS = Option("count", "How many landmarks.", 16, 1, 64)
_DIRECTIONS = Option(
    "directions", "Whether to search from both ends, or only from the source.", "two", choices=("two", "one")
)
_PARTITION = Option(
    "partition",
    "metis looks for short borders; geometric cuts straight across the map.",
    "metis",
    choices=("metis", "geometric"),
)
_CELL_COUNTS = ("2", "4", "8", "16", "32")
_SHARC_OPTIONS = (
    Option("levels", "How many levels of cells.", 4, 1, 5),
    Option("cells", "How many cells on the top level; a tiny network gets fewer.", "32", choices=_CELL_COUNTS),
    _PARTITION,
)
_SHARC_PAPER = "Bauer and Delling, SHARC: fast and robust unidirectional routing, 2009"
_FROM_THE_TARGET = "it searches backward from the target, and the time of arrival there is not known"
_UNTIMED = "it is built here for fixed costs only"
_ON_A_MAP = (NON_NEGATIVE_COSTS, COORDINATES)

_ENTRIES = (
    Entry(
        "dijkstra",
        "Dijkstra",
        "Settles nodes in order of their cost from the source, so it spreads in all directions until it "
        "reaches the target. The yardstick for all the others.",
        "Dijkstra, A note on two problems in connexion with graphs, 1959",
        dijkstra.set_up,
        options=(_QUEUE,),
        _guide=dijkstra.guide,
    ),
    Entry(
        "bidirectional",
        "Bidirectional Dijkstra",
        "Searches forward from the source and backward from the target, always growing the side with the "
        "smaller fringe, and stops once the two radii together cover the best route seen. Two small discs "
        "hold fewer nodes than one large one.",
        "Pohl, Bi-directional search, 1971",
        bidirectional.set_up,
        options=(_QUEUE,),
        _why_static=_FROM_THE_TARGET,
    ),
    Entry(
        "astar",
        "A*",
        "Adds to each node's cost a bound on what is still to go: the straight line to the target, at the "
        "least cost per length of any arc. That pulls the search towards the target and keeps it exact. "
        "Overdo above 1 pulls harder, and may miss the best route.",
        "Hart, Nilsson and Raphael, A formal basis for the heuristic determination of minimum cost paths, 1968",
        astar.set_up,
        _guide=astar.guide,
        needs=_ON_A_MAP,
        options=(
            Option(
                "overdo",
                "Multiplies the bound. Above 1 the search is smaller, and its route may cost up to that "
                "many times the optimum.",
                default=1.0,
                maximum=100.0,
                step=0.05,
            ),
            _DISTANCE,
            _QUEUE,
        ),
    ),
    Entry(
        "bidirectional-astar",
        "Bidirectional A*",
        "A* from both ends. Each side uses half its own bound less half the other's, so that both see the "
        "same costs and can stop as soon as bidirectional Dijkstra would.",
        "Ikeda and others, A fast algorithm for finding better routes by AI search techniques, 1994",
        astar.set_up_bidirectional,
        _why_static=_FROM_THE_TARGET,
        needs=_ON_A_MAP,
        options=(_DISTANCE, _QUEUE),
    ),
    Entry(
        "greedy",
        "Greedy best-first",
        "Always settles the node nearest the target as the crow flies, whatever it cost to get there. "
        "It looks at very little, and its route can be any amount too long.",
        "Doran and Michie, Experiments with the Graph Traverser program, 1966",
        astar.set_up_greedy,
        _why_static="it chooses its way without looking at costs",
        exact=False,
        needs=_ON_A_MAP,
    ),
    Entry(
        "restricted",
        "Restricted search",
        "Dijkstra's algorithm inside a corridor around the straight line from source to target. It finds "
        "the best route inside, which may not be the best there is, and there may be none.",
        "Fu, Sun and Rilett, Heuristic shortest path algorithms for transportation applications, 2006",
        restricted.set_up,
        _why_static=_UNTIMED,
        exact=False,
        needs=_ON_A_MAP,
        options=(
            Option(
                "width", "The corridor's whole width, as a share of the straight line.", 0.6, maximum=100.0, step=0.025
            ),
            Option(
                "overshoot",
                "How far it reaches past each end, as a share of the straight line.",
                0.2,
                maximum=100.0,
                step=0.025,
            ),
            _QUEUE,
        ),
    ),
    Entry(
        "bellman-ford",
        "Bellman-Ford",
        "Scans nodes first in, first out, and again whenever their cost improves, until nothing changes. "
        "It cannot stop at the target, but it takes negative costs, and reports any negative cycle that the "
        "source can reach.",
        "Bellman, On a routing problem, 1958",
        bellman_ford.set_up,
        _why_static=_UNTIMED,
        needs=(),
    ),
    Entry(
        "ch",
        "Contraction hierarchies",
        "Prepares once: removes nodes from least to most important, adding shortcuts that keep all costs. "
        "A query then only climbs, from both ends, and stalls at nodes that are cheaper to reach from above. "
        "Shortcuts are unpacked into the roads they stand for.",
        "Geisberger, Sanders, Schultes and Delling, Contraction hierarchies: faster and simpler hierarchical "
        "routing in road networks, 2008",
        ch.set_up,
        options=(_QUEUE,),
    ),
    Entry(
        "alt",
        "ALT",
        "A* with landmarks. The costs to and from a few far-flung nodes are known for every node, and the "
        "triangle inequality turns them into bounds that follow the roads, not the straight line. Each trip uses "
        "the four that suit it best.",
        "Goldberg and Harrelson, Computing the shortest path: A* search meets graph theory, 2005",
        landmarks.set_up,
        _guide=landmarks.guide,
        options=(
            _LANDMARKS,
            Option(
                "selection",
                "avoid puts each landmark where the bounds are weakest; farthest, far from the others.",
                "avoid",
                choices=("avoid", "farthest"),
            ),
            _DIRECTIONS,
            _QUEUE,
        ),
    ),
    Entry(
        "arc-flags",
        "Arc flags",
        "Divides the network into cells, and flags each arc for the cells that it starts a shortest path to. "
        "A search follows only the arcs flagged for the cell it is heading for.",
        "Möhring, Schilling, Schütz, Wagner and Willhalm, Partitioning graphs to speed up Dijkstra's algorithm, 2007",
        arc_flags.set_up,
        options=(
            Option("cells", "How many cells; a tiny network gets fewer.", "64", choices=(*_CELL_COUNTS, "64")),
            _PARTITION,
            _DIRECTIONS,
            _QUEUE,
        ),
    ),
    Entry(
        "reach",
        "Reach",
        "A node's reach is how far it can lie from both ends of a shortest path: small for side streets. "
        "Far from both source and target, nodes of small reach are skipped. Shortcuts make most reaches smaller.",
        "Gutman, Reach-based routing, 2004; Goldberg, Kaplan and Werneck, Reach for A*, 2006",
        reach.set_up,
        options=(_QUEUE,),
    ),
    Entry(
        "real",
        "REAL",
        "Reach with landmarks. The landmarks steer both searches, and their bounds let the reach test prune early.",
        "Goldberg, Kaplan and Werneck, Reach for A*: efficient point-to-point shortest path algorithms, 2006",
        reach.set_up_real,
        options=(_LANDMARKS, _QUEUE),
    ),
    Entry(
        "sharc",
        "SHARC",
        "Shortcuts and arc flags on several levels of cells. It searches forward only: coarse flags lead it along "
        "shortcuts to the target's region, and ever finer ones from there to the target.",
        _SHARC_PAPER,
        sharc.set_up,
        options=(*_SHARC_OPTIONS, _QUEUE),
    ),
    Entry(
        "sharc-reach",
        "SHARC with reach",
        "SHARC that also skips a node whose reach is below both its cost so far and a landmark bound on the rest. "
        "Reach is measured in the graph with SHARC's shortcuts, so both rules spare the same shortest path.",
        f"{_SHARC_PAPER}; Gutman, Reach-based routing, 2004",
        sharc.set_up,
        options=(
            *_SHARC_OPTIONS,
            Option(
                "bound",
                "test uses the landmarks for the reach test alone; guide also steers by them, as A* does.",
                "test",
                choices=("test", "guide"),
            ),
            _QUEUE,
        ),
    ),
    Entry(
        "chase",
        "CHASE",
        "A contraction hierarchy whose top twentieth has arc flags. Up there, each side follows only the arcs "
        "that lead towards where the other side comes up.",
        "Bauer and others, Combining hierarchical and goal-directed speed-up techniques for Dijkstra's algorithm, 2010",
        chase.set_up,
        options=(_QUEUE,),
    ),
    Entry(
        "transit-nodes",
        "Transit nodes",
        "Long trips leave home through a few access nodes, and a table has the costs between all of those, so the "
        "cost is a few look-ups. Short trips, and the roads of any route, come from a contraction hierarchy.",
        "Arz, Luxen and Sanders, Transit node routing reconsidered, 2013",
        transit_nodes.set_up,
        options=(_QUEUE,),
    ),
    Entry(
        "cch",
        "Customizable CH",
        "A contraction hierarchy whose order comes from cutting the network at narrow places, and so suits any costs. "
        "After a jam or a closure only the shortcuts' costs are worked out again. A query walks up a tree from both "
        "ends, with no queue.",
        "Dibbelt, Strasser and Wagner, Customizable contraction hierarchies, 2016",
        cch.set_up,
    ),
    Entry(
        "dstar-lite",
        "D* Lite",
        "A* from the target back to the source, which keeps its labels. When a road changes or the source moves on, "
        "it repairs only the labels that are now wrong and that matter. Changes near the source are the cheapest.",
        "Koenig and Likhachev, D* Lite, 2002",
        replanning.set_up,
        _why_static=_FROM_THE_TARGET,
    ),
    Entry(
        "johnson",
        "Johnson",
        "For many sources and negative costs. One Bellman-Ford search gives each node a potential under which no "
        "arc is negative; after that, every search is Dijkstra's.",
        "Johnson, Efficient algorithms for shortest paths in sparse networks, 1977",
        all_pairs.set_up_johnson,
        needs=(),
    ),
    Entry(
        "floyd-warshall",
        "Floyd-Warshall",
        "Works out the costs between all pairs beforehand, allowing one more node to be passed through at a time. "
        "A route is then read off the table, with no search. It takes negative costs, and cubic time.",
        "Floyd, Algorithm 97: shortest path, 1962",
        all_pairs.set_up_floyd_warshall,
        needs=(),
        max_nodes=all_pairs.FLOYD_WARSHALL_NODES,
    ),
)


def algorithms() -> tuple[Entry, ...]:
    """Every algorithm, with its `name`, `title`, `explanation`, `paper`, `exact`, `needs` and `options`."""
    return _ENTRIES
