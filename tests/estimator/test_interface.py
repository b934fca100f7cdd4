import numpy as np
import pandas as pd
import pytest
from scipy.special import entr
from sklearn.base import clone
from sklearn.decomposition import FactorAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from rdmm import DGMM, RDMM, InputError, load
from rdmm.analysis import adjusted_rand_index
from rdmm.model.sampling import sample
from tests.models import blobs, random_model

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")
X, LABELS = blobs()


def known_failures(estimator):
    why = "SEM draws once for a weighted row, and once for each of its repeats"
    return (
        {"check_sample_weight_equivalence_on_dense_data": why}
        if estimator.algorithm == "sem"
        else {}
    )


@parametrize_with_checks(
    [RDMM(), DGMM(), RDMM(algorithm="em")], expected_failed_checks=known_failures
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_pipeline_and_grid_search():
    pipeline = make_pipeline(StandardScaler(), RDMM(latent_dims=(1,), random_state=0))
    search = GridSearchCV(pipeline, {"rdmm__n_components": [1, 2, 3]}, cv=2).fit(X)
    assert adjusted_rand_index(LABELS, search.predict(X)) > 0.95


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"polish": False},
        {"polish": False, "estimate": "average"},
        {"algorithm": "mcem", "n_draws": (2, 6), "nu_sharing": "pathway"},
        {"algorithm": "em", "nu_sharing": "first_layer", "noise": "full"},
        {"init": "kmeans", "n_init": 3, "nu": 5},
    ],
)
def test_results_belong_to_the_returned_model_whatever_the_threads(options):
    model = RDMM((3, 2), (2, 1), random_state=3, **options)
    clusters = model.fit_predict(X)
    assert model.log_likelihood_ == pytest.approx(model.score_samples(X).sum())
    assert np.array_equal(clusters, model.predict(X))
    twin = clone(model).set_params(n_jobs=2).fit(X)
    assert np.array_equal(twin.predict_pathway_proba(X), model.predict_pathway_proba(X))
    assert twin.trace_.equals(model.trace_)


@pytest.mark.parametrize("algorithm", ["sem", "mcem", "em"])
def test_gaps_are_marginalised_by_every_algorithm(algorithm):
    rows = np.where(np.random.default_rng(0).random(X.shape) < 0.15, np.nan, X)
    rows[0] = np.nan
    model = RDMM((3, 2), (2, 1), algorithm=algorithm, polish=False, random_state=0).fit(rows)
    assert model.log_likelihood_ == pytest.approx(model.score_samples(rows).sum())
    assert adjusted_rand_index(LABELS, model.predict(rows)) > 0.9
    filled = model.impute(pd.DataFrame(rows))
    assert np.array_equal(filled.to_numpy()[~np.isnan(rows)], rows[~np.isnan(rows)])
    assert filled.notna().all(axis=None)


@pytest.mark.parametrize(("sharing", "count"), [("common", 1), ("first_layer", 2), ("pathway", 4)])
def test_nu_is_shared_and_counted_as_asked(sharing, count):
    truth = random_model((2, 2), (3, 1))
    rows = sample(truth, 1500, np.random.default_rng(0))[0]
    model = RDMM((2, 2), (3, 1), nu_sharing=sharing, init=truth, algorithm="em").fit(rows)
    fixed = RDMM((2, 2), (3, 1), nu=7, init=model, max_iter=3).fit(rows)
    assert len(set(model.nu_)) == count == model.n_parameters_ - fixed.n_parameters_
    assert set(fixed.nu_) == {7}


def test_one_gaussian_component_is_factor_analysis():
    rows = sample(random_model((1,), (1,), gaussian=True), 400, np.random.default_rng(0))[0]
    model = DGMM((1,), (1,), tol=1e-9, random_state=0).fit(rows)
    reference = FactorAnalysis(1, tol=1e-9, svd_method="lapack").fit(rows)
    assert model.score(rows) == pytest.approx(reference.score(rows), abs=1e-5)


def test_criteria_follow_their_definitions():
    model = RDMM((3, 2), (2, 1), random_state=0).fit(X)
    deviance, size = -2 * model.log_likelihood_, model.n_parameters_
    assert model.aic(X) == pytest.approx(deviance + 2 * size)
    assert model.bic(X) == pytest.approx(deviance + np.log(len(X)) * size)
    entropy = entr(model.predict_pathway_proba(X)).sum()
    assert model.icl(X) == pytest.approx(model.bic(X) + 2 * entropy)


@pytest.mark.parametrize("after", [1, 15, 60, 130])
def test_a_callback_stops_the_fit_and_keeps_a_whole_model(after):
    seen = []
    model = RDMM((3, 2), (2, 1), tol=0, random_state=0)
    model.fit(X, callback=lambda progress: seen.append(progress) or len(seen) == after)
    assert len(seen) == len(model.trace_) == after
    assert model.stopped_ and not model.converged_
    assert model.predict_pathway_proba(X).shape == (len(X), 6)
    assert model.log_likelihood_ == pytest.approx(model.score_samples(X).sum())


