"""Choosing the number of clusters."""

import io

import numpy as np
import pandas as pd
import pytest

import rdmm
from benchmarks.choice import cloud
from rdmm import DGMM, RDMM, InputError
from rdmm.analysis import adjusted_rand_index as ari
from rdmm.data import load_example
from rdmm.data.designs import simulation_1
from rdmm.fitting.choice.evidence import ClusterChoice
from tests.models import blobs, mixed_table

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")
X, LABELS = blobs()
TOO_FEW = (
    "3 clusters follow the shape of the table more closely, but one of them has too few rows to be "
    "a group."
)


def auto(values, kind=RDMM, **options):
    return kind("auto", random_state=0, **options).fit(values)


@pytest.fixture(scope="module")
def model():
    return auto(X)


@pytest.mark.parametrize("kind", [RDMM, DGMM])
@pytest.mark.parametrize("k", [2, 3, 5])
def test_separate_groups_are_counted(kind, k):
    values, labels = blobs(400, k=k)
    fitted = auto(values, kind)
    assert fitted.cluster_choice_.n_clusters == len(fitted.weights_) == k
    assert ari(labels, fitted.predict(values)) > 0.9


@pytest.mark.parametrize("seed", range(3))
def test_the_papers_design_has_two_clusters_and_not_its_four_pathways(seed):
    assert auto(simulation_1(4, 1000, seed).values).architecture_.n_components == (2, 2)


@pytest.mark.parametrize("shape", [(1000, 4), (1000, 20), (100, 10), (60, 200), (60, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_one_heavy_tailed_cloud_is_one_cluster(shape, seed):
    assert auto(cloud(seed, *shape)).cluster_choice_.n_clusters == 1


def test_the_three_wines_are_found_although_the_models_own_bic_prefers_two():
    assert auto(load_example("wine-13").values).cluster_choice_.n_clusters == 3


def test_the_groups_of_a_wide_table_are_found():
    rng, labels = np.random.default_rng(0), np.arange(60) % 3
    values = 0.6 * rng.normal(size=(3, 400))[labels] + rng.normal(size=(60, 400))
    assert ari(labels, auto(values).predict(values)) == 1


def test_gaps_and_categories_are_no_obstacle():
    gaps = np.random.default_rng(0).random(X.shape) < 0.1
    assert len(auto(np.where(gaps, np.nan, X)).weights_) == 3
    frame, labels = mixed_table()
    assert len(auto(frame).weights_) == len(set(labels))
    noise = pd.DataFrame(np.random.default_rng(0).choice(list("abc"), (300, 4)))
    assert len(auto(noise).weights_) == 1


@pytest.mark.parametrize(
    "values",
    [
        X[:3],
        np.repeat(X[:2], 20, axis=0),
        np.vstack([X, np.full(X.shape[1], 1e90)]),
        X[:, :2].round(),
    ],
    ids=["three rows", "two distinct rows", "a wild row", "a lattice"],
)
def test_awkward_tables_get_finite_scores(values):
    choice = auto(values).cluster_choice_
    assert np.isfinite(choice.scores).all() and choice.n_clusters <= 4


def test_the_fit_is_the_one_that_its_number_would_give(model):
    given = RDMM(3, random_state=0).fit(X)
    assert np.array_equal(model.predict_proba(X), given.predict_proba(X))
    assert given.cluster_choice_ is None and RDMM().n_components == 2


def test_the_sweep_ends_three_past_the_best_or_at_the_limit(model):
    assert model.cluster_choice_.table["n_clusters"].tolist() == [1, 2, 3, 4, 5, 6]
    limited = auto(X, max_components=2).cluster_choice_
    assert limited.scores == model.cluster_choice_.scores[:2]
    assert "No more than 2 were tried" in limited.sentence


def test_deeper_layers_may_be_given_and_a_given_start_settles_the_number(model):
    deep = RDMM(("auto", 3), (2, 1), random_state=0).fit(X)
    assert deep.architecture_.n_components[0] == 3 and deep.start_.architecture.n_pathways == 9
    for start, count in (LABELS > 0, 2), (model, 3):
        started = auto(X, init=start)
        assert (len(started.weights_), started.cluster_choice_) == (count, None)


def test_progress_names_each_trial_and_never_falls():
    seen = []
    RDMM("auto", random_state=0).fit(X, callback=seen.append)
    assert list(dict.fromkeys(p.trying for p in seen)) == [1, 2, 3, 4, 5, 6, None]
    assert all((p.phase == "choosing") == bool(p.trying) for p in seen)
    fractions = [p.fraction for p in seen]
    assert fractions == sorted(fractions) and fractions[0] < 0.05 and 0.8 < fractions[-1] <= 1


@pytest.mark.parametrize(("stop_at", "kept"), [(1, 1), (3, 2), (5, 3)])
def test_a_stop_keeps_the_best_of_the_trials_that_ended(stop_at, kept):
    seen = []
    stopped = RDMM("auto", random_state=0).fit(
        X, callback=lambda p: seen.append(p) or p.trying == stop_at
    )
    assert stopped.stopped_ and len(stopped.weights_) == kept
    assert [p.trying for p in seen].count(stop_at) == 1
    assert len(stopped.cluster_choice_.scores) == max(stop_at - 1, 1)


def test_the_evidence_is_saved(model):
    file = io.BytesIO()
    model.save(file)
    opened = rdmm.load(file)
    assert opened.cluster_choice_ == model.cluster_choice_ and opened.n_components == "auto"


def test_a_small_far_cluster_counts_as_outliers_whether_or_not_it_was_asked_for():
    values = blobs(1000, k=5, nu=1e6)[0]
    values[:50] = np.random.default_rng(0).normal(150, 1, (50, values.shape[1]))
    chosen, asked = auto(values), RDMM(6, random_state=0).fit(values)
    assert len(chosen.weights_) == 6
    flagged = [
        (m.outlier_score(values) > m.outlier_threshold_)[:50].mean() for m in (chosen, asked)
    ]
    assert flagged == [1, 1]


@pytest.mark.parametrize(
    ("scores", "sound", "sentence"),
    [
        ((0, 995, 1000, 800), "1111", "3 clusters; 2 is a close second."),
        ((0, 955, 1000, 800), "1111", "3 clusters; the next best is 2."),
        ((0, 20, 12, 5), "1111", "2 clusters; 3 is a close second."),
        ((0, 500, 1000, 495), "1101", f"2 clusters; 4 is a close second. {TOO_FEW}"),
        ((0,), "1", "1 cluster: no other number was tried."),
        ((0, -40, -90), "111", "1 cluster: the rows show no separate groups."),
        ((0, -4, -90), "111", "1 cluster: the rows show no separate groups; 2 is a close second."),
    ],
)
def test_the_verdict(scores, sound, sentence):
    assert ClusterChoice(scores, tuple(s == "1" for s in sound), 9).sentence == sentence


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n_components": "best"}, 'or "auto"'),
        ({"n_components": (2, "auto")}, "n_components cannot be"),
        ({"n_components": "auto", "max_components": 0}, "max_components cannot be 0"),
    ],
)
def test_a_bad_option_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        RDMM(**options).fit(X)
