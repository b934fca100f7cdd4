"""Rows of statistics are known by their values, and rows of data are never taken for them."""

import itertools

import numpy as np
import pandas as pd
import pytest

from rdmm.data import load_dataset
from tests.shells import NAMES, SHELLS, assert_clean, lines, load, note_on, shells

ROWS = [[f"S{row}", *values] for row, values in enumerate(SHELLS.to_numpy().tolist())]
STATISTICS = SHELLS.describe().T.assign(
    sum=SHELLS.sum(), sem=SHELLS.sem(), var=SHELLS.var(), skew=SHELLS.skew()
)


def statistics(names, digits=3):
    return [[f"行{k}", *STATISTICS[name].round(digits)] for k, name in enumerate(names.split())]


@pytest.mark.parametrize(
    "names",
    [
        *("mean", "sum", "count", "std", "50%", "min max", "mean sem", "var mean skew"),
        "count mean std min 25% 50% 75% max",
    ],
)
@pytest.mark.parametrize("digits", [2, 8])
@pytest.mark.parametrize("is_named", [True, False])
def test_statistics_below_the_table(names, digits, is_named):
    rows = [["id", *NAMES], *ROWS, [], *statistics(names, digits)]
    content = lines(*(row if is_named else row[1:] for row in rows))
    dataset = load_dataset(content)
    assert_clean(dataset)
    kept = load_dataset(content, **note_on(dataset, "below the table").remedy.changes)
    assert kept.n_rows == 60 + len(names.split())


def test_statistics_between_known_words_and_notes_and_a_total_on_top():
    footer = [["Mean", 1, 2, 3, 4], ["Source: made up"]]
    assert_clean(load_dataset(lines(["id", *NAMES], *ROWS, *statistics("std sem"), *footer)))
    assert_clean(load_dataset(lines(["id", *NAMES], *statistics("sum"), *ROWS)))


def test_a_mean_beside_numbered_rows():
    rows = [[row + 1, *values[1:]] for row, values in enumerate(ROWS)]
    dataset = load_dataset(lines(["no", *NAMES], *rows, [61, *statistics("mean")[0][1:]]))
    assert_clean(dataset)


def test_the_ends_of_a_designed_or_sorted_table_are_data():
    grid = pd.DataFrame(itertools.product(range(1, 9), range(10, 90, 10), [0.5, 1, 2, 4]))
    assert load(grid.add_prefix("x")).n_rows == len(grid)
    assert load(SHELLS.apply(np.sort)).n_rows == 60
    assert load_dataset(lines(NAMES, *SHELLS.to_numpy(), SHELLS.max())).n_rows == 61


def test_rows_that_were_filled_with_the_means_are_data():
    values, filled = SHELLS.to_numpy(), SHELLS.mean().round(4)
    assert load_dataset(lines(NAMES, *values[:9], filled, *values[9:], filled)).n_rows == 62


def test_no_row_of_ratings_counts_or_measurements_is_lost():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        n, p = rng.choice([10, 25, 80]), rng.integers(2, 9)
        for values in rng.binomial(4, 0.5, (n, p)), rng.poisson(20, (n, p)), shells(n, seed):
            assert load(pd.DataFrame(values).add_prefix("x")).n_rows == n


def test_subtotals_must_add_up_to_be_left_out():
    halves = SHELLS[:30], SHELLS[30:]
    sums = [[["Subtotal", *h.sum().round(2)], ["Site mean", *h.mean().round(2)]] for h in halves]
    content = lines(["id", *NAMES], *ROWS[:30], *sums[0], *ROWS[30:], *sums[1])
    assert_clean(load_dataset(content))
    assert load_dataset(content, footer_rows=0).n_rows == 64
    rows = [*ROWS[:30], ["Total Fuels", 14, 6, 4, 30], *ROWS[30:]]
    assert load_dataset(lines(["id", *NAMES], *rows)).n_rows == 61


def test_last_rows_that_are_named_otherwise_are_a_doubt():
    content = lines(["id", *NAMES], *ROWS, ["North", 12, 7, 4, 29], ["South", 15, 5.5, 5, 33])
    dataset = load_dataset(content)
    note = note_on(dataset, "named unlike the rows above: line 62")
    assert dataset.n_rows == 62 and note.is_doubt
    assert_clean(load_dataset(content, **note.remedy.changes))
