"""All that has been derived from a scenario so far. Like the scenario, it is replaced and never changed."""

from typing import NamedTuple

from ...engine.network import Geometry, Places
from ...engine.routing import NO_OPTIONS, End, Planner, QueryOptions, RoadNetwork
from ...engine.support import excess, run_time
from ...engine.techniques import Entry, ManyToMany, Preparation, Spec, algorithms
from .forest import ForestReplay, TreeWay
from .loading import Ends
from .map_data import MapData
from .markers import Marker
from .moment import Moment
from .preparation import PreparationReplay
from .replay import Replay
from .scenario import OverlayChoice


class Timing(NamedTuple):
    seconds: float
    provisional: bool  # other work ran meanwhile
    interpreted: bool = False  # it is the user's own Python, and no match for compiled code

    def text(self, share: float = 1) -> str:
        return "~" * self.provisional + run_time(self.seconds * share) + " interpreted" * self.interpreted


class Counts(NamedTuple):
    """What a pane's card says at a step."""

    running: tuple[str, ...] = ()
    outcome: str = ""  # once the search is over
    colour: str = "muted"  # the theme's, for the outcome


class Contender(NamedTuple):
    """A pane's algorithm, and what it has found."""

    spec: Spec
    overlay: OverlayChoice
    planner: Planner | None = None
    replay: Replay | None = None
    timing: Timing | None = None
    problem: str = ""
    cancelled: bool = False
    outdated: bool = False  # its index is being prepared again for changed costs
    plays_preparation: bool = False  # in the place of its search
    preparation_replay: PreparationReplay | None = None
    needs_consent: bool = False  # it is a file that the user has not chosen to run
    forest: ForestReplay | None = None  # all that a spanning-tree algorithm has, but for its timing
    tree_way: TreeWay | None = None  # from A to B, to compare with the other panes' routes

    @property
    def fault(self) -> str:
        """What is wrong with the route that the user's own code returned. Its search can still be watched."""
        fault = self.replay.answer.details.fault if self.replay else ""
        return fault and f"{self.spec.file}: {fault}"

    @property
    def preparation(self) -> Preparation | None:
        if self.replay:
            return self.replay.algorithm.preparation
        return self.planner.algorithm.preparation if self.planner and not self.problem else None

    @property
    def shown(self) -> Replay | PreparationReplay | ForestReplay | None:
        """What the timeline plays in this pane."""
        return self.preparation_replay if self.plays_preparation else self.replay or self.forest

    @property
    def seconds(self) -> float | None:
        """What that took the computer."""
        measured = self.preparation if self.plays_preparation else self.timing
        return measured.seconds if measured else None

    def counts_at(self, step: int, part: Moment | None = None) -> Counts:
        replay = self.shown
        if isinstance(replay, PreparationReplay):
            stage = replay.stages[replay.stage_at(step)]
            return Counts((stage.title, "", f"{step:,} of {replay.steps:,}"), "done" * (step == replay.steps), "accent")
        if replay is None:
            return Counts()
        clock = (self.timing.text(step / replay.steps if replay.steps else 1),) if self.timing else ()
        if isinstance(replay, ForestReplay):
            so_far = f"{replay.kept_by(step):,} kept", f"cost {replay.cost_by(step)}"
            return Counts((*so_far, *clock), "done" * (step == replay.steps), "accent")
        # A repair's log leaves out the fringe that it took over and never touched.
        whole = replay.queue_sizes[-1] == replay.answer.stats.fringe or not replay.repairs
        running: tuple[str, ...] = (
            f"{step:,} settled",
            f"{part.fringe if part else replay.queue_sizes[step]:,} {'fringe' if whole else 'requeued'}",
        )
        if self.spec.file:
            running = running[:1]  # its fringe is only inferred, and the room is needed
        running += clock
        if step < replay.steps or part:
            return Counts(running)
        if not replay.answer.found:
            return Counts(running, replay.outcome.removesuffix(" the region"), "error")
        if replay.excess:
            return Counts(running, excess(replay.excess), "warning")
        return Counts(running, "done", "accent")


