"""Totals and subtotals under any name, and other lines that are no samples."""

import numpy as np
import pandas as pd
import pytest

from rdmm.data import load_dataset, read_table
from tests.shells import NAMES, SHELLS, assert_clean, lines, load, note_on, shells

COUNTS = ["shops", "staff", "sales"]


def towns(seed):
    """Of very unlike sizes, so that a region can be smaller than a town."""
    rng = np.random.default_rng(seed)
    sizes = rng.lognormal(6, 1.2, (36, 1)) * rng.uniform(0.5, 2, (36, 3))
    return pd.DataFrame(sizes.round(), [f"Town {k}" for k in range(36)], COUNTS)


def report(frame, layout):
    regions = [frame[:4], frame[4:20], frame[20:]]
    if "scattered" in layout:
        regions = [frame[k::3] for k in range(3)]
    sums = [own.sum().to_frame(name).T for own, name in zip(regions, "ABC", strict=True)]
    parts = {
        "first": [*sums, frame],
        "last": [frame, *sums],
        "heading": [part for pair in zip(sums, regions, strict=True) for part in pair],
        "closing": [part for pair in zip(regions, sums, strict=True) for part in pair],
    }[layout.split()[0]]
    whole = [frame.sum().to_frame("Land").T] * ("grand" in layout)
    return pd.concat([*parts, *whole] if layout[0] in "lc" else [*whole, *parts])


@pytest.mark.parametrize("grand", ["", " grand"])
@pytest.mark.parametrize("layout", ["first scattered", "last scattered", "heading", "closing"])
def test_unnamed_subtotals_are_left_out_beside_a_column_of_rates(layout, grand):
    for seed in range(5):
        frame = report(towns(seed), layout + grand)
        frame = frame.assign(rate=(frame["sales"] / frame["staff"]).round(2)).reset_index()
        dataset = load(frame)
        assert sorted(dataset.row_ids) == sorted(towns(seed).index)
    assert load(frame, **note_on(dataset, "Left out").remedy.changes).n_rows == len(frame)


def test_a_grand_total_shows_up_a_subtotal_of_some_of_the_rows():
    frame = towns(0)
    sums = pd.DataFrame({"Union": frame.sum(), "Core": frame[::3].sum()}).T
    assert load(pd.concat([sums, frame]).reset_index()).n_rows == 36


def test_an_empty_town_beside_the_totals_stays():
    frame = towns(0)
    frame.iloc[0] = 0
    assert load(report(frame, "first grand").reset_index()).n_rows == 36


def test_parts_that_were_rounded_after_they_were_summed():
    frame = (report(towns(0), "first grand") / 7).round(1).reset_index()
    assert load(frame).n_rows == 36


def test_counts_do_not_add_up_by_chance():
    rng = np.random.default_rng(0)
    for _ in range(300):
        n, p = rng.integers(10, 60), rng.integers(2, 7)
        counts = rng.poisson(rng.lognormal(rng.uniform(-1, 3), 1.5, (n, 1)), (n, p))
        counts[:, 1] = counts[:, 0] if rng.random() < 0.3 else counts[:, 1]
        assert len(read_table(lines("abcdef"[:p], *counts.tolist())).frame) == n


def marked(*rows):
    body = [[f"P{k}", *row] for k, row in enumerate(SHELLS.to_numpy().tolist())]
    return load_dataset(lines(["pupil", *NAMES], *rows[:1], *body, *rows[1:]))


def test_lines_with_no_name_and_few_numbers_are_left_out_at_both_ends():
    dataset = marked(["", "", 0.4, "", 0.6], [], ["", "", "", 4.4, ""])
    assert_clean(dataset)
    note = note_on(dataset, "line 2 (“0.4 0.6”)")
    assert "line 64 (“4.4”)" in note and note.remedy.changes == {"footer_rows": 0}


@pytest.mark.parametrize("name", ["", "Most points"])
def test_a_full_first_line_that_is_named_otherwise_is_a_doubt(name):
    dataset = marked([name, 20, 10, 10, 40])
    assert dataset.n_rows == 61 and note_on(dataset, "unlike the rows below: line 2").is_doubt


def test_the_only_sparse_line_is_a_doubt_if_it_comes_first():
    frame = SHELLS.set_axis([a + b for a in "ABCDEFGHIJ" for b in "klmnop"]).reset_index()
    frame.loc[0, ["length", "depth"]] = np.nan
    assert note_on(load(frame), "unlike the rows below: line 2").is_doubt


def test_a_first_sample_with_few_values_stays():
    dataset = marked(["P77", "", "refused", "", ""])
    assert dataset.n_rows == 61 and dataset.variables == NAMES


def test_sub_headings_on_three_lines_are_joined():
    head = [*NAMES, "", ""], ["", "", "", "all", "soft", ""], ["", "", "", "", "dry", "wet"]
    values = np.c_[SHELLS, shells(seed=1)[["width", "depth"]]]
    dataset = load_dataset(lines(*head, *values.tolist()))
    assert dataset.variables == (*NAMES[:3], "mass all", "mass soft dry", "mass soft wet")
    np.testing.assert_array_equal(dataset.values, values)


def test_each_column_takes_the_lowest_of_three_sparse_lines_that_names_it():
    head = ["", "length", "shell", "", ""], ["", "", "all", "soft", ""], ["", "", "", "dry", "wet"]
    body = ([f"P{k}", *row] for k, row in enumerate(SHELLS.to_numpy().tolist()))
    assert_clean(load_dataset(lines(*head, *body)), ("length", "all", "dry", "wet"))
