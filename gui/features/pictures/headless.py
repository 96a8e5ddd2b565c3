"""Racing a scenario with no window: the window's own pipeline, waited for."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtGui import QFont, QFontDatabase, QFontMetrics, QGuiApplication

from ....engine.support import WayfrontError, file_error
from ....engine.techniques import Spec
from ....engine.transit import ANY_TRANSPORT
from ...map.base_layer import Scene
from ...map.grid import columns_for
from ...map.traffic import Traffic
from ...model.loading import open_scenario
from ...model.map_data import MapData
from ...model.pipeline import Pipeline
from ...model.race import Race
from ...model.scenario import DEFAULT_PANES, Pane, Scenario
from ...model.tasks import Tasks
from ...model.viewport import View, closest_fit
from ...widgets import Theme
from .writing import Subject

_JOURNEY_PANES = ("dijkstra", "astar", "alt")


def subject_for(asked: Scenario, theme: Theme, width: int, height: int, chosen: Sequence[Spec] = ()) -> Subject:
    """Raises WayfrontError for whatever the window would only have remarked on. Of files, only the `chosen` run."""
    _provide_a_font()
    if asked.network.gtfs and asked.depart and not asked.modes:
        asked = replace(asked, modes=ANY_TRANSPORT)  # as on the command line
    scenario, map_data, problems = open_scenario(asked)
    if problems:
        raise WayfrontError(" ".join(problems))
    race = _race(replace(scenario, panes=scenario.panes or _usable_defaults(scenario, map_data)), map_data, chosen)
    columns = columns_for(len(race.panes), width, height)
    view = View(0, 0, 1, width // columns, height // math.ceil(len(race.panes) / columns), 1)
    box = map_data.core
    if box is not map_data.box and not any(pane.forest for pane in race.panes):
        searched = np.concatenate([replay.settled_nodes for replay in race.replays])
        points = [point for marker in race.markers if marker for point in (marker.at, marker.asked)]
        box = map_data.box_around(searched, points)
    scene = Scene(
        map_data, view.fitted(box, closest_fit(map_data)), theme, traffic=Traffic.of(race.network, race.options)
    )
    return Subject(scene, race.metric, race.markers, [(pane, pane.shown.steps) for pane in race.panes if pane.shown])


def _provide_a_font() -> None:
    """A server often has no fonts, and each letter would be drawn as a box. Matplotlib brings one along."""
    if not QFontMetrics(QFont()).inFontUcs4(ord("A")):
        from matplotlib import get_data_path

        for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
            QFontDatabase.addApplicationFont(str(Path(get_data_path(), "fonts", "ttf", name)))
        QGuiApplication.setFont(QFont("DejaVu Sans", QGuiApplication.font().pointSize()))


def _race(scenario: Scenario, map_data: MapData, chosen: Sequence[Spec]) -> Race:
    def derive() -> Race:
        race = pipeline.derive(scenario, map_data)
        if problem := " ".join(race.trip_problems) or race.network_problem:
            raise WayfrontError(problem)
        if race.places and race.trip is None and not scenario.only_trees:
            raise WayfrontError("Give both --from and --to, or neither.")
        if file := next((pane.spec.file for pane in race.panes if pane.needs_consent), None):
            raise file_error(file, "it is a program, and is run only if --algorithms names it.")
        if problem := next(filter(None, (pane.problem or pane.fault for pane in race.panes)), ""):
            raise WayfrontError(problem)
        return race

    tasks = Tasks()
    pipeline = Pipeline(tasks, derive, in_window=False)
    pipeline.allow(chosen)
    try:
        derive()
        tasks.finish()
        return derive()
    finally:
        tasks.close()


def _usable_defaults(scenario: Scenario, map_data: MapData) -> tuple[Pane, ...]:
    names = _JOURNEY_PANES if scenario.depart or scenario.modes else DEFAULT_PANES
    specs = [spec for spec in map(Spec.parse, names) if not spec.obstacle(map_data.data, scenario.metric)]
    return tuple(map(Pane, specs or [Spec.parse("bellman-ford")]))
