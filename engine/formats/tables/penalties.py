"""The column of turn penalties."""

from ...network.tables import BANNED
from ...support.arrays import Array
from .table import Table, numbers_or_word

BAN = "banned"
MOST_PENALTY = 1e9


def penalties_in(table: Table) -> Array:
    penalties = numbers_or_word(table, "penalty", BAN, "a ban")
    wrong = (penalties < 0) | ((penalties > MOST_PENALTY) & (penalties != BANNED))
    table.refuse_first(wrong, f"a penalty is a number from 0 to a billion, or the word {BAN}.")
    return penalties
