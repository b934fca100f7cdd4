"""A code for a gap is pointed out, stays as it is, and goes when its remedy is applied."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import zscore

from rdmm import InputError
from rdmm.data import Dataset, load_dataset, prepare_like, read_table
from rdmm.data.gap_codes import find_gap_codes
from tests.shells import SHELLS, load, note_on

RNG = np.random.default_rng(0)
COLUMNS = {
    "mass": SHELLS["mass"],
    "rating": RNG.integers(1, 6, 200),
    "age": RNG.integers(18, 86, 200),
    "count": RNG.poisson(3, 200),
    "yes": RNG.integers(0, 2, 200),
    "anomaly": RNG.normal(size=200).round(2),
    "income": RNG.lognormal(10, 0.7, 200).round(),
}


def with_codes(name, codes):
    return np.r_[COLUMNS[name], np.repeat(codes, 4)][:, None].astype(float)


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        *(("mass", [code]) for code in (99, -1, -9, -200, -999.9, 0, 60, 888, 1e30, -0.5, 99.99)),
        ("mass", [-999, 999]),
        ("mass", [-7, -1]),
        ("rating", [9]),
        ("rating", [8, 9]),
        ("rating", [97, 98, 99]),
        ("rating", [-1]),
        ("rating", [-9, -8, -1]),
        ("age", [99]),
        ("age", [-1, 999]),
        ("count", [-1]),
        ("count", [77, 99]),
        ("yes", [9]),
        ("yes", [-9]),
        ("anomaly", [-999.25]),
        ("anomaly", [9.99]),
        ("income", [-2]),
        ("income", [9_999_998, 9_999_999]),
    ],
)
def test_codes_are_found(name, codes):
    assert sorted(find_gap_codes(with_codes(name, codes))) == codes


def test_ordinary_columns_raise_no_doubt():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        size, rare = (150, 3), rng.random((150, 3)) < 0.2
        for values in (
            rng.normal(size=size).round(1),
            rng.standard_t(2, size).round(2),
            rng.normal(99, 3, size).round(),
            rng.poisson(2, size),
            rng.integers(-1, 2, size),
            rng.integers(-3, 4, size),
            rng.choice([-1, 1], size),
            rng.choice([4, 6, 8], size),
            rng.integers(0, 100, size),
            rare * rng.exponential(5, size).round(1),
            zscore(rng.poisson(0.4, size)).round(3),
            np.minimum(rng.lognormal(3, 0.5, size), 50).round(1),
        ):
            assert find_gap_codes(values.astype(float)) == {}


def test_a_lone_outlier_is_no_code_unless_another_column_shows_it():
    values = SHELLS.to_numpy(copy=True)
    values[0, 0] = -200
    assert find_gap_codes(values) == {}
    values[1:3, 2] = -200
    assert find_gap_codes(values) == {-200: [0, 2]}


def test_the_note_counts_and_its_remedy_spares_real_values():
    frame = SHELLS.assign(**{"pulse = beats": np.random.default_rng(0).integers(80, 120, 60)})
    frame.loc[:2, ["width", "mass"]], frame.loc[10, "pulse = beats"] = 99, 99
    dataset = load(frame)
    note = note_on(dataset, "99 is fitted as a number in “width” and “mass” (6 cells)")
    assert note.is_doubt and "add “width=99” and “mass=99”" in note
    np.testing.assert_array_equal(dataset.values, frame)
    mended = load(frame, **note.remedy.changes)
    assert np.isnan(mended.values).sum(axis=0).tolist() == [0, 3, 0, 3, 0]
    assert not any("99" in note for note in mended.notes)
    assert np.isnan(load(frame, missing=("Pulse = beats=99.0",)).values[10, 4])
    assert note_on(load(frame, missing=("mas=99",)), "“mas=99” names no column")


def test_new_rows_get_the_note_and_a_logarithm_names_the_code():
    frame = SHELLS.copy()
    frame.loc[:2, "mass"] = -1
    content = frame.to_csv(index=False).encode()
    scored = prepare_like(read_table(content), Dataset.from_frame(SHELLS).preparation)
    assert note_on(scored, "-1 is fitted").remedy.changes == {"missing": ("mass=-1",)}
    with pytest.raises(InputError, match="If -1 stands for a gap"):
        load_dataset(content, transform="log")


def test_a_wide_table_of_sparse_counts_raises_no_doubt():
    counts = np.random.default_rng(0).negative_binomial(0.3, 0.1, (30, 3000))
    assert not any("gap" in note for note in load(pd.DataFrame(counts).add_prefix("g")).notes)


def test_the_remedy_reaches_a_code_that_has_a_thousands_separator():
    frame = SHELLS.astype(str)
    frame.loc[:2, "mass"] = "9,999"
    remedy = note_on(load(frame), "9999 is fitted").remedy
    assert np.isnan(load(frame, **remedy.changes).values).sum() == 3


def test_the_remedy_spares_a_class_that_is_spelled_like_the_code():
    frame = SHELLS.assign(kind=pd.Categorical(["0", "1"] * 30))
    frame.loc[:2, "mass"] = 0
    remedy = note_on(Dataset.from_frame(frame), "0 is fitted").remedy
    assert remedy.changes == {"missing": ("mass=0",)}
