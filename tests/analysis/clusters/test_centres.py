"""Profiles with intervals, the classification table, and entropy."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rdmm import DGMM, RDMM
from rdmm.analysis import classification_table, fit_dataset, fit_summary, profile_table
from rdmm.analysis.intervals import known_errors, needs_refits, standard_errors
from rdmm.data import Dataset, ReadOptions
from rdmm.data.reading.frames import table_from_frame
from rdmm.output.saved import scorer_of
from tests import cases, surveys


def lines(result, kind, name, **options):
    table = profile_table(result, **options)
    return table[table["kind"] == kind][name].to_numpy().reshape(-1, result.n_clusters).T


def gaussian(frame, **roles):
    model = DGMM((2,), (0,), algorithm="em", n_init=1, random_state=0, check_cells=False)
    return fit_dataset(Dataset.from_frame(frame, **roles), model)


def test_sure_clusters_get_the_interval_of_a_mean_and_of_a_share():
    frame = surveys.survey(n=300, apart=12)[0][list("abc")]
    result = gaussian(frame)
    groups = frame.groupby(result.clusters)
    assert lines(result, "centre", "estimate") == pytest.approx(groups.mean().to_numpy())
    assert lines(result, "centre", "median") == pytest.approx(groups.median().to_numpy())
    reach = lines(result, "centre", "high") - lines(result, "centre", "estimate")
    assert reach == pytest.approx(1.975 * groups.sem().to_numpy(), rel=0.02)
    wilson = stats.binomtest(int(result.cluster_sizes[0]), 300).proportion_ci(method="wilson")
    ends = [lines(result, "share", end)[0, 0] for end in ("low", "high")]
    assert ends == pytest.approx(list(wilson), abs=0.002)


def test_with_overlap_the_errors_are_those_of_repeated_samples():
    fits = [gaussian(surveys.survey(500, seed, 1.2)[0][list("abc")]) for seed in range(40)]
    centres = np.array([np.sort(fit.model.means_, axis=0) for fit in fits])
    true = centres.std(axis=0).mean()
    claimed = np.mean([standard_errors(fit).standard[:, 1:] for fit in fits[:6]])
    as_if_known = np.mean(np.array([300, 200]) ** -0.5)
    assert true > 1.4 * as_if_known
    assert claimed == pytest.approx(true, rel=0.2)


def test_counts_narrow_the_intervals_and_uneven_survey_weights_widen_them():
    frame = surveys.survey(n=300, apart=12)[0][list("abc")]

    def width(**roles):
        table = frame.assign(w=roles.pop("w")) if roles else frame
        return standard_errors(gaussian(table, **roles)).standard[:, 1:].mean()

    plain, uneven = width(), np.where(np.arange(300) % 5, 0.5, 3.0)
    assert width(weights="w", w=4) == pytest.approx(plain / 2, rel=0.03)
    kish = np.sqrt(np.mean(uneven**2))
    assert width(weights="w", w=uneven) == pytest.approx(plain * kish, rel=0.15)


def test_a_long_table_is_sampled_and_still_gets_its_own_width():
    result = gaussian(surveys.survey(n=20_000, apart=3.5)[0][list("abc")])
    expected = np.tile(result.cluster_sizes[:, None] ** -0.5, 3)
    assert needs_refits(result)
    assert standard_errors(result).standard[:, 1:] == pytest.approx(expected, rel=0.04)


def test_a_sure_t_centre_has_the_error_that_its_fisher_information_gives():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(5000, 2)) / np.sqrt(rng.chisquare(3, (5000, 1)) / 3)
    model = RDMM((1,), (0,), algorithm="em", check_cells=False)
    result = fit_dataset(Dataset.from_frame(pd.DataFrame(values, columns=["a", "b"])), model)
    assert not needs_refits(result)
    assert standard_errors(result).standard[0, 1:] == pytest.approx((7 / 5 / 5000) ** 0.5, rel=0.05)


def test_centres_come_back_to_the_tables_units_or_are_standardised():
    result = cases.fruit("log")
    assert lines(result, "centre", "estimate") == pytest.approx(np.exp(result.model.means_))
    low, high = (lines(result, "centre", end)[0, 0] for end in ("low", "high"))
    pears = stats.ttest_1samp(result.dataset.values[:50, 0], 0).confidence_interval()
    assert (low, high) == pytest.approx(np.exp(pears), rel=0.005)
    logs = result.dataset.values[~result.outliers]
    scores = (result.model.means_ - logs.mean(axis=0)) / logs.std(axis=0)
    assert lines(result, "centre", "estimate", standardised=True) == pytest.approx(scores)


def test_answers_have_the_models_chances_inside_their_intervals():
    result = cases.mixed_fit("only categories")
    low, chances, high = (lines(result, "answer", name) for name in ("low", "estimate", "high"))
    assert chances == pytest.approx(result.parameters.categories.probabilities)
    plain = np.sqrt(chances * (1 - chances) / result.cluster_sizes[:, None])
    assert ((low >= 0) & (low < chances) & (chances < high) & (high <= 1)).all()
    assert 1 < np.median((high - low) / (2 * 1.96 * plain)) < 2.5


def test_the_refits_can_be_stopped_and_a_renamed_fit_keeps_them():
    result = replace(surveys.fitted(), _lasting={})
    assert standard_errors(result, lambda progress: progress.done == 3) is None
    errors = standard_errors(result)
    assert known_errors(result.with_cluster_names(["Young", ""])) is errors


def test_rows_that_were_not_fitted_give_no_intervals():
    table = table_from_frame(surveys.survey(seed=1)[0], "new", ReadOptions())
    scored = scorer_of(surveys.fitted()).score(table)
    assert profile_table(scored)["low"].isna().all()
    assert lines(scored, "centre", "estimate") == pytest.approx(scored.model.means_)


def test_the_classification_table_entropy_and_sabic():
    result = surveys.fitted()
    chances, summary = result.cluster_probabilities, fit_summary(result)
    means = pd.DataFrame(chances).groupby(result.clusters).mean().to_numpy()
    assert classification_table(result).to_numpy() == pytest.approx(means)
    assert summary["entropy"] == pytest.approx(1 - stats.entropy(chances, base=2, axis=1).mean())
    charge = summary["n_parameters"] * np.log(602 / 24)
    assert summary["sabic"] == pytest.approx(charge - 2 * summary["log_likelihood"])
    logged = fit_summary(cases.fruit("log"))
    assert logged["bic"] - logged["sabic"] == pytest.approx(
        logged["n_parameters"] * np.log(2400 / 102)
    )


def test_a_wild_row_does_not_flatten_the_standardised_profile():
    frame = surveys.survey(n=300, apart=4)[0]
    frame.loc[0, list("abc")] = 1e6
    model = RDMM((2,), (0,), algorithm="em", random_state=0, check_cells=False)
    result = fit_dataset(Dataset.from_frame(frame[list("abc")]), model)
    gaps = np.ptp(lines(result, "centre", "estimate", standardised=True), axis=0)
    assert gaps == pytest.approx(4 / np.sqrt(1 + 16 * 0.24), rel=0.07)
