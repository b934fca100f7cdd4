"""Unfitted columns by cluster, against StepMix, SciPy and the truth of a simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from stepmix.stepmix import StepMix

from rdmm import InputError
from rdmm.analysis import classification_table, cluster_totals, compare_other_columns
from rdmm.analysis.others import bch
from rdmm.analysis.totals import describe_totals, usual_sum
from tests import cases, surveys


def figures(result, variable, level="", name="estimate"):
    table = compare_other_columns(result).estimates
    return table.query("variable == @variable and level == @level")[name].to_numpy()


def judged(result):
    return compare_other_columns(result).tests.set_index("variable")


@pytest.mark.filterwarnings("ignore")
def test_means_and_shares_are_those_of_stepmix_given_its_probabilities():
    frame = surveys.survey()[0]
    frame.loc[::9, "age"] = np.nan
    outcomes = frame[["age"]].assign(woman=frame["gender"] == "woman").astype(float)
    peer = StepMix(
        2,
        n_steps=3,
        measurement="gaussian_diag",
        structural="gaussian_unit_nan",
        correction="BCH",
        random_state=0,
        progress_bar=0,
    ).fit(frame[list("abc")], outcomes)
    ours = surveys.with_chances(surveys.fit(frame), peer.predict_proba_class(frame[list("abc")]))
    ages, women = peer.get_parameters()["structural"]["means"].T
    assert figures(ours, "age") == pytest.approx(ages, rel=1e-6)
    assert figures(ours, "gender", "woman") == pytest.approx(women, rel=1e-6)


def test_the_correction_recovers_the_gap_that_assigned_clusters_shrink():
    frame = surveys.survey(n=20_000, apart=1.2)[0]
    result = surveys.fit(frame)
    assert np.diff(frame["age"].groupby(result.clusters).mean())[0] < 7.6
    assert figures(result, "age") == pytest.approx([35, 45], abs=0.45)
    assert figures(result, "gender", "woman") == pytest.approx([0.4, 0.8], abs=0.025)
    assert judged(result)["effect"]["age"] == pytest.approx(np.sqrt(24 / 88), abs=0.025)


def test_sure_clusters_give_the_textbook_intervals_tests_and_effects():
    frame = surveys.survey(n=200)[0]
    groups = np.arange(200) % 7 // 3
    frame["age"] += groups * (2 + frame["noise"] * 6).round()
    result = surveys.with_chances(surveys.fit(frame, 3), np.eye(3)[groups])
    ages, tests = [frame["age"][groups == k] for k in range(3)], judged(result)
    ends = [stats.ttest_1samp(own, 0).confidence_interval() for own in ages]
    assert figures(result, "age", name="low") == pytest.approx([end.low for end in ends])
    assert figures(result, "age", name="high") == pytest.approx([end.high for end in ends])
    for name in ("age", "noise"):
        two = surveys.with_chances(surveys.fit(frame), np.eye(2)[groups // 2])
        parts = [frame[name][groups // 2 == k] for k in range(2)]
        both = [stats.ttest_ind(*parts, equal_var=pooled).pvalue for pooled in (True, False)]
        assert judged(two)["p_value"][name] == pytest.approx(max(both))
    between = frame["age"].groupby(groups).transform("mean").var() / frame["age"].var()
    assert tests["effect"]["age"] == pytest.approx(np.sqrt(between))

    counts = pd.crosstab(groups, frame["gender"])
    wilson = [stats.binomtest(w, m + w).proportion_ci(method="wilson") for m, w in counts.values]
    assert figures(result, "gender", "woman", "low") == pytest.approx([end.low for end in wilson])
    assert figures(result, "gender", "woman", "high") == pytest.approx([e.high for e in wilson])
    assert tests["effect"]["gender"] == pytest.approx(stats.contingency.association(counts))
    both = [stats.chi2_contingency(counts, lambda_=kind).pvalue for kind in (0, 1)]
    assert tests["p_value"]["gender"] == pytest.approx(max(both))


def test_columns_are_ranked_adjusted_and_named_and_the_rest_are_accounted_for():
    found = compare_other_columns(surveys.fitted())
    tests = found.tests
    assert tests["variable"].tolist()[:2] == ["age", "gender"]
    assert tests["differs"].tolist() == [True, True, False, False]
    assert tests["p_adjusted"][0] == pytest.approx(4 * tests["p_value"][0])
    assert found.left_out == {"joined": "dates", "remark": "text"}
    assert set(found.estimates.query("variable == 'region'")["level"]) == {"1", "2", "3"}
    low, high = sorted(figures(surveys.fitted(), "gender", "woman"))
    assert f"“gender” (estimated share of “woman”: {low:.0%} to {high:.0%})" in found.sentence
    assert "noise" not in found.sentence


def test_holms_adjustment():
    adjusted = bch.holm(np.array([0.04, np.nan, 0.01, 0.03, 0.005]))
    assert adjusted == pytest.approx([0.06, np.nan, 0.03, 0.06, 0.02], nan_ok=True)


def test_a_count_is_as_good_as_repeated_rows():
    frame = surveys.survey(n=150)[0].assign(count=np.arange(150) % 4)
    rows = np.repeat(np.arange(150), frame["count"])
    counted = surveys.fit(frame, weights="count")
    repeated = surveys.fit(frame.iloc[rows].drop(columns="count").reset_index(drop=True))
    repeated = surveys.with_chances(repeated, counted.cluster_probabilities[rows])
    for name in ("estimate", "low", "high"):
        for variable, level in (("age", ""), ("gender", "man")):
            expected = figures(repeated, variable, level, name)
            assert figures(counted, variable, level, name) == pytest.approx(expected)
    for name in ("age", "gender", "noise"):
        assert judged(counted)["statistic"][name] == pytest.approx(
            judged(repeated)["statistic"][name]
        )
    pd.testing.assert_frame_equal(classification_table(counted), classification_table(repeated))
    pd.testing.assert_frame_equal(
        cluster_totals(counted, ["age"]), cluster_totals(repeated, ["age"])
    )


def test_under_survey_weights_intervals_cover_and_noise_is_seldom_found():
    """Women are sampled three times over, and a fifth of the rows are assigned wrongly."""
    rng, mixing = np.random.default_rng(0), np.array([[0.8, 0.2], [0.2, 0.8]])
    covered, alarms = [], []
    for _ in range(400):
        truth, is_woman = rng.integers(0, 2, 400), rng.random(400) < 0.75
        weights = np.where(is_woman, 1 / 1.5, 2.0)
        rows = bch.Rows(truth ^ (rng.random(400) < 0.2), weights, weights**2, 2)
        unmixing = bch.bch_weights(mixing)
        ages = bch.compare_means(rng.normal(30 + 8 * truth + 10 * is_woman, 5), rows, unmixing)
        women = bch.compare_shares(is_woman.astype(int), 2, rows, unmixing)
        noise = bch.compare_means(rng.normal(size=400), rows, unmixing)
        pairs = ((ages, np.array([[35], [43]])), (women, 0.5))
        covered.append([np.mean((f.low < true) & (true < f.high)) for f, true in pairs])
        alarms.append([women.p_value < 0.05, noise.p_value < 0.05])
    assert np.mean(covered, axis=0) == pytest.approx([0.95, 0.95], abs=0.025)
    assert np.mean(alarms, axis=0) == pytest.approx([0.05, 0.05], abs=0.028)


@pytest.mark.parametrize("kind", ["skewed", "wider in the small cluster", "rare levels"])
def test_a_small_cluster_does_not_raise_false_alarms(kind):
    rng, clusters, alarms = np.random.default_rng(0), np.repeat([0, 1, 2], [270, 20, 10]), []
    rows = bch.Rows(clusters, np.ones(300), np.ones(300), 3)
    for _ in range(400):
        if kind == "rare levels":
            found = bch.compare_shares(rng.choice(3, 300, p=[0.97, 0.02, 0.01]), 3, rows, np.eye(3))
        else:
            values = rng.lognormal(size=300) if kind == "skewed" else rng.normal(0, 1 + clusters)
            found = bch.compare_means(values, rows, np.eye(3))
        alarms.append(found.p_value < 0.05)
    assert np.mean(alarms) < 0.07


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_awkward_columns_get_figures_or_a_reason():
    frame, kinds = surveys.survey(apart=9)
    extra = {
        "half": frame["age"].where(kinds == 0),
        "zeros": np.where(kinds == 0, 0, frame["age"] / 7),
        "huge": 1e12 + frame["noise"],
        "mass": [f"{value:g} kg" for value in frame["age"] + 0.5],
        "same": 3,
        "blank": np.nan,
    }
    result = surveys.fit(frame.assign(**extra), ignore=[*surveys.OTHERS, *extra])
    tests = judged(result)
    assert np.isnan(tests["p_value"]["half"]) and np.isnan(figures(result, "half")[1])
    assert tests["differs"]["zeros"] and figures(result, "zeros")[0] == pytest.approx(0, abs=1e-6)
    assert tests["p_value"]["huge"] == pytest.approx(tests["p_value"]["noise"], rel=0.01)
    assert figures(result, "mass") == pytest.approx(figures(result, "age") + 0.5)
    left_out = compare_other_columns(result).left_out
    assert (left_out["same"], left_out["blank"]) == ("constant", "empty")


def test_one_group_gets_means_and_no_test():
    frame = surveys.survey()[0]
    result = surveys.fit(frame, 1)
    assert figures(result, "age") == pytest.approx([frame["age"].mean()])
    assert judged(result)["p_value"].isna().all()


def test_totals_are_sums_over_the_assigned_rows_in_the_tables_units():
    result = cases.fruit("log").with_cluster_names(["Pears", "", ""])
    table = result.dataset.table
    sums = table[["mass", "acid"]].groupby(result.clusters).sum()
    assert cluster_totals(result).to_numpy() == pytest.approx(sums.T.to_numpy())
    assert usual_sum(result) == ["mass"]
    share = sums["mass"][0] / table["mass"].sum()
    assert describe_totals(result, ["mass"])[0] == (
        f"Pears has 50% of the rows and {share:.0%} of “mass”."
    )
    with pytest.raises(InputError, match="“noise” cannot be added up"):
        cluster_totals(surveys.fitted(), ["age", "noise"])
