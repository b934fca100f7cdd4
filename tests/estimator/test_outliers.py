"""The default flags, on tables whose outliers are known."""

import io
import re

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score, f1_score, roc_auc_score

import rdmm
from benchmarks import outliers as designs
from benchmarks import real_data
from rdmm import DGMM, RDMM
from rdmm.analysis import fit_dataset
from rdmm.data.designs import simulation_1
from tests.models import blobs, mixed_table

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def fitted(values, n_clusters=2, kind=RDMM, **options):
    return kind(n_clusters, algorithm="em", tol=1e-4, random_state=0, **options).fit(values)


def flags(model, values):
    return model.outlier_score(values) > model.outlier_threshold_


@pytest.mark.parametrize(("epsilon", "least"), [(0.1, 0.55), (0.2, 0.72), (0.3, 0.78)])
def test_contamination_is_flagged_in_the_fitted_rows_and_in_new_ones(epsilon, least):
    (values, _, wrong), (new, _, new_wrong) = (designs.contaminated(epsilon, s) for s in (0, 1))
    model = fitted(values)
    assert f1_score(wrong, flags(model, values)) > least
    assert f1_score(new_wrong, flags(model, new)) > least


@pytest.mark.parametrize(("kind", "n_clusters"), [(RDMM, 2), (DGMM, 2), (RDMM, 3)])
def test_a_fifth_grossly_wrong_is_flagged_even_in_a_cluster_of_its_own(kind, n_clusters):
    values, _, wrong = designs.grossly_wrong(0)
    assert f1_score(wrong, flags(fitted(values, n_clusters, kind), values)) > 0.97


@pytest.mark.parametrize(("nu", "most"), [(1e7, 0.015), (4, 0.03)])
def test_clean_rows_are_left_alone_and_a_typical_one_scores_one(nu, most):
    model, new = fitted(designs.clean(nu, 0)[0]), simulation_1(nu, 5000, 1).values
    assert 0.003 < flags(model, new).mean() < most
    assert np.median(model.outlier_score(new)) == pytest.approx(1, abs=0.08)


def test_gaps_make_a_row_no_likelier_to_be_flagged():
    model, new = fitted(designs.clean(1e7, 0)[0]), simulation_1(1e7, 4000, 1).values
    new[np.random.default_rng(0).random(new.shape) < 0.8] = np.nan
    assert flags(model, new).mean() < 0.02
    assert np.array_equal(np.isnan(model.outlier_score(new)), np.isnan(new).all(axis=1))
    new[:, 9] = 15
    assert flags(model, new).all()


@pytest.mark.parametrize(("share", "spread"), [(0.3, 3.0), (0.12, 1.0)])
def test_a_distant_cluster_is_no_outlier_for_being_loose_or_the_smaller(share, spread):
    values, count = np.random.default_rng(0).normal(size=(1000, 10)), int(1000 * share)
    values[:count] = spread * values[:count] + 20
    values[-1, 0] = 8
    found = flags(fitted(values), values)
    assert found[:count].mean() < 0.04 and found[-1]


def test_a_distant_minority_that_is_only_scatter_is_flagged():
    values = np.random.default_rng(0).normal(size=(1000, 10))
    values[:200] = 10 * values[:200] + 100
    assert f1_score(np.arange(1000) < 200, flags(fitted(values), values)) > 0.97


def test_wide_tables_flag_few_of_their_clean_rows_and_still_a_wild_one():
    shares = []
    for seed in range(3):
        values = designs.clean_and_wide(seed)[0]
        model = fitted(values)
        shares.append(flags(model, values).mean())
        assert flags(model, values[:1] + np.random.default_rng(seed).normal(0, 8, 200))[0]
    assert np.mean(shares) <= 0.05


def test_the_line_allows_for_new_rows_lying_further_out_than_the_fitted_ones():
    values = np.random.default_rng(0).normal(size=(560, 200))
    values[::2, :100] += 2
    assert flags(fitted(values[:60]), values[60:]).mean() < 0.05


def test_chowdary_has_few_outliers(data_dir):
    result = fit_dataset(real_data.load("Chowdary", data_dir), RDMM(2, random_state=0))
    assert result.outliers.sum() <= 11


def test_the_score_ignores_units_and_the_other_rows_scored_and_survives_saving():
    values = blobs()[0].round(1)
    model, content = fitted(values, 3), io.BytesIO()
    scores = model.outlier_score(values)
    assert model.outlier_score(values[5:6]) == pytest.approx(scores[5])
    turned = (values * [1, 1e3, -1, 1, 1e-3, 1] + 7)[:, ::-1]
    assert fitted(turned, 3).outlier_score(turned) == pytest.approx(scores, rel=1e-3)
    model.save(content)
    loaded = rdmm.load(content)
    assert np.array_equal(loaded.outlier_score(values), scores)
    assert loaded.outlier_threshold_ == model.outlier_threshold_


@pytest.mark.parametrize("p", [0, 1, 3])
def test_a_rare_level_is_flagged_and_ordinary_answers_are_not(p):
    frame = mixed_table(n=2000, p=p)[0]
    frame.loc[0, "colour"] = "purple"
    found = flags(fitted(frame), frame)
    assert found[0] and found.mean() < 0.03


@pytest.mark.parametrize("seed", [1001, 1002, 1005])
def test_a_small_far_group_is_flagged_and_leaves_the_clusters_to_the_rest(seed):
    values, clusters, far = designs.far_group(seed)
    model = RDMM(2, random_state=seed).fit(values)
    assert flags(model, values)[far].all()
    assert adjusted_rand_score(clusters[~far], model.predict(values)[~far]) > 0.85
    left_out = int(re.search(r"About (\d+) row\(s\) lie far", model.notes_[0])[1])
    assert far.sum() <= left_out < 2 * far.sum()


def test_repeated_codes_for_missing_rows_are_such_a_group():
    drawn = simulation_1(10, 1000, 101)
    drawn.values[:11] = 999
    model = RDMM(2, random_state=1).fit(drawn.values)
    assert adjusted_rand_score(drawn.clusters[11:], model.predict(drawn.values)[11:]) > 0.85


def test_a_small_group_keeps_a_cluster_that_nothing_else_needs_and_that_is_said():
    values = np.random.default_rng(0).normal(size=(1000, 8))
    values[:15] += 12
    model = fitted(values)
    assert model.predict(values).tolist() == [1] * 15 + [0] * 985
    assert "Cluster 2 is a group of 15 row(s) far from the rest, and 15 of" in model.notes_[0]
    assert roc_auc_score(np.arange(1000) < 15, model.outlier_score(values)) == 1


def test_a_tight_far_group_cannot_hide_behind_a_factor():
    values = np.random.default_rng(0).normal(size=(1000, 60))
    values[:50] += 3
    assert flags(fitted(values, 1), values)[:50].all()
