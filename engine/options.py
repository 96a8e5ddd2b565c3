"""The typed options of an algorithm."""

from dataclasses import dataclass

from .errors import WayfrontError, quoted


@dataclass(frozen=True)
class Option:
    """A number within a range."""

    name: str
    help: str
    default: float
    minimum: float
    maximum: float
    step: float

    def describe(self) -> str:
        return f"{self.name}={self.minimum:g}..{self.maximum:g} (default {self.default:g}): {self.help}"

    def parse(self, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            raise WayfrontError(f"{self.name} must be a number, not {quoted(text)}.") from None
        if not self.minimum <= value <= self.maximum:
            raise WayfrontError(f"{self.name} must be from {self.minimum:g} to {self.maximum:g}, not {text}.")
        return value
