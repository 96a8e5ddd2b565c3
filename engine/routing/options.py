"""What a query may ask for besides its two ends."""

from typing import NamedTuple

from ..support import When
from .answers import Answer


class QueryOptions(NamedTuple):
    depart: When | None = None
    modes: str | None = None
    previous: Answer | None = None  # whose search is to be repaired

    @property
    def is_journey(self) -> bool:
        return self.depart is not None or self.modes is not None


NO_OPTIONS = QueryOptions()
