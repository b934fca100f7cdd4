"""Made-up tables whose number of groups is known. Each maker gives the rows and their groups."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from rdmm.model.parameters import Array

Table = tuple[Array, Array]


def bell(rng: Generator, n_rows: int, n_columns: int) -> Array:
    """Standard normal columns that share one factor."""
    return 0.6 * rng.normal(size=(n_rows, 1)) + 0.8 * rng.normal(size=(n_rows, n_columns))


def apart(rng: Generator, sizes: Sequence[int], centres: Array) -> Table:
    """Round Gaussian groups about these centres."""
    groups = np.repeat(np.arange(len(sizes)), sizes)
    return centres[groups] + rng.normal(size=(len(groups), centres.shape[1])), groups


def whole(rows: Array) -> Table:
    return rows, np.zeros(len(rows), dtype=int)


def spending(rng: Generator) -> Table:
    return whole(np.exp(4 + bell(rng, 700, 4)).round(2))


def box(rng: Generator) -> Table:
    return whole(rng.random((2500, 3)))


def small_box(rng: Generator) -> Table:
    return whole(rng.random((150, 2)))


def long_lower_tail(rng: Generator) -> Table:
    return whole(-np.exp(0.6 * bell(rng, 1000, 4)))


def short_and_lopsided(rng: Generator) -> Table:
    return whole(-np.exp(0.7 * bell(rng, 150, 3)))


def ratings(rng: Generator) -> Table:
    return whole(np.clip(np.rint(3.6 + 1.2 * bell(rng, 1200, 8)), 1, 5))


def visits(rng: Generator) -> Table:
    return whole(rng.poisson(np.exp(0.3 + 0.6 * bell(rng, 800, 5))).astype(float))


def many_zeros(rng: Generator) -> Table:
    return whole(np.exp(bell(rng, 800, 4)) * (rng.random((800, 4)) < 0.6))


def half_gaps(rng: Generator) -> Table:
    return whole(np.where(rng.random((600, 8)) < 0.6, np.nan, bell(rng, 600, 8)))


def copied_cloud(rng: Generator) -> Table:
    return whole(np.repeat(bell(rng, 70, 4), rng.integers(2, 9, 70), axis=0))


def lost_decimal_points(rng: Generator) -> Table:
    return whole((6 + bell(rng, 500, 6)) * np.where(rng.random((500, 6)) < 0.008, 10, 1))


def two_small_beside_one(rng: Generator) -> Table:
    return apart(rng, (900, 35, 25), 8 * np.eye(3, 4))


def skewed_pair(rng: Generator) -> Table:
    rows, groups = apart(rng, (150, 100), 4 * np.eye(2, 3))
    return np.exp(0.7 * rows), groups


def four_in_a_line(rng: Generator) -> Table:
    return apart(rng, (150,) * 4, np.outer([0, 5, 10, 15], [1, 0, 0]))


def near_pair_and_far_third(rng: Generator) -> Table:
    return apart(rng, (150,) * 3, np.array([[0, 0, 0, 0], [4.5, 0, 0, 0], [0, 30, 0, 0]]))


def two_dozen_rows(rng: Generator) -> Table:
    return apart(rng, (12, 12), 6 * np.eye(2, 3))


def one_column_in_fifty(rng: Generator) -> Table:
    return apart(rng, (100, 100), np.outer([0, 10], np.eye(50)[0]))


def rated_pair(rng: Generator) -> Table:
    rows, groups = apart(rng, (200, 200), np.outer([2.5, 5.25], np.ones(6)))
    return np.clip(np.rint(0.8 * rows), 1, 5), groups


def idle_and_busy(rng: Generator) -> Table:
    return np.vstack([np.zeros((90, 4)), 8 + bell(rng, 250, 4)]), np.repeat([0, 1], (90, 250))


def three_with_gaps(rng: Generator) -> Table:
    rows, groups = apart(rng, (150,) * 3, 4 * np.tile(np.eye(3), 3))
    return np.where(rng.random(rows.shape) < 0.3, np.nan, rows), groups


NO_GROUPS = (
    spending, box, small_box, long_lower_tail, ratings, visits, many_zeros, half_gaps, copied_cloud,
    lost_decimal_points, short_and_lopsided,
)  # fmt: skip
GROUPS = (
    two_small_beside_one, skewed_pair, four_in_a_line, near_pair_and_far_third, two_dozen_rows,
    one_column_in_fifty, rated_pair, idle_and_busy, three_with_gaps,
)  # fmt: skip
