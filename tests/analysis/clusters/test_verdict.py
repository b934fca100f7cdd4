import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rdmm import DGMM, RDMM
from rdmm.analysis import ScoreRule, fit_dataset
from rdmm.analysis.clusters.overlap import gap_between, shares_in_doubt
from rdmm.analysis.clusters.verdict import poor_fit, verdict_on
from rdmm.data import Dataset
from tests import cases
from tests.models import blobs


def fitted(rows, clusters, seed=0):
    return fit_dataset(Dataset.from_frame(pd.DataFrame(rows)), RDMM(clusters, random_state=seed))


def two_clouds(gap, n=1000, seed=0):
    rows = np.random.default_rng(seed).normal(size=(n, 3))
    rows[: n // 2, 0] += gap
    return rows


@pytest.mark.parametrize(
    ("gap", "kind"), [(2.0, "overlapping"), (2.8, "overlapping"), (4.5, "well separated")]
)
def test_two_clouds_are_judged_by_their_gap_and_the_doubt_is_the_theorys(gap, kind):
    results = [fitted(two_clouds(gap, 4000, seed), 2) for seed in range(5)]
    assert {verdict_on(result).kind for result in results} == {kind}
    # The odds are below 9 to 1 within log(9) / gap of the middle.
    edges = gap / 2 + np.array([1, -1]) * np.log(9) / gap
    expected = -np.diff(stats.norm.cdf(edges))[0]
    found = np.median([shares_in_doubt(result)[0].mean() for result in results])
    assert found == pytest.approx(expected, abs=0.03)


def test_one_cloud_that_is_cut_in_two_is_seldom_called_well_separated():
    clouds = [(300, 4, 0), (60, 300, 0), (100, 20, 0), (100, 20, 1), (80, 10, 3), (60, 300, 1)]
    kinds = []
    for (n, p, strength), seed in itertools.product(clouds, range(8)):
        rng = np.random.default_rng(seed)
        rows = rng.normal(size=(n, p)) + strength * rng.normal(size=(n, 1))
        kinds.append(verdict_on(fitted(rows, 2, seed)).kind)
    # A small sample shows a gap by chance now and then.
    assert kinds.count("well separated") <= len(kinds) / 8


def test_a_gap_is_found_across_the_direction_in_which_the_rows_spread_most():
    rng = np.random.default_rng(0)
    rows = two_clouds(6.0) + 8 * rng.normal(size=(1000, 1))
    dataset, halves = Dataset.from_frame(pd.DataFrame(rows)), np.arange(1000) < 500
    result = fit_dataset(dataset, RDMM((2,), (1,), init=halves, algorithm="em"))
    expected = 6 * np.sqrt(np.linalg.inv(np.eye(3) + 64)[0, 0])
    assert gap_between(result, 0, 1) == pytest.approx(expected, rel=0.07)
    assert verdict_on(result).kind == "well separated"


def test_outliers_do_not_blur_the_gap_between_two_clusters():
    rows = two_clouds(7.0)
    rows[::25] += 30 * np.random.default_rng(1).normal(size=(40, 3))
    dataset, halves = Dataset.from_frame(pd.DataFrame(rows)), np.arange(1000) < 500
    result = fit_dataset(dataset, RDMM((2,), (1,), init=halves, algorithm="em"))
    assert gap_between(result, 0, 1) == pytest.approx(7, rel=0.1)
    assert shares_in_doubt(result)[0].max() < 0.01


def test_the_share_that_belongs_clearly_is_of_all_rows_and_not_of_the_average_cluster():
    kinds = np.repeat([0, 1, 2], [60, 60, 880])
    rows = np.random.default_rng(0).normal(size=(1000, 3))
    rows[:, 0] += np.array([0, 4, 30])[kinds]
    model = RDMM((3,), (1,), init=kinds, algorithm="em")
    result = fit_dataset(Dataset.from_frame(pd.DataFrame(rows)), model)
    in_doubt = shares_in_doubt(result)[0][result.clusters].mean()
    assert 0.005 < in_doubt < 0.015 < shares_in_doubt(result)[0].mean()
    assert verdict_on(result).reasons == ("99% of the rows belong clearly to one cluster.",)


def test_it_names_the_clusters_that_overlap_and_not_the_one_apart():
    rows = np.vstack([two_clouds(2.5, 800), two_clouds(0, 200) + np.array([0, 12, 0])])
    verdict = verdict_on(fitted(rows, 3).with_cluster_names(["A", "B", "Far"]))
    assert "A shades into B," in str(verdict) and str(verdict).endswith("Far is more distinct.")


def test_one_group_a_poor_fit_and_the_count_of_outliers():
    assert verdict_on(fitted(two_clouds(0), "auto")).headline.startswith("One group")
    heavy = Dataset.from_frame(pd.DataFrame(blobs(1000, k=2, nu=3)[0]))
    poor = verdict_on(fit_dataset(heavy, DGMM((2,), (1,), algorithm="em", random_state=0)))
    assert poor.kind == "poorly fitting" and "robust model" in str(poor)
    headline = verdict_on(cases.fruit("log"), ScoreRule(top=7)).headline
    assert headline == "3 well-separated clusters, and 7 outliers"


def test_many_overlaps_are_counted_so_that_none_is_passed_over():
    kinds = np.arange(1400) % 7
    rows = np.random.default_rng(0).normal(size=(1400, 3))
    rows[:, 0] += np.array([0, 2.5, 5, 7.5, 10, 12.5, 40])[kinds]

    def said(used):
        model = RDMM((kinds[used].max() + 1,), (1,), init=kinds[used], algorithm="em", max_iter=5)
        return str(verdict_on(fit_dataset(Dataset.from_frame(pd.DataFrame(rows[used])), model)))

    assert "Each of 6 clusters shades into another" in said(kinds < 7)
    assert "Every cluster shades into another" in said(kinds < 6)


@pytest.mark.parametrize(
    ("shape", "clusters", "remedy", "transform"),
    [
        ((200, 4), 2, "Try fewer clusters.", None),
        ((200, 4), 1, "columns that are nearly constant.", None),
        ((30, 200), 1, "if they share one unit.", "assay"),
    ],
)
def test_a_collapse_gets_advice_that_can_be_followed(shape, clusters, remedy, transform):
    result = fitted(np.random.default_rng(0).normal(size=shape), clusters)
    result.model.degenerate_ = True
    assert str(verdict_on(result)).endswith(remedy)
    assert poor_fit(result).transform == transform
