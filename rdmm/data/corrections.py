"""What a user has decided about single cells and rows. A tuple of these is a table's log."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import Literal, TypeAlias

from rdmm.errors import InputError

Action: TypeAlias = Literal["right", "correct", "gap", "leave out"]

RIGHT: Action = "right"
CORRECT: Action = "correct"
GAP: Action = "gap"
LEAVE_OUT: Action = "leave out"
# How the log and the pages say that each has been decided.
ACTIONS = {RIGHT: "It is right", CORRECT: "Corrected", GAP: "A gap", LEAVE_OUT: "Row left out"}


@dataclass(frozen=True)
class Correction:
    """One decision on a cell, or on a whole row.

    Parameters
    ----------
    row : int
        Its position in the table, from 0.
    column : str or None
        A fitted column, or None for the whole row.
    action : {"right", "correct", "gap", "leave out"}
        A cell or a row that is "right" is not raised again. "correct" and "gap" are for a cell,
        and "leave out" is for a row.
    value : float or str, optional
        For "correct": the number in the table's own units, or a level or an ordered answer.
    remark : str, optional
        Why.
    was : str, optional
        The cell's text in the file, or a digest of the row. `apply_corrections` fills it in, and
        thereafter applies the decision only to a table that still has it there.
    """

    row: int
    column: str | None
    action: Action
    value: float | str | None = None
    remark: str = ""
    was: str | None = None

    def __post_init__(self) -> None:
        if self.action not in ACTIONS:
            raise InputError(f"There is no action {self.action!r}. Use one of {list(ACTIONS)}.")
        if not isinstance(self.row, Integral) or self.row < 0:
            raise InputError(f"There is no row {self.row!r}. Give its position, from 0.")
        if self.action != RIGHT and (self.column is None) != (self.action == LEAVE_OUT):
            raise InputError('"correct" and "gap" need a column, and "leave out" takes None.')
        if (self.value is None) == (self.action == CORRECT):
            raise InputError('Give a value with "correct", and with no other action.')
        # A script repeats the record by its repr, and a saved file by JSON.
        vars(self)["row"] = int(self.row)
        if not isinstance(self.value, str | None):
            vars(self)["value"] = float(self.value)

    @property
    def place(self) -> tuple[int, str | None]:
        """The row and the column. A log has at most one decision for each."""
        return self.row, self.column


Log: TypeAlias = tuple[Correction, ...]


def latest(corrections: Iterable[Correction]) -> Log:
    """The last decision on each cell or row, in the order in which they were first decided."""
    return tuple({entry.place: entry for entry in corrections}.values())


def effect_of(log: Log) -> list[tuple[int, str, str, str]]:
    """All of a log that can change a fit."""
    return sorted((entry.row, entry.column or "", entry.action, repr(entry.value)) for entry in log)


def rows_with(log: Log, action: Action) -> list[int]:
    """The rows on the whole of which this was decided."""
    return [entry.row for entry in log if entry.column is None and entry.action == action]
