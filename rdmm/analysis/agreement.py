"""Agreement between two labellings of the same rows."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix

from rdmm.errors import InputError
from rdmm.model.parameters import Array


def adjusted_rand_index(truth: ArrayLike, found: ArrayLike) -> float:
    """How alike two partitions of the same rows are.

    Parameters
    ----------
    truth, found : array-like of shape (n_samples,)
        Labels of any kind. Rows with a missing one on either side are left out.

    Returns
    -------
    float
        1 for identical partitions, and about 0 for unrelated ones.
    """
    return float(adjusted_rand_score(*_paired_codes(truth, found)))


def misclassification_rate(truth: ArrayLike, found: ArrayLike) -> float:
    """The share of rows that the best one-to-one matching of labels gets wrong.

    Parameters
    ----------
    truth, found : array-like of shape (n_samples,)
        Labels of any kind. Rows with a missing one on either side are left out.

    Returns
    -------
    float
        From 0 to 1.
    """
    table = contingency_matrix(*_paired_codes(truth, found))
    return float(1 - table[linear_sum_assignment(table, maximize=True)].sum() / table.sum())


def match_labels(reference: ArrayLike, found: ArrayLike, n_labels: int) -> Array:
    """The permutation of 0…n_labels − 1 for which ``permutation[found]`` is nearest ``reference``.

    Rows with a negative label on either side are left out.
    """
    reference, found = np.asarray(reference), np.asarray(found)
    assigned = (reference >= 0) & (found >= 0)
    table = np.zeros((n_labels, n_labels))
    np.add.at(table, (found[assigned], reference[assigned]), 1)
    return np.asarray(linear_sum_assignment(table, maximize=True)[1])


def _paired_codes(truth: ArrayLike, found: ArrayLike) -> tuple[Array, Array]:
    first, second = (pd.factorize(pd.Series(labels))[0] for labels in (truth, found))
    if len(first) != len(second):
        raise InputError(
            f"The labellings have {len(first)} and {len(second)} rows. Give one label for each row."
        )
    labelled = (first >= 0) & (second >= 0)
    if not labelled.any():
        raise InputError("No row has both labels, so there is nothing to compare. Add labels.")
    return first[labelled], second[labelled]
