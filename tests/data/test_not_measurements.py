"""Identifiers, years, counters and totals are known by their values, over many seeds."""

import numpy as np
import pandas as pd
import pytest

from rdmm.data import Dataset
from tests.shells import NAMES, SHELLS, assert_clean, load, note_on, shells

SEEDS = range(20)


def distinct(rng, low, high, n=60):
    return rng.choice(high - low, n, replace=False) + low


def outcomes(name, position, make):
    """For each seed, whether the column is "aside", a "doubt", or "fitted" without a word."""
    found = []
    for seed in SEEDS:
        frame = shells(seed=seed)
        frame.insert(position, name, make(np.random.default_rng(seed + 100), frame))
        dataset = Dataset.from_frame(frame)
        assert set(NAMES) <= set(dataset.variables)
        is_named = any(f"“{name}”" in note for note in dataset.notes)
        assert is_named or name in dataset.variables
        found.append(
            "aside" if name not in dataset.variables else "doubt" if is_named else "fitted"
        )
    return found


@pytest.mark.parametrize(
    ("position", "make"),
    [
        (0, lambda rng, _: distinct(rng, 100_000, 1_000_000)),
        (2, lambda rng, _: distinct(rng, 100_000, 1_000_000)),
        (0, lambda rng, _: distinct(rng, 1_000, 10_000)),
        (0, lambda rng, _: np.sort(distinct(rng, 100, 5_000))),
        (
            0,
            lambda rng, _: (
                distinct(rng, 800, 999) * 10 ** rng.integers(3, 6, 60) + rng.integers(999, size=60)
            ),
        ),
        (4, lambda rng, _: distinct(rng, 4_400_000_000, 4_500_000_000)),
        (4, lambda rng, _: distinct(rng, 1, 130)),
        (0, lambda rng, f: np.where(f["length"] > 13.5, 2000, 1000) + distinct(rng, 0, 90)),
        (4, lambda rng, _: rng.choice(distinct(rng, 10_000, 99_999, 8), 60)),
        (4, lambda rng, _: rng.integers(1995, 2024, 60)),
        (1, lambda rng, _: rng.choice([2007, 2008, 2009], 60)),
        (4, lambda rng, _: 20_240_100 + rng.integers(1, 29, 60) + 100 * rng.integers(0, 12, 60)),
        (3, lambda rng, _: 500 + 10 * np.arange(60)),
        (3, lambda rng, _: 0.25 * np.arange(60)),
        (3, lambda rng, _: np.arange(60) % 20 + 1),
        (3, lambda rng, _: np.arange(60) // 3 + 1),
        (4, lambda rng, _: np.cumsum(rng.integers(1, 30, 60))),
    ],
)
def test_codes_years_and_counters_under_a_name_that_says_nothing(position, make):
    found = outcomes("Xyz", position, make)
    assert found.count("aside") >= 18 and found.count("fitted") <= 1


@pytest.mark.parametrize(
    ("name", "position", "make"),
    [
        ("Xyz", 0, lambda rng, _: rng.lognormal(12, 1, 60).round()),
        ("Xyz", 0, lambda rng, f: (f["mass"] * 10_000 + rng.integers(100, size=60)).round()),
        ("Xyz", 4, lambda rng, _: rng.normal(500_000, 60_000, 60).round()),
        ("Xyz", 0, lambda rng, _: distinct(rng, 100, 999) * 1000),
        ("Xyz", 4, lambda rng, _: rng.normal(2000, 60, 60).round()),
        ("Xyz", 0, lambda rng, _: rng.integers(18, 90, 60)),
        ("Xyz", 4, lambda rng, _: np.sort(rng.normal(50, 9, 60)).round(2)),
        ("price", 0, lambda rng, _: distinct(rng, 100_000, 1_000_000)),
        ("mass (g)", 4, lambda rng, _: rng.integers(1950, 2020, 60)),
        ("year", 4, lambda rng, _: rng.poisson(12, 60)),
        ("rain per year", 4, lambda rng, _: rng.normal(1500, 100, 60).round()),
        ("ID", 4, lambda rng, f: (1e3 * np.exp(f["mass"] / 5)).round()),
        ("Xyz", 4, lambda rng, _: [f"{mass} g" for mass in rng.integers(1950, 2020, 60)]),
        ("tube ID", 4, lambda rng, _: rng.normal(12, 1, 60).round(2)),
        ("sales to date", 4, lambda rng, _: (20_000 + rng.lognormal(11, 1, 60)).round()),
        *(
            (name, 4, make)
            for name in ("Sample", "key", "phone", "Order", "serial", "code", "Type", "Species")
            for make in (
                lambda rng, f: (f["mass"] * 10).round(),
                lambda rng, _: rng.poisson(20, 60),
                lambda rng, f: f["mass"] + rng.normal(size=60),
            )
        ),
    ],
)
def test_a_measurement_stays_fitted_whatever_it_is_called(name, position, make):
    assert outcomes(name, position, make).count("aside") <= 1


def test_what_could_be_either_is_fitted_and_named():
    found = outcomes("Xyz", 4, lambda rng, _: distinct(rng, 10_000, 100_000))
    assert found.count("doubt") >= 18 and "aside" not in found
    frame = SHELLS.assign(Xyz=distinct(np.random.default_rng(1), 10_000, 100_000))
    assert_clean(load(frame, **note_on(load(frame), "perhaps identifiers").remedy.changes))
    assert not load(frame, include=["Xyz"]).notes


def test_each_gene_of_a_table_of_counts_is_measured():
    rng = np.random.default_rng(0)
    counts = rng.lognormal(rng.uniform(5, 13, 2000), rng.uniform(0.01, 0.5, 2000), (24, 2000))
    frame = pd.DataFrame(counts.round()).add_prefix("g")
    assert Dataset.from_frame(frame).n_features == 2000


@pytest.mark.parametrize("position", [0, 2, 4])
@pytest.mark.parametrize(
    ("parts", "how", "digits"),
    [(NAMES, "sum", 2), (NAMES, "sum", 1), (NAMES, "mean", 2), (("length", "depth"), "sum", 2)],
)
def test_a_total_is_set_aside_with_its_parts(position, parts, how, digits):
    frame = SHELLS.copy()
    frame.insert(position, "Xyz", SHELLS[list(parts)].agg(how, axis=1).round(digits))
    dataset = load(frame)
    assert_clean(dataset)
    note = note_on(dataset, f"“Xyz” (the {how} of “length”")
    assert [name in note for name in NAMES] == [name in parts for name in NAMES]
    assert "Xyz" in load(frame, **note.remedy.changes).variables
    assert "Xyz" in load(frame, ignore=["length"]).variables


def test_subtotals_of_ratings_with_gaps_and_a_total_of_many():
    rng = np.random.default_rng(0)
    items = (
        pd.DataFrame(rng.integers(1, 6, (80, 8))).add_prefix("q").mask(rng.random((80, 8)) < 0.02)
    )
    odd, even = items.iloc[:, 1::2].sum(axis=1), items.iloc[:, ::2].sum(axis=1)
    assert load(items.assign(odd=odd, even=even, both=odd + even)).variables == tuple(items)
    wide = pd.DataFrame(rng.poisson(9, (20, 300))).add_prefix("g")
    assert load(wide.assign(reads=wide.sum(axis=1))).variables == tuple(wide)


def test_near_sums_shares_and_smooth_curves_are_no_totals():
    rng = np.random.default_rng(0)
    near = SHELLS.assign(about=(SHELLS.sum(axis=1) + rng.normal(0, 0.1, 60)).round(2))
    shares = pd.DataFrame(100 * rng.dirichlet([3] * 5, 60)).round(2)
    knots = 5 * rng.normal(size=(200, 1)) + rng.normal(size=(200, 8)).cumsum(axis=1)
    curves = pd.DataFrame([np.interp(np.arange(15) / 2, range(8), row) for row in knots]).round(4)
    for frame in near, shares, curves:
        assert load(frame.add_prefix("x")).n_features == frame.shape[1]


def test_a_total_that_fails_in_one_row_stays_to_show_that_row():
    frame = shells(3001)
    frame["Xyz"] = frame.sum(axis=1).round(2) + 9 * (frame.index == 7)
    dataset = load(frame)
    assert "Xyz" in dataset.variables and note_on(dataset, "in most rows the sum").is_doubt


def test_an_identifier_after_a_column_of_words_and_counts_with_a_codes_name():
    rng = np.random.default_rng(0)
    frame = SHELLS.assign(who="me", Xyz=distinct(rng, 1_000, 10_000))
    assert_clean(load(frame[["who", "Xyz", *NAMES]]))
    assert outcomes("order", 4, lambda rng, _: rng.poisson(3, 60)).count("aside") <= 5
    assert outcomes("order", 4, lambda rng, _: rng.integers(1, 7, 60)).count("aside") >= 18
