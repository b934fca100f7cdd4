import numpy as np
import pandas as pd
import pytest

from rdmm import DGMM, RDMM, InputError
from rdmm.analysis import adjusted_rand_index
from tests.models import blobs

pytestmark = [
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.filterwarnings("ignore::rdmm.FitWarning"),
]
X, LABELS = blobs()
RNG = np.random.default_rng(0)


def with_cell(value, row=0, columns=0):
    rows = X.copy()
    rows[row, columns] = value
    return rows


@pytest.mark.parametrize("seed", range(4))
def test_units_and_order_of_columns_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    rows = rng.standard_t(4, (150, 7)) + rng.integers(2, size=(150, 1))  # barely clustered
    scale = 10.0 ** rng.integers(-9, 9, 7) * rng.choice([-1, 1], 7)
    moved = ((rows + 1000 * rng.normal(size=7)) * scale)[:, rng.permutation(7)]
    found = [RDMM((2, 2), (2, 1), random_state=0).fit_predict(data) for data in (rows, moved)]
    assert np.array_equal(*found)


@pytest.mark.parametrize("unit", [1e-145, 1e145])
def test_the_most_extreme_units_that_are_not_refused_give_the_same_fit(unit):
    usual, extreme = (RDMM(3, random_state=0).fit(X * factor) for factor in (1, unit))
    assert extreme.outlier_score(X * unit) == pytest.approx(usual.outlier_score(X), rel=1e-3)
    expected = usual.log_likelihood_ - X.size * np.log(unit)
    assert extreme.log_likelihood_ == pytest.approx(expected)


AWKWARD = {
    "constant column": np.c_[X, np.full(len(X), 3.3)],
    "duplicated column": np.c_[X, X[:, 0]],
    "duplicated rows": X[np.arange(len(X)) % 60],
    "0/1 columns": np.c_[X, RNG.integers(2, size=(len(X), 4))],
    "float32": X.astype(np.float32),
    "integers": np.round(5 * X).astype(int),
    "a row at 1e12": with_cell(1e12, columns=slice(None)),
    "a cell at 1e12": with_cell(1e12),
    "two columns": X[:, [0, 3]],
    "wide": blobs(n=240, p=600)[0],
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_tables_get_a_sensible_fit(name):
    rows = AWKWARD[name]
    model = RDMM(3, random_state=0).fit(rows)
    assert np.isfinite(model.score_samples(rows)).all()
    assert model.log_likelihood_ == pytest.approx(model.score_samples(rows).sum())
    assert adjusted_rand_index(LABELS, model.predict(rows)) > 0.85


@pytest.mark.parametrize("model", [RDMM, DGMM])
@pytest.mark.parametrize("name", ["0/1 only", "one row repeated", "three points"])
def test_tables_without_real_spread_stay_finite(name, model):
    rows = {
        "0/1 only": np.random.default_rng(1).integers(2, size=(200, 6)),
        "one row repeated": np.r_[X, np.tile(X[0], (400, 1))],
        "three points": X[np.arange(90) % 3],
    }[name]
    fit = model(3, random_state=0).fit(rows)
    assert np.isfinite(fit.score_samples(rows)).all()
    assert fit.notes_


def test_an_extreme_row_gets_no_weight():
    rows = AWKWARD["a row at 1e12"]
    weights = RDMM(3, random_state=0).fit(rows).precision_weights(rows)
    assert weights[0] < 1e-15 and np.median(weights) > 0.5


def test_no_cluster_forms_around_one_rounded_value():
    rows = np.c_[X, np.round(np.random.default_rng(0).normal(size=len(X)) / 2)]
    model = RDMM((3,), (1,), init=np.sign(rows[:, -1]), random_state=0).fit(rows)
    assert model.layers_[0].noise[:, -1].min() > 0.05


def test_one_cluster():
    assert not RDMM(1, random_state=0).fit_predict(X).any()


@pytest.mark.parametrize(
    ("model", "rows", "message"),
    [
        (RDMM(), with_cell(np.inf, 7, 2), "row 7 .* column 2. Correct"),
        (RDMM(), with_cell(np.nan, slice(None), 1), "no values in column 1"),
        (RDMM(), with_cell(1e200), "too far"),
        (DGMM(), with_cell(1e12), "use RDMM"),
        (RDMM(), X[:3], "Too few rows"),
        (RDMM(2, (1,)), X[:, :1], "fits them without factors"),
        (RDMM(), X * 1e155, "too large .* Divide them by a power of ten"),
        (RDMM(), X * 1e-155, "too small .* Multiply them by a power of ten"),
        (RDMM(), pd.DataFrame({"a": list("xyz"), "b": list("uvw")}), "must be numbers"),
        (RDMM(), pd.DataFrame({"a": pd.date_range("2020", periods=9), "b": 1}), "dates"),
        (RDMM(5), X[np.arange(90) % 3], "only 3 distinct"),
        (RDMM((2, 2), (6, 2)), X, "at most 5"),
        (RDMM((2, 2), (2, 2)), X, "must decrease"),
        (RDMM((2, 2), (2,)), X, "one of each"),
        (RDMM((17, 17, 17), (3, 2, 1)), X, "limit is 4,096"),
        (RDMM(noise="full"), np.ones((20, 501)), "limited to 500"),
        (RDMM(noise="full"), with_cell(np.nan), "diagonal noise"),
        (RDMM(2.5), X, "n_components cannot be 2.5"),
        (RDMM(algorithm="vi"), X, '"sem", "mcem", "em"'),
        (RDMM(tol=-1), X, "tol cannot be -1. Give a number from 0 up"),
        (RDMM(tol="small"), X, "tol cannot be 'small'"),
        (RDMM(min_noise=2), X, "from 1e-15 to 1"),
        (RDMM(nu_init=2), X, r"from 2.05 to 200 \(nu_bounds\)"),
        (RDMM(n_draws=(5, 2)), X, "rising pair"),
        (RDMM(n_jobs=0), X, "n_jobs cannot be 0"),
        (RDMM(polish="yes"), X, "True or False"),
        (RDMM(random_state=-1), X, "random_state cannot be -1"),
        (RDMM(nu=-1), X, "positive number"),
        (RDMM(nu_bounds=(9, 3)), X, "low ≤ high"),
        (RDMM(burn_in=50, max_iter=20), X, "Lower burn_in"),
        (RDMM(init=[0, 1]), X, "one label for each row"),
        (RDMM(init=LABELS), X, "3 groups"),
        (RDMM(init=DGMM()), X, "not been fitted"),
    ],
)
def test_refusals_name_the_cause_and_the_remedy(model, rows, message):
    with pytest.raises(InputError, match=message):
        model.fit(rows)
