import numpy as np
import pytest
from scipy import special, stats
from sklearn.metrics import adjusted_rand_score as ari

from benchmarks import real_data
from rdmm import DGMM, RDMM
from rdmm.fitting.scaling import Scaling
from rdmm.fitting.ties import find_ties

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def ties_of(*columns, shared_unit=False):
    data = np.column_stack(columns).astype(float)
    return find_ties(data, Scaling.of(data), shared_unit)


def mostly_zeros(n=400, seed=0):
    """Two groups on three measurements, beside eight columns that are nine tenths zeros."""
    rng = np.random.default_rng(seed)
    labels = rng.integers(2, size=n)
    sparse = rng.exponential(size=(n, 8)) * (rng.random((n, 8)) < 0.1)
    return np.hstack([rng.normal(size=(n, 3)) + 4 * labels[:, None], sparse]), labels


def test_a_table_without_repeats_has_no_ties():
    assert ties_of(*np.random.default_rng(0).normal(size=(3, 50))) is None


def test_a_rounded_value_has_the_variance_of_rounding_however_far_apart_the_clusters():
    rng = np.random.default_rng(0)
    column = (rng.normal(0, 2, 3000) + rng.choice([0, 20, 1000], 3000)).round()
    ties = ties_of(column, rng.normal(size=3000))
    assert ties.rounding == pytest.approx([1 / 12, 0])
    assert ties.variances_of(np.array([[0.0, 0.0], [1000.0, 0.0]]))[:, 0] == pytest.approx(1 / 12)


def test_a_spike_has_the_width_that_its_share_and_its_neighbours_allow():
    ties = ties_of(np.r_[np.zeros(101), np.arange(1, 1000)])
    assert ties.values.tolist() == [0]
    # Its share of two spreads is narrower than the 100 that it takes to meet 100 other rows.
    spread = abs(Scaling.of(np.r_[np.zeros(101), np.arange(1, 1000)][:, None]).scale[0])
    assert ties.variances == pytest.approx([(2 * spread * 100 / 1100) ** 2 / 12])
    sparse = ties_of(np.r_[np.zeros(901), np.arange(1, 100)])
    assert sparse.variances == pytest.approx([(2 * 0.9 * (50 - 1)) ** 2 / 12])
    skewed = ties_of(np.r_[np.zeros(101), np.arange(1, 500), 1e4 + np.arange(500)])
    assert skewed.variances == pytest.approx([100**2 / 12])


def test_a_shared_unit_gives_every_value_a_quarter_of_the_median_variance():
    rng = np.random.default_rng(0)
    ties = ties_of(*(rng.normal(size=(3, 5000)) * [[0.1], [2], [50]]), shared_unit=True)
    # The spread is winsorised, which takes 17% from a Gaussian's variance.
    assert ties.rounding == pytest.approx([0.25 * 4 * 0.83] * 3, rel=0.05)


@pytest.mark.parametrize("noise", ["diagonal", "full"])
def test_a_gaussian_cluster_gains_the_variance_of_its_ties(noise):
    rows = np.random.default_rng(0).normal(size=(4000, 2)).round() * [1, 3]
    model = DGMM((1,), (1,), noise=noise, algorithm="em", tol=1e-9, random_state=0).fit(rows)
    expected = rows.var(axis=0) + model.parameters_.ties.variances_of(rows).mean(axis=0)
    assert model.parameters_.ties.rounding == pytest.approx([1 / 12, 9 / 12])
    assert np.diag(model.pathway_distributions().scales[0]) == pytest.approx(expected, rel=1e-3)


def test_zeros_leave_nu_off_its_floor_and_a_wild_row_the_lightest():
    rows, labels = mostly_zeros()
    rows[7, :3], rows[7, 3:] = [25, -20, 25], 0
    with pytest.warns(UserWarning, match="Many rows share one value in columns 3, 4, 5, 6, 7 and"):
        model = RDMM(2, random_state=0).fit(rows)
    weights = model.precision_weights(rows)
    assert model.nu_.min() > 2.2 and not model.degenerate_
    assert ari(labels, model.predict(rows)) > 0.9
    assert weights.argmin() == 7
    assert weights.mean() == pytest.approx(1, abs=0.02)


def test_with_ties_the_score_is_still_the_mixtures_density():
    rows = mostly_zeros(200)[0]
    model = RDMM((2,), (1,), algorithm="em", random_state=0).fit(rows)
    flat = model.pathway_distributions()
    joints = [
        np.log(weight) + stats.multivariate_t(mean, scale, df=nu).logpdf(rows)
        for weight, mean, scale, nu in zip(*vars(flat).values(), strict=True)
    ]
    assert model.score_samples(rows) == pytest.approx(special.logsumexp(joints, axis=0))
    assert model.log_likelihood_ == pytest.approx(model.score_samples(rows).sum())


def test_ties_are_blind_to_the_units_and_order_of_the_columns():
    rows = mostly_zeros(200)[0]
    other = (rows * np.linspace(-30, 50, 11) + 7)[:, ::-1]
    one, two = (RDMM((2,), (1,), algorithm="em", random_state=0).fit(x) for x in (rows, other))
    assert two.precision_weights(other) == pytest.approx(one.precision_weights(rows), rel=1e-3)


def test_a_wide_table_with_many_ties_does_not_collapse(data_dir):
    rows = real_data.load("Armstrong", data_dir).values
    model = RDMM(2, random_state=0, check_cells=False).fit(rows)
    assert model.nu_bounds_[0] > 100 and not model.degenerate_
    assert np.median(model.precision_weights(rows)) > 0.8
