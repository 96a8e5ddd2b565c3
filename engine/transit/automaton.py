"""Mode rules: a regular expression over the modes' letters, as the smallest deterministic automaton for it."""

import functools
from typing import NamedTuple

import numpy as np

from ..network.tables import BUS, MODES
from ..support import WayfrontError, quoted
from ..support.arrays import Array, MaskArray

STAY = len(MODES)  # the mode of steps that spell no letter, such as boarding
DEAD = -1
MOST_STATES = 32
_MOST_DRAFT_STATES, _LONGEST, _DEEPEST = 2000, 400, 30
_LETTERS = "".join(MODES)
ANY_TRANSPORT = "[wbtrf]*"
PRESETS = {
    "walk": ("Walk", "w*"),
    "bike": ("Cycle", "k*"),
    "car": ("Drive", "c*"),
    "transit": ("Any public transport", ANY_TRANSPORT),
    "bus": ("Walk, bus, walk", "w*b+w*"),
    "rail": ("Walk, rail, walk", "w*r+w*"),
    "tram": ("Walk, tram, walk", "w*t+w*"),
    "ferry": ("Walk, ferry, walk", "w*f+w*"),
    "park-and-ride": ("Drive, then rail", "c+w*r+w*"),
    "bike-and-ride": ("Cycle, then ride", "k+w*[btrf][wbtrf]*"),
}


class Automaton(NamedTuple):
    """It starts in state 0. Every state can still reach an accepting one."""

    moves: Array  # by state and mode: the next state, or DEAD
    accepting: MaskArray

    def modes(self) -> set[int]:
        return _live(self.moves)

    def end_modes(self) -> list[frozenset[int]]:
        """The modes by which a trip may begin, and those by which it may end; by street, if it may."""
        ends = _live(self.moves[:1]), _live(np.where(self.accepting[self.moves], self.moves, DEAD))
        return [frozenset({mode for mode in modes if mode < BUS} or modes) for modes in ends]

    def can_do_with(self, modes: set[int]) -> bool:
        """Whether it accepts any word of these modes, other than the empty one."""
        reached: set[int] = set()
        for _ in self.moves:
            reached |= set(self.moves[np.ix_([0, *reached], list(modes))].ravel().tolist()) - {DEAD}
        return any(self.accepting[state] for state in reached)


def _live(moves: Array) -> set[int]:
    return set(np.flatnonzero((moves[:, :STAY] != DEAD).any(axis=0)).tolist())


class _Part(NamedTuple):
    """Glushkov's view of an expression: which of its letters can come first and last."""

    may_be_empty: bool
    first: frozenset[int]
    last: frozenset[int]


