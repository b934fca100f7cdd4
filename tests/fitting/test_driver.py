import numpy as np
import pytest

from rdmm import RDMM
from rdmm.data.designs import simulation_1
from tests.models import blobs

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")
X, _ = blobs()


def test_the_best_of_several_starts_wins():
    model = RDMM((3,), (1,), algorithm="em", init="random", n_init=5, max_iter=4, random_state=0)
    model.set_params(prior_rows=0)
    ends = model.fit(X).trace_.groupby("start")["log_likelihood"].last()
    assert ends.nunique() == 5
    assert model.log_likelihood_ == pytest.approx(ends.max())


def test_nu_starts_where_it_is_told_and_stays_within_its_bounds():
    model = RDMM((3,), (1,), init="kmeans", nu_init=33, nu_bounds=(20, 40), random_state=0).fit(X)
    assert model.start_.nu.tolist() == [33] * 3 and model.trace_["nu"][0] == 33
    assert model.nu_ == pytest.approx(20)


def test_the_trace_is_in_the_units_of_the_data_and_covers_all_its_rows():
    rows = 1000 * blobs(n=6000)[0]
    model = RDMM((3,), (1,), algorithm="em", n_init=1, prior_rows=0, random_state=0).fit(rows)
    ends = model.trace_.groupby("phase")["log_likelihood"].last()
    assert ends["em"] == pytest.approx(model.score_samples(rows).sum())
    # A short run sees only 2,000 of the rows.
    assert ends["first layer"] == pytest.approx(ends["em"], rel=0.005)


def test_noise_is_floored_at_a_share_of_each_columns_winsorised_variance():
    model = RDMM((3,), (1,), min_noise=0.9, random_state=0).fit(X)
    ordered = np.sort(X, axis=0)
    floor = 0.9 * np.clip(X, ordered[12], ordered[-13]).var(axis=0)
    assert model.layers_[0].noise.min(axis=0) == pytest.approx(floor)


def test_a_rounded_column_keeps_the_variance_of_its_rounding():
    labels = blobs()[1]
    model = RDMM((3,), (1,), init=labels, prior_rows=0, random_state=0).fit(np.c_[X, 5.0 * labels])
    assert model.layers_[0].noise[:, -1] == pytest.approx(5**2 / 12, rel=1e-3)


def test_progress_rises_from_near_nothing_to_near_the_end():
    seen = []
    RDMM((3, 2), (2, 1), random_state=0).fit(X, callback=seen.append)
    fractions = [progress.fraction for progress in seen]
    assert fractions == sorted(fractions) and fractions[0] < 0.06 and 0.8 < fractions[-1] <= 1
    phases = list(dict.fromkeys(progress.phase for progress in seen))
    assert phases == ["first layer", "deeper layers", "sem", "polish"]


@pytest.mark.parametrize(("n", "components"), [(1500, (2, 2)), (50, (2,))])
def test_a_layer_is_added_where_the_data_have_one_and_the_rows_to_show_it(n, components):
    rows = simulation_1(10, n, seed=0).values
    assert RDMM(2, max_iter=0, random_state=0).fit(rows).architecture_.n_components == components


def test_short_runs_on_a_sample_weigh_the_prior_as_the_whole_table_does():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(20_000, 4))
    rows[::2] = rows[::2] * [8, 1, 1, 1 / 8] + [0, 30, 0, 0]
    trace = RDMM((2,), (1,), prior_rows=1000, random_state=0).fit(rows).trace_
    ends = trace.groupby("phase")["log_likelihood"].max()
    assert ends["first layer"] == pytest.approx(ends["polish"], rel=0.01)
