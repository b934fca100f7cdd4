"""Finding each row of one table in another, such as a corrected copy of it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdmm.data.dataset import Dataset
from rdmm.data.mending import are_of_one_table, untouched
from rdmm.model.parameters import Array

UNMATCHED = -1
# Rows that are not the very same are compared pair by pair, up to this many pairs of cells.
_MOST_COMPARED = 2e8


def match_rows(first: Dataset, second: Dataset) -> Array | None:
    """For each row of the first, its position in the second, or `UNMATCHED`.

    Rows go by their identifiers, or else by their cells. None unless over half of the shorter
    table's rows find a match.
    """
    if are_of_one_table(first, second):
        return np.arange(first.n_rows)
    fitted = {*second.variables, *second.categories}
    shared = [name for name in (*first.variables, *first.categories) if name in fitted]
    if not shared:
        return None
    if all(map(_has_distinct_names, (first, second))):
        places = pd.Index(second.row_ids).get_indexer(first.row_ids)
    else:
        cells = pd.concat([untouched(own).table[shared] for own in (first, second)])
        codes = np.column_stack([pd.factorize(cells[name])[0] for name in shared])
        places = _by_cells(codes[: first.n_rows], codes[first.n_rows :])
    enough = 2 * np.count_nonzero(places != UNMATCHED) > min(first.n_rows, second.n_rows)
    return np.asarray(places) if enough else None


def _has_distinct_names(dataset: Dataset) -> bool:
    return dataset.preparation.identifier is not None and pd.Index(dataset.row_ids).is_unique


def _by_cells(first: Array, second: Array) -> Array:
    """Equal rows in their order, and then rows that have at least half of their cells in common."""
    kinds = np.unique(np.concatenate([first, second]), axis=0, return_inverse=True)[1].ravel()
    one, two = (
        pd.MultiIndex.from_arrays([own, pd.Series(own).groupby(own).cumcount()])
        for own in np.split(kinds, [len(first)])
    )
    places = two.get_indexer(one)
    left = np.flatnonzero(places == UNMATCHED)
    right = np.setdiff1d(np.arange(len(second)), places)
    # Unless most rows are the very same, rounded cells could pair unrelated tables by chance.
    is_a_copy = 4 * (len(first) - len(left)) > min(len(first), len(second))
    if is_a_copy and 0 < len(left) * len(right) * first.shape[1] <= _MOST_COMPARED:
        common = np.zeros((len(left), len(right)), dtype=np.int32)
        for own, theirs in zip(first[left].T, second[right].T, strict=True):
            common += own[:, None] == theirs
        best = common.argmax(axis=1)
        is_mutual = common.argmax(axis=0)[best] == np.arange(len(left))
        paired = is_mutual & (2 * common.max(axis=1) >= first.shape[1])
        places[left[paired]] = right[best[paired]]
    return np.asarray(places)