_NOTHING = _Part(True, frozenset(), frozenset())


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0
        self.modes: list[set[int]] = []  # by letter of the expression
        self.follow: list[set[int]] = []  # the letters that can come next
        self.whole = self._choice(0)
        if self._peek():
            raise self._fault("this ) closes nothing")

    def _fault(self, cause: str) -> WayfrontError:
        return WayfrontError(f"The mode rule {quoted(self._text)} is wrong at character {self._at + 1}: {cause}.")

    def _peek(self) -> str:
        while self._text[self._at : self._at + 1].isspace():
            self._at += 1
        return self._text[self._at : self._at + 1]

    def _take(self, sign: str) -> bool:
        found = self._peek() == sign
        self._at += found
        return found

    def _choice(self, depth: int) -> _Part:
        parts = [self._sequence(depth)]
        while self._take("|"):
            parts.append(self._sequence(depth))
        empty, firsts, lasts = zip(*parts, strict=True)
        return _Part(any(empty), frozenset().union(*firsts), frozenset().union(*lasts))

    def _sequence(self, depth: int) -> _Part:
        whole = self._repeated(depth)
        while self._peek() not in ("", "|", ")"):
            whole = self._then(whole, self._repeated(depth))
        return whole

    def _then(self, one: _Part, other: _Part) -> _Part:
        for letter in one.last:
            self.follow[letter] |= other.first
        first = one.first | other.first if one.may_be_empty else one.first
        last = one.last | other.last if other.may_be_empty else other.last
        return _Part(one.may_be_empty and other.may_be_empty, first, last)

    def _repeated(self, depth: int) -> _Part:
        begin = self._at
        part = self._single(depth)
        if self._take("{"):
            least, most = self._counts()
            end, whole = self._at, _NOTHING
            for copy in range(max(least, 1) if most is None else most):
                self._at = begin
                part = self._single(depth)
                if most is None and copy >= least - 1:
                    self._then(part, part)
                whole = self._then(whole, part._replace(may_be_empty=part.may_be_empty or copy >= least))
            self._at, part = end, whole
        elif (sign := self._peek()) in ("*", "+", "?"):
            self._at += 1
            if sign != "?":
                self._then(part, part)
            part = part._replace(may_be_empty=part.may_be_empty or sign != "+")
        return part

    def _counts(self) -> tuple[int, int | None]:
        inside, closed, _ = self._text[self._at :].partition("}")
        least, comma, most = (part.strip() for part in inside.partition(","))
        numbers = [
            int(part) if part.isascii() and part.isdigit() else -1
            for part in ("0" if comma and not least else least, most or least)
        ]
        if not closed or numbers[0] < 0 or (most and numbers[1] < numbers[0]):
            raise self._fault("a count is written {2}, {1,3} or {2,}")
        self._at += len(inside) + 1
        return numbers[0], None if comma and not most else numbers[1]

    def _single(self, depth: int) -> _Part:
        if self._take("("):
            if depth > _DEEPEST:
                raise self._fault("the brackets nest too deeply")
            part = self._choice(depth + 1)
            if not self._take(")"):
                raise self._fault("a ) is missing")
            return part
        if self._take("."):
            modes = set(range(STAY))
        elif self._take("["):
            others, modes = self._take("^"), {self._mode()}
            while not self._take("]"):
                modes.add(self._mode())
            modes = set(range(STAY)) - modes if others else modes
        else:
            modes = {self._mode()}
        if len(self.modes) >= _LONGEST:
            raise _exploding(self._text)
        self.modes.append(modes)
        self.follow.append(set())
        letter = frozenset([len(self.modes) - 1])
        return _Part(False, letter, letter)

    def _mode(self) -> int:
        letter = self._peek()
        if not letter or letter.lower() not in MODES:
            found = f"{quoted(letter)} is no mode" if letter else "it ends too early"
            letters = ", ".join(f"{letter} {name}" for letter, name in MODES.items())
            raise self._fault(f"{found}. The modes are {letters}; the presets are {', '.join(PRESETS)}")
        self._at += 1
        return _LETTERS.index(letter.lower())


def _exploding(text: str) -> WayfrontError:
    return WayfrontError(
        f"The mode rule {quoted(text)} needs more than {MOST_STATES} states, and a search keeps a label for each "
        "state at each node. Write a simpler rule."
    )


def automaton_for(rule: object) -> Automaton:
    """`rule` is an expression, or the name of a preset."""
    if not isinstance(rule, str) or not rule.strip() or len(rule) > _LONGEST:
        raise WayfrontError(f"A mode rule is a short expression such as w*b+w*, not {quoted(rule)}.")
    return _automaton(PRESETS.get(rule.strip().lower(), ("", rule))[1])


@functools.lru_cache(256)
def _automaton(text: str) -> Automaton:
    parsed = _Parser(text)
    whole = parsed.whole
    # A draft state is the letters that may come next, and whether the word may end here. The second is the dead one.
    states = [(whole.first, whole.may_be_empty), (frozenset[int](), False)]
    numbers, moves = {state: number for number, state in enumerate(states)}, []
    for expected, _ in states:
        if len(states) > _MOST_DRAFT_STATES:
            raise _exploding(text)
        for mode in range(STAY):
            read = [letter for letter in expected if mode in parsed.modes[letter]]
            state = frozenset[int]().union(*(parsed.follow[letter] for letter in read)), not whole.last.isdisjoint(read)
            if numbers.setdefault(state, len(states)) == len(states):
                states.append(state)
            moves.append(numbers[state])
    return _minimised(text, np.reshape(moves, (-1, STAY)), np.array([accepts for _, accepts in states]))


def _minimised(text: str, moves: Array, accepting: MaskArray) -> Automaton:
    """Moore's method: split groups of states until those in each behave alike."""
    group, count = accepting.astype(np.int64), 0
    while group.max() + 1 > count:
        count = group.max() + 1
        if count > MOST_STATES + 1:
            raise _exploding(text)
        group = np.unique(np.column_stack([group, group[moves]]), axis=0, return_inverse=True)[1].ravel()
    if group[0] == group[1]:
        raise WayfrontError(f"The mode rule {quoted(text)} allows no trip at all.")
    kept = np.sort(np.unique(group, return_index=True)[1])
    kept = kept[group[kept] != group[1]]
    number = np.full(count, DEAD)
    number[group[kept]] = np.arange(len(kept))
    return Automaton(
        np.column_stack([number[group[moves[kept]]], np.arange(len(kept))]).astype(np.int8), accepting[kept]
    )
