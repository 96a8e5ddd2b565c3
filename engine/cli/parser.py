"""The parser of all command lines, and its rule for a flag that is given twice."""

import argparse
import re
from typing import Any, NoReturn


class Parser(argparse.ArgumentParser):
    """No value is ever dropped: a repeated flag adds to the earlier one, or else it is refused.

    The flags that add up are those with the action "append", "extend" or "join".
    """

    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today could stop working when a flag is added.
        super().__init__(**settings, allow_abbrev=False)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that -33.9,18.4,… is a value, not a flag
        self._given: dict[argparse.Action, tuple[object, str]] = {}
        for name, action in ((None, _Store), ("store", _Store), ("switch", _Switch), ("join", _Join)):
            self.register("action", name, action)  # type: ignore[arg-type, unused-ignore]

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")

    def refuse_second_value(self, action: argparse.Action, value: object, words: str) -> None:
        """`words` are the flag and its value as the user wrote them."""
        first, first_words = self._given.setdefault(action, (value, words))
        if first != value:
            self.error(f"{first_words} and {words} cannot be combined; give only one of them")


class _Store(argparse.Action):
    """A flag that has one value."""

    def __call__(self, parser: Any, options: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        parser.refuse_second_value(self, repr(value), f"{flag} {value}")
        setattr(options, self.dest, value)


class _Switch(argparse.BooleanOptionalAction):
    """A pair of flags such as --directed and --no-directed."""

    def __call__(self, parser: Any, options: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        parser.refuse_second_value(self, flag, str(flag))
        super().__call__(parser, options, value, flag)


class _Join(argparse.Action):
    """A flag whose value is a list in one word. A repeated one continues that list."""

    def __init__(self, separator: str = ",", **settings: Any) -> None:
        super().__init__(**settings)
        self._separator = separator

    def __call__(self, parser: Any, options: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        setattr(options, self.dest, self._separator.join(filter(None, [getattr(options, self.dest), value])))