class Race(NamedTuple):
    panes: tuple[Contender, ...]
    baseline: Contender | None = None  # Dijkstra, shown or not, since speed-ups are measured against it
    map_data: MapData | None = None
    metric: str = ""
    options: QueryOptions = NO_OPTIONS
    network: RoadNetwork | None = None  # with its changes and travel times; None while they are put in
    network_problem: str = ""  # why they cannot be
    places: list[Places] | None = None  # for each end; None until the map is indexed and the trip is located
    ends: Ends = (None, None)
    trip: tuple[End, End] | None = None  # both ends as ids or points, once they are located
    snappers: list[Places] | None = None  # for each end, and past closures; None until the roads are indexed
    markers: tuple[Marker | None, ...] = (None, None)
    trip_problems: tuple[str, ...] = ()
    geometry: Geometry | None = None  # the map's, which changes when a rough layout has been refined

    @property
    def complete(self) -> bool:
        """Whether every pane has its search, or has given up."""
        return all(pane.shown or pane.problem for pane in self.panes)

    @property
    def replays(self) -> list[Replay]:
        return [pane.replay for pane in self.panes if pane.replay]

    @property
    def marked_points(self) -> list[tuple[float, float]]:
        return [marker.at for marker in self.markers if marker]

    @property
    def unit(self) -> str | None:
        if self.map_data and self.map_data.data.seconds_per_unit and self.options.depart:
            return "s"
        return self.map_data.data.metrics[self.metric].unit if self.map_data else None

    @property
    def static_only(self) -> str:
        """For what takes no departure or mode rule: why it has no answer just now, or ""."""
        if self.network and self.network.data.timed_changes:
            return "This needs fixed costs. Under Jams and closures, clear the changes that hold only at certain times."
        if self.options.is_journey:
            return "This needs fixed costs and one mode. Turn off the departure and the mode rule."
        return ""

    @property
    def best_planner(self) -> Planner | None:
        """For tours and files of trips: an exact one that is ready, with a hierarchy if there is one."""
        ready = [each.planner for each in (self.baseline, *self.panes) if each and each.planner and each.spec.exact]
        # Watchers ask this often, and for a protocol only issubclass is quick.
        return max(ready, key=lambda planner: issubclass(type(planner.algorithm), ManyToMany), default=None)

    def speed_up(self, pane: Contender) -> tuple[float, bool] | None:
        """How many times faster than Dijkstra, and whether that is provisional."""
        own, baseline = pane.timing, self.baseline.timing if self.baseline else None
        if own is None or baseline is None or own.seconds == 0 or pane.fault or pane.spec.spanning_tree:
            return None
        return baseline.seconds / own.seconds, own.provisional or baseline.provisional

    def obstacle(self, entry: Entry) -> str | None:
        """Why an algorithm cannot find this race's route, if it cannot."""
        spec = Spec.parse(entry.name)
        if reason := self.journey_obstacle(spec):
            return reason
        return spec.obstacle(self.map_data.data, self.metric) if self.map_data else None

    def pane_obstacle(self, entry: Entry) -> str | None:
        """Why it cannot have a pane, if it cannot."""
        return self.static_only or None if Spec.parse(entry.name).spanning_tree else self.obstacle(entry)

    def stand_in(self, pane: Contender) -> Spec | None:
        """For one that cannot take the departure or the mode rule, one that can and is not on show."""
        if not self.journey_obstacle(pane.spec):
            return None
        shown = [each.spec.entry for each in self.panes]
        usable = (entry for entry in algorithms() if entry not in shown and not self.obstacle(entry))
        return next((Spec.parse(entry.name) for entry in usable), None)

    def journey_obstacle(self, spec: Spec) -> str | None:
        return spec.journey_obstacle(by_rule=self.options.modes is not None) if self.options.is_journey else None
