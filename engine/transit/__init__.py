"""Journeys: timetables, transfers and mode rules, and the search over them by the clock."""

from ..formats.gtfs import USUAL_CHANGE_SECONDS
from .automaton import ANY_TRANSPORT, PRESETS, automaton_for
from .itinerary import Leg
from .service_days import USUAL_TIME

__all__ = ["ANY_TRANSPORT", "PRESETS", "USUAL_CHANGE_SECONDS", "USUAL_TIME", "Leg", "automaton_for"]