def test_the_iteration_cap_is_not_convergence():
    assert not RDMM(3, algorithm="em", init="random", max_iter=5, random_state=0).fit(X).converged_
    assert RDMM(3, algorithm="em", random_state=0).fit(X).converged_


def test_a_fitted_dgmm_starts_an_rdmm_even_after_cloning():
    gaussian = DGMM((3, 2), (2, 1), random_state=0).fit(X)
    robust = clone(RDMM((3, 2), (2, 1), init=gaussian, random_state=0)).fit(X)
    assert robust.start_.layers[0].means == pytest.approx(gaussian.layers_[0].means)
    assert robust.log_likelihood_ > gaussian.log_likelihood_


def test_a_clone_shares_no_init_with_the_original():
    model = RDMM(3, 2, init=DGMM(3, 2, init=DGMM(3, 2)))
    twin = clone(model).set_params(init__n_components=5, init__init__n_components=4)
    assert (twin.init.n_components, twin.init.init.n_components) == (5, 4)
    assert model.init.n_components == model.init.init.n_components == 3


def test_a_fitted_model_can_be_a_value_of_init_in_a_grid(tmp_path):
    gaussian = DGMM(3, 2, random_state=0).fit(X)
    grid = {"init": [gaussian], "nu": [4, 8]}
    folds = KFold(2, shuffle=True, random_state=0)
    search = GridSearchCV(RDMM(3, 2, random_state=0), grid, cv=folds, error_score="raise").fit(X)
    search.best_estimator_.save(tmp_path / "best.rdmm")
    for model in search.best_estimator_, load(tmp_path / "best.rdmm").fit(X):
        assert model.start_.layers[0].means == pytest.approx(gaussian.layers_[0].means)
    with pytest.raises(NotFittedError):
        clone(gaussian).predict(X)
    with pytest.raises(InputError, match="has not been fitted"):
        RDMM(3, 2, init=clone(DGMM(3, 2))).fit(X)


def test_both_models_find_the_same_start():
    starts = [model(3, random_state=0).fit(X).start_ for model in (RDMM, DGMM)]
    assert np.array_equal(starts[0].layers[0].loadings, starts[1].layers[0].loadings)


def test_text_labels_start_a_fit():
    model = RDMM(3, init=np.array(list("abc"))[LABELS], max_iter=0).fit(X)
    assert adjusted_rand_index(LABELS, model.predict(X)) > 0.95


def test_a_refused_fit_leaves_the_earlier_one_whole():
    model = RDMM(3, random_state=0).fit(X)
    before = model.predict(X)
    with pytest.raises(InputError):
        model.fit(X[:4, :3])
    assert np.array_equal(model.predict(X), before)


def test_weights_and_means_are_those_of_the_clusters_in_a_large_sample():
    truth = random_model((3, 2), (2, 1), gaussian=True)
    rows = sample(truth, 500, np.random.default_rng(0))[0]
    model = DGMM((3, 2), (2, 1), init=truth, max_iter=0, random_state=0).fit(rows)
    rows, pathways = model.sample(n_samples=200_000)
    clusters = pd.DataFrame(rows).groupby(pathways // 2)
    assert model.weights_ == pytest.approx(clusters.size().to_numpy() / len(rows), abs=0.005)
    assert model.means_ == pytest.approx(clusters.mean().to_numpy(), abs=0.08)
    assert not hasattr(DGMM(), "weights_") and not hasattr(DGMM(), "means_")


def test_the_size_of_a_sample_has_two_names():
    model = RDMM(3, random_state=0).fit(X)
    rows = model.sample(7)[0]
    assert len(rows) == 7 and len(model.sample()[0]) == 1
    assert np.array_equal(model.sample(n=7)[0], rows)
    assert np.array_equal(model.sample(n_samples=7)[0], rows)
    with pytest.raises(InputError, match="only one"):
        model.sample(7, n_samples=8)
    with pytest.raises(InputError, match="Cannot draw 0 rows"):
        model.sample(n_samples=0)


def test_a_model_pickled_before_the_prior_keeps_its_scores():
    rows = np.random.default_rng(0).standard_t(4, size=(120, 4))
    model = RDMM(2, random_state=0).fit(rows)
    state = {name: value for name, value in vars(model).items() if "prior_rows" not in name}
    state["_yardstick"] = state.pop("_scorer")
    old = RDMM.__new__(RDMM)
    old.__setstate__(state)
    assert np.array_equal(old.outlier_score(rows), model.outlier_score(rows))
    assert (old.get_params(), old.prior_rows_) == (model.get_params(), 0)
