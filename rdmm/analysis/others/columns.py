"""Which unfitted columns can be compared, by their means or by their shares."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from rdmm.analysis.result import FitResult, once_per_result
from rdmm.data.categories import find_levels, read_codes
from rdmm.data.options import Preparation, ReadOptions
from rdmm.data.reading.frames import table_from_frame
from rdmm.data.roles import Suggestion, suggest_roles
from rdmm.data.roles.kinds import ORDERED, TOTAL, YEARS
from rdmm.data.table import Table, column_numbers
from rdmm.model.columns.categories import MAX_LEVELS
from rdmm.model.parameters import Array

MOST_COLUMNS = 500
# So few whole numbers may well be codes, such as regions. Shares suit them either way.
_FEW_VALUES = 5


@dataclass(frozen=True, eq=False)
class OtherColumn:
    """A column with NaN in its gaps.

    Attributes
    ----------
    levels, codes : if it is compared by shares, its levels and each row's place among them
    numbers : if it holds quantities, those
    """

    name: str
    levels: tuple[str, ...] = ()
    codes: Array | None = None
    numbers: Array | None = None


@once_per_result
def other_columns(result: FitResult) -> tuple[list[OtherColumn], dict[str, str]]:
    """Those that can be compared, and for each of the rest what it is instead."""
    dataset, roles = result.dataset, result.dataset.preparation
    taken = {*dataset.variables, *dataset.categories, roles.identifier, roles.weights}
    names = [name for name in dataset.table.columns if name not in taken]
    left_out = dict.fromkeys(names[MOST_COLUMNS:], f"beyond the first {MOST_COLUMNS}")
    if not (names := names[:MOST_COLUMNS]):
        return [], left_out
    options = ReadOptions(decimal=roles.detected.decimal, missing=roles.reading.missing)
    table = table_from_frame(dataset.table[names].reset_index(drop=True), dataset.name, options)
    table = replace(table, levels=dict(roles.orders))
    suggestion, columns = suggest_roles(table), []
    for name in names:
        if column := _read(table, suggestion, name, name in (roles.labels, roles.pathway_labels)):
            columns.append(column)
        else:
            left_out[name] = suggestion.kinds[name].description
    return columns, left_out


def _read(table: Table, suggestion: Suggestion, name: str, is_label: bool) -> OtherColumn | None:
    kind = suggestion.kinds[name]
    is_grouping = is_label or kind is ORDERED or name in suggestion.categories
    numbers = None
    if not (is_label or kind is ORDERED) and (kind.is_fitted or kind in (TOTAL, YEARS)):
        numbers = column_numbers(table, [name])[:, 0]
        numbers[np.isinf(numbers)] = np.nan
        values = np.unique(numbers[~np.isnan(numbers)])
        is_few = len(values) <= _FEW_VALUES and not (values % 1).any()
        if not is_few or name in table.parsed:
            return OtherColumn(name, numbers=numbers)
    elif not is_grouping:
        return None
    levels = find_levels(table, name)[0]
    if not 1 < len(levels) <= MAX_LEVELS:
        return None
    scale = suggestion.scales.get(name)
    order = scale.scores if scale else dict(zip(table.levels.get(name, ()), count()))
    levels = tuple(sorted(levels, key=lambda level: order.get(level, np.inf)))
    codes = read_codes(table.frame, Preparation((), categories=(name,), levels=(levels,)))
    return OtherColumn(name, levels, codes[:, 0], numbers)
