"""The suspect cells, the log of decisions and the cleaned table, as sheets to export."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdmm.analysis import FitResult, suspect_table
from rdmm.data.corrections import ACTIONS, CORRECT, GAP, LEAVE_OUT, rows_with
from rdmm.data.mending import apply_corrections
from rdmm.data.wording import spelled
from rdmm.output.spreadsheets import Marks
from rdmm.output.tables import row_table, with_points

ROWS, SUSPECTS, CLEANED, DECISIONS = "Rows", "Suspect cells", "Cleaned", "Decisions"
_CHANGED = "changed"


def cleaned_tables(result: FitResult) -> dict[str, pd.DataFrame]:
    """The table as the user's decisions leave it, and their log, as sheets for `write_table`.

    Parameters
    ----------
    result : FitResult
        A fit with its rows. Decisions that were made after it count too.

    Returns
    -------
    dict of str to DataFrame
        "Cleaned" has the input's columns, less the rows that were left out. No suspect changes
        without a decision. "Decisions" has a line for each: the ``row`` (its identifier) and its
        ``number`` in the input from 1, the ``column``, the ``decision``, what the cell ``was``,
        its ``value`` now, and any ``remark``.
    """
    dataset = apply_corrections(result.dataset, result.corrections)
    table = with_points(dataset).reset_index(drop=True)
    cleaned = table.drop(index=rows_with(result.corrections, LEAVE_OUT))
    return {CLEANED: cleaned, DECISIONS: decision_table(result)}


def decision_table(result: FitResult) -> pd.DataFrame:
    lines = [
        (
            result.dataset.row_ids[entry.row],
            entry.row + 1,
            entry.column or "",
            ACTIONS[entry.action],
            "" if entry.column is None else entry.was,
            "" if entry.value is None else spelled(entry.value),
            entry.remark,
        )
        for entry in result.corrections
    ]
    names = ["row", "number", "column", "decision", "was", "value", "remark"]
    return pd.DataFrame(lines, columns=names)


def suspect_sheet(result: FitResult) -> pd.DataFrame:
    """`suspect_table` with each row's ``number`` from 1, since identifiers may repeat."""
    table = suspect_table(result)
    table.insert(1, "number", table.index + 1)
    return table


def marked_rows(
    result: FitResult, probabilities: bool = False
) -> tuple[dict[str, pd.DataFrame], Marks]:
    """The rows with their suspect and changed cells marked, then any sheets that list those."""
    sheets, suspects = {ROWS: row_table(result, probabilities=probabilities)}, suspect_sheet(result)
    places = {name: place for place, name in enumerate(result.dataset.table.columns)}
    marks = {
        (entry.row, places[str(entry.column)]): _CHANGED
        for entry in result.dataset.corrections
        if entry.action in (CORRECT, GAP)
    }
    marks |= {(line.Index, places[line.column]): line.direction for line in suspects.itertuples()}
    sheets |= {SUSPECTS: suspects} if len(suspects) else {}
    sheets |= {DECISIONS: decision_table(result)} if result.corrections else {}
    return sheets, marks


def marked_cleaned(result: FitResult) -> tuple[dict[str, pd.DataFrame], Marks]:
    """`cleaned_tables`, with the changed cells marked."""
    sheets = cleaned_tables(result)
    lines, columns = sheets[CLEANED].index, sheets[CLEANED].columns
    entries = [entry for entry in result.corrections if entry.action in (CORRECT, GAP)]
    rows = lines.get_indexer(np.array([entry.row for entry in entries], dtype=int))
    places = zip(rows, columns.get_indexer([entry.column for entry in entries]), strict=True)
    return sheets, dict.fromkeys(places, _CHANGED)
