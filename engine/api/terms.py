"""What a trip may ask for."""

from typing import NamedTuple

from ..clock import When
from ..network.places import Places
from .network import Network, world_of
from .route import Route


class Terms(NamedTuple):
    """What a trip asks for besides its two ends."""

    depart: When | None = None
    modes: str | None = None
    previous: Route | None = None

    @property
    def is_journey(self) -> bool:
        return self.depart is not None or self.modes is not None

    def end_places(self, network: Network) -> list[Places]:
        return world_of(network).end_places(self.modes, self.is_journey)


NO_TERMS = Terms()
