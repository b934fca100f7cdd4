import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks import made_up
from benchmarks import outliers as designs
from rdmm import DGMM, RDMM
from rdmm.analysis import fit_dataset, fit_summary
from rdmm.analysis.outliers.misfit import find_misfit
from rdmm.data import Dataset
from tests.models import blobs

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def fit(values, model=None, **roles):
    frame = pd.DataFrame(values).add_prefix("v")
    model = (model or RDMM(2)).set_params(algorithm="em", tol=1e-4, random_state=0)
    return fit_dataset(Dataset.from_frame(frame, **roles), model)


def misfit(*arguments, **roles):
    return fit_summary(fit(*arguments, **roles))["misfit"]


@pytest.mark.parametrize(("n", "nu"), [(40, 4), (150, 1e6), (3000, 3), (6000, 1e6)])
def test_rows_of_the_model_itself_raise_no_warning(n, nu):
    assert misfit(blobs(n, k=2, nu=nu)[0]) is None


def test_the_evidence_is_the_largest_gap_between_the_shares_expected_and_found():
    result = fit(blobs(1000, k=2, nu=3)[0], DGMM((2,), (1,)))
    text = fit_summary(result)["misfit"]
    expected, found = (int(share) / 100 for share in re.findall(r"(\d+)%", text))
    gap = stats.kstest(result.distances, stats.chi2(6).cdf).statistic
    assert found - expected == pytest.approx(gap, abs=0.01)
    assert "close to their cluster's centre" in text and "Fit the robust model" in text


def test_skew_calls_for_a_logarithm_and_the_logarithm_ends_the_warning():
    values = np.random.default_rng(0).normal(size=(600, 5))
    values[:300] += 3
    assert 'Try the transform "auto", for the long upper tail of “v' in misfit(np.exp(values))
    assert misfit(np.exp(values), transform="log") is None
    assert misfit(np.exp(values), transform="auto") is None


def test_too_few_clusters_call_for_more():
    values = np.random.default_rng(0).normal(size=(600, 2))
    values += 12 * np.array([[0, 0], [0, 1], [1, 0], [1, 1]])[np.arange(600) % 4]
    assert misfit(values, RDMM(1)).endswith("that close. Try more clusters: Auto finds 4.")
    assert misfit(values, RDMM(4)) is None


def test_more_clusters_are_not_advised_where_they_would_not_help():
    text = misfit(made_up.box(np.random.default_rng(0))[0], RDMM(1))
    assert "More clusters would not help" in text and "Try more" not in text


@pytest.mark.parametrize("noise", ["diagonal", "full"])
@pytest.mark.parametrize("maker", [made_up.idle_and_busy, made_up.rated_pair])
def test_ties_and_zeros_alone_are_no_misfit(maker, noise):
    assert misfit(maker(np.random.default_rng(0))[0], RDMM(2, noise=noise)) is None


def test_a_heaped_column_does_not_hide_a_misfit_in_the_others():
    rows = made_up.spending(np.random.default_rng(0))[0]
    assert "long upper tail" in misfit(
        np.column_stack([rows, np.arange(len(rows)) % 3 * 1.5]), RDMM(1)
    )


@pytest.mark.parametrize("step", [7, 15, 30])
def test_one_wild_column_is_named(step):
    values, labels = blobs(1000, k=2, nu=1e6)
    wild = values[::step, 3]
    wild += np.random.default_rng(0).normal(0, 300, len(wild))
    # From the default start, so many wild rows can take a cluster instead, and then a note says so.
    unchecked = RDMM((2,), (1,), init=labels, check_cells=False)
    assert "Most far rows are far in “v3”" in misfit(values, unchecked)
    # With those cells as gaps, the model describes the rest.
    assert misfit(values, RDMM((2,), (1,), init=labels)) is None


def test_wild_rows_that_bend_the_tails_are_blamed():
    assert "Look at the flagged rows" in misfit(designs.grossly_wrong(0)[0])


def test_a_nu_that_was_held_is_blamed():
    assert "too few rows to fit tails this heavy" in misfit(designs.clean_and_wide(0)[0])


def test_logarithms_are_not_advised_for_a_column_with_negative_values():
    rng = np.random.default_rng(0)
    values = np.exp(rng.normal(size=(600, 5)) + 3 * (np.arange(600) % 2)[:, None])
    assert "transform" not in misfit(values - 5)
    values[:, 1:] -= 5
    advice = find_misfit(fit(values))
    assert "for the long upper tail of “v0”." in advice.text and advice.transform == "auto"
