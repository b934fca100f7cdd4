import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score as ari

from rdmm import DGMM, RDMM, InputError
from rdmm.analysis import fit_dataset
from rdmm.data import load_example
from tests.models import blobs, mixed_table

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")
X, LABELS = blobs()
COUNTS = np.random.default_rng(0).integers(4, size=len(X))


@pytest.mark.parametrize("kind", [RDMM, DGMM])
@pytest.mark.parametrize("gaps", [0.0, 0.1])
def test_counts_give_the_fit_of_repeated_rows(kind, gaps):
    table = mixed_table(len(X), gaps=gaps)[0]
    long = table.loc[table.index.repeat(COUNTS)]
    weighted = kind(2, algorithm="em", random_state=0).fit(table, sample_weight=COUNTS)
    repeated = kind(2, algorithm="em", random_state=0).fit(long)
    assert weighted.predict_proba(table) == pytest.approx(repeated.predict_proba(table), abs=1e-4)
    assert weighted.outlier_threshold_ == pytest.approx(repeated.outlier_threshold_, rel=1e-3)
    assert weighted.log_likelihood_ == pytest.approx(repeated.log_likelihood_)
    for name in ("score", "aic", "bic", "icl"):
        found = getattr(weighted, name)(table, sample_weight=COUNTS)
        assert found == pytest.approx(getattr(repeated, name)(long), rel=1e-5)


@pytest.mark.parametrize("algorithm", ["sem", "mcem", "em"])
def test_survey_weights_undo_an_oversampling_in_every_algorithm(algorithm):
    weights = np.array([0.6, 0.3, 0.1])[LABELS]
    model = RDMM((3,), (1,), algorithm=algorithm, polish=False, random_state=0)
    assert ari(LABELS, model.fit_predict(X, sample_weight=weights)) > 0.95
    assert model.weights_ == pytest.approx([0.6, 0.3, 0.1], abs=0.015)


def test_one_gaussian_cluster_has_the_weighted_mean_and_variance():
    weights = np.random.default_rng(0).exponential(size=len(X))
    model = DGMM((1,), (0,), algorithm="em").fit(X, sample_weight=weights)
    mean = np.average(X, axis=0, weights=weights)
    assert model.means_[0] == pytest.approx(mean)
    assert model.layers_[0].noise[0] == pytest.approx(np.average((X - mean) ** 2, 0, weights))


def test_survey_weights_have_no_unit_and_bic_counts_the_rows_that_have_one():
    weights = COUNTS / 7
    one, two = (RDMM(3, random_state=0).fit(X, sample_weight=weights * unit) for unit in (1, 1e5))
    assert one.means_ == pytest.approx(two.means_)
    n = np.count_nonzero(weights)
    deviance = -2 * n * np.average(one.score_samples(X), weights=weights)
    assert one.bic(X, weights) == pytest.approx(deviance + one.n_parameters_ * np.log(n))


def test_a_row_without_weight_has_no_say_however_wild():
    rows, weights = np.vstack([X, np.full(6, 1e30)]), np.r_[np.ones(len(X)), 0]
    model = DGMM(3, algorithm="em", random_state=0)
    assert model.fit(rows, sample_weight=weights).means_ == pytest.approx(model.fit(X).means_)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (COUNTS[1:], "one weight for each row"),
        (np.r_[1, -1, COUNTS[2:]], "negative or infinite, the first in row 1"),
        (np.r_[np.nan, COUNTS[1:]], "1 weight.* are missing"),
        (0 * COUNTS, "Every weight is zero"),
        (["heavy"] * len(X), "must be numbers"),
    ],
)
def test_refusals_name_the_cause_and_the_remedy(weights, message):
    with pytest.raises(InputError, match=message):
        RDMM().fit(X, sample_weight=weights)


def test_a_subclass_whose_fit_takes_no_weights_still_works():
    class Own(RDMM):
        def fit(self, X, y=None, *, callback=None):
            return super().fit(X, callback=callback)

    iris = load_example("iris")
    expected = RDMM(3, random_state=0).fit_predict(iris.values)
    assert np.array_equal(Own(3, random_state=0).fit_predict(iris.values), expected)
    assert np.array_equal(fit_dataset(iris, Own(3, random_state=0)).clusters, expected)
