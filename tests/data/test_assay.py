import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rdmm import InputError
from rdmm.data import Dataset, prepare_like, read_table

LOGS = np.random.default_rng(0).normal(size=(20, 200)) + np.linspace(-1, 1, 200)


def frame(values):
    return pd.DataFrame(values).add_prefix("g")


def assay(values):
    table = frame(values)
    return Dataset.from_frame(table, transform="assay", include=list(table))


def as_table(values):
    return read_table(frame(values).to_csv(index=False).encode())


@pytest.mark.parametrize(
    ("values", "scale", "function"),
    [
        (300 * np.exp(LOGS), "log", np.log),
        (np.exp(LOGS) / 50, "log", np.log),
        (np.floor(np.exp(LOGS - 1)), "log1p", np.log1p),
        (300 * np.exp(LOGS) - 80, "asinh", np.arcsinh),
        (LOGS, "none", np.positive),
        (np.maximum(LOGS + 7, 6.8), "none", np.positive),
        (np.log1p(np.floor(np.exp(2 * LOGS))), "none", np.positive),
        (LOGS * 40 + 500, "none", np.positive),
    ],
    ids=[
        "intensities",
        "ratios",
        "counts",
        "less background",
        "log ratios",
        "floored logs",
        "logged counts",
        "symmetric",
    ],
)
def test_only_intensities_are_logged_and_each_row_is_standardised(values, scale, function):
    dataset = assay(values)
    assert dataset.preparation.assay_scale == scale
    assert dataset.values == pytest.approx(stats.zscore(function(values), axis=1))
    assert ("no logarithm is taken" in dataset.notes[-1]) == (scale == "none")


def test_a_gap_stays_a_gap_and_a_flat_row_becomes_zeros():
    values = LOGS.copy()
    values[0, 3], values[1], values[2] = np.nan, 0.1, np.nan
    found = assay(values).values
    assert found[0] == pytest.approx(stats.zscore(values[0], nan_policy="omit"), nan_ok=True)
    assert not found[1].any() and np.isnan(found[2]).all()


def test_a_new_sample_is_treated_as_the_fits_were_whatever_it_looks_like():
    dataset = assay(300 * np.exp(LOGS))
    dim = prepare_like(as_table(np.exp(LOGS[:2] / 10)), dataset.preparation)
    assert dim.values == pytest.approx(dataset.values[:2])
    with pytest.raises(InputError, match=r"too small for the logarithm.*The fit took logarithms"):
        prepare_like(as_table(LOGS[:2]), dataset.preparation)


def test_only_a_wide_table_is_offered_the_transform():
    def is_offered(dataset):
        return any("more variables than rows" in note for note in dataset.notes)

    assert is_offered(Dataset.from_frame(frame(LOGS)))
    assert not is_offered(Dataset.from_frame(frame(LOGS.T))) and not is_offered(assay(LOGS))


def test_two_variables_are_too_few():
    with pytest.raises(InputError, match="needs at least 3, but the table has 2"):
        assay(LOGS[:, :2])
