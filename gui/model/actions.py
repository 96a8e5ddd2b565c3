"""What the user does to the trip and to the panes, each as one change of the scenario."""

import numpy as np

from ...engine.techniques import Spec, algorithms
from .model import Model
from .pipeline import Cue
from .scenario import MAX_PANES, SOURCE, TARGET, Pane, Trip


def set_end(model: Model, end: int, node: int, cue: Cue = Cue.PLAY) -> None:
    source, target = model.race.ends
    model.change(cue, trip=Trip(node, target) if end == SOURCE else Trip(source, node))


def next_end(model: Model) -> int:
    """The one that a click would set."""
    source, target = model.race.ends
    return TARGET if source is not None and target is None else SOURCE


def click(model: Model, node: int) -> None:
    """The first click sets the source, the second the target, and the third starts again."""
    if model.race.ends.count(None) == 1:
        set_end(model, next_end(model), node)
    else:
        model.change(trip=Trip(node, None))


def abandon_click(model: Model) -> None:
    model.change(trip=Trip(*model.last_whole_trip))


def go_to(model: Model, end: int, text: str) -> None:
    """Set an end from typed text. Raises WayfrontError if it names no place."""
    if places := model.race.places:
        set_end(model, end, places[end].find(text))
        model.viewport.reveal_trip()


def swap(model: Model) -> None:
    source, target = model.race.ends
    model.change(trip=Trip(target, source, movable=True))


def random_trip(model: Model) -> None:
    if places := model.race.places:
        model.change(trip=Trip(*places[SOURCE].random_trip(np.random.default_rng()), movable=True))
        model.viewport.reveal_trip()


def advance(model: Model) -> None:
    """Move the source a little way along the route, as a traveller would."""
    answers = (pane.replay.answer for pane in (model.current, *model.race.panes) if pane.replay)
    if answer := next((each for each in answers if each.links), None):
        set_end(model, SOURCE, int(answer.network.heads[answer.arcs[answer.links // 10]]), Cue.ADJUST)


def set_pane(model: Model, index: int, pane: Pane, cue: Cue | None = Cue.PLAY) -> None:
    panes = model.scenario.panes
    model.change(cue, select=index, panes=(*panes[:index], pane, *panes[index + 1 :]))


def add_pane(model: Model) -> None:
    shown = [spec.entry for spec in model.scenario.specs]
    if len(shown) < MAX_PANES:
        entry = min(algorithms(), key=lambda entry: (bool(model.race.obstacle(entry)), shown.count(entry)))
        set_pane(model, len(shown), Pane(Spec.parse(entry.name)))


def remove_pane(model: Model, index: int) -> None:
    panes, selected = model.scenario.panes, model.selected
    if len(panes) > 1:
        model.change(
            None, select=selected - 1 if index < selected else selected, panes=panes[:index] + panes[index + 1 :]
        )
