"""One reading of a network: the user's choices, and what was assumed and noticed on the way."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...network.tables import Form
from ...support import WayfrontError
from .choices import spelled


class AmbiguityError(WayfrontError):
    """A file can be read in more than one way. The form lets a window ask which."""

    def __init__(self, message: str, question: str = "", choice: str = "", form: Form | None = None) -> None:
        super().__init__(message)
        self.question, self.choice, self.form = question, choice, form or Form([], {})


class UnusedChoiceError(WayfrontError):
    """The user has made a choice that would change the routes, but it cannot be applied to this kind of network."""

    def __init__(self, path: Path, choice: str) -> None:
        super().__init__(f"{path}: {spelled(choice)} cannot be applied to this network. Leave that option out.")
        self.choice = choice


@dataclass
class Reading:
    given: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    synthetic: bool = False
    form: Form = field(default_factory=lambda: Form([], {}))

    @staticmethod
    def in_encoding(code_page: str | None) -> "Reading":
        """Return the reading of a further file, for which the user chooses nothing but perhaps its code page."""
        return Reading({"encoding": code_page} if code_page else {})

    def choice(self, name: str, guess: Any = None, candidates: Iterable[str] = ()) -> Any:
        """What the user chose, or else the guess. Asking is what makes a choice apply to this file."""
        value = self.given.get(name, guess)
        self.form.choices[name] = value, list(candidates) or self.form.choices.get(name, (None, []))[1]
        return value

    def is_given(self, *names: str) -> bool:
        """Whether the user has made any of these choices."""
        return any(name in self.given for name in names)

    @property
    def profile(self) -> str:
        return str(self.given.get("profile", "car"))

    def ambiguity(
        self, path: Path, question: str, name: str, candidates: Iterable[str] = (), place: str = ""
    ) -> AmbiguityError:
        candidates = list(candidates)
        self.form.choices[name] = None, self.form.choices.get(name, (None, []))[1] or candidates
        some = ", ".join(each[:80] for each in candidates[:12])
        among = f", one of: {some}{', …' if len(candidates) > 12 else ''}" if candidates else ""
        said = f"{place and ', '}{place}: {question}"
        return AmbiguityError(f"{path}{said} Pass {spelled(name)}{among}.", path.name + said, name, self.form)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
