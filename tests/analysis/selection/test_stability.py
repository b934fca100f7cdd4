import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks import real_data
from rdmm import DGMM, RDMM
from rdmm.analysis import Stability, bootstrap_stability
from rdmm.data import load_dataset
from rdmm.errors import InputError
from rdmm.ui.locations import SAMPLE_DATA

QUICK = {"algorithm": "em", "n_init": 2, "random_state": 0}


@pytest.fixture(scope="module")
def light_and_heavy():
    """Two groups of equal size, so that their order changes between refits; ν is 30 and 3."""
    rng = np.random.default_rng(0)
    nu = np.repeat([30.0, 3.0], 200)[:, None]
    rows = rng.normal(size=(400, 6)) / np.sqrt(rng.chisquare(nu) / nu)
    return rows + np.repeat([0, 30], 200)[:, None]


@pytest.mark.parametrize("sharing", ["pathway", "first_layer"])
def test_separate_clusters_are_stable_and_keep_their_own_nu(light_and_heavy, sharing):
    model = RDMM((2,), (1,), nu_sharing=sharing, **QUICK).fit(light_and_heavy)
    stability = bootstrap_stability(model, light_and_heavy, 12, n_jobs=1)
    assert stability.cluster_table()["verdict"].tolist() == ["stable", "stable"]
    assert stability.jaccard.min() > 0.97 and stability.rows.mean() > 0.99
    light, heavy = (stability.nu_interval().iloc[k] for k in stability.clusters[[0, -1]])
    assert heavy["lower"] < heavy["estimate"] < heavy["upper"] < 6 < light["lower"]


def test_clusters_forced_on_one_round_cloud_are_not_stable():
    cloud = np.random.default_rng(1).normal(size=(200, 4))
    stability = bootstrap_stability(DGMM((3,), (1,), **QUICK).fit(cloud), cloud, 8, n_jobs=1)
    assert "stable" not in stability.cluster_table()["verdict"].tolist()
    assert stability.ari.mean() < 0.5
    assert stability.nu_interval().empty


def test_the_least_stable_rows_are_those_between_clusters_and_an_empty_row_has_no_score():
    rows = np.random.default_rng(2).normal(size=(300, 3)) + np.repeat([0, 2.5], 150)[:, None]
    rows[0] = np.nan
    model = RDMM((2,), (1,), **QUICK).fit(rows)
    table = bootstrap_stability(model, rows, 10, n_jobs=1).row_table()
    certainty = model.predict_proba(rows).max(axis=1)
    assert np.median(certainty[table.index[:5]]) < np.quantile(certainty, 0.1)
    assert sorted(table.index) == list(range(1, 300))


def test_a_resumed_run_on_two_processes_equals_a_plain_one(light_and_heavy, tmp_path):
    model = RDMM((2,), (1,), **QUICK).fit(light_and_heavy)
    arguments, checkpoint = (model, light_and_heavy, 5), tmp_path / "bootstrap.jsonl"
    stopped = bootstrap_stability(
        *arguments, n_jobs=1, checkpoint=checkpoint, callback=lambda progress: progress.done == 2
    )
    assert stopped.n_resamples == 2
    resumed = bootstrap_stability(*arguments, n_jobs=2, checkpoint=checkpoint)
    plain = bootstrap_stability(*arguments, n_jobs=1)
    pd.testing.assert_frame_equal(resumed.nu, plain.nu, check_exact=True)
    np.testing.assert_array_equal(resumed.rows, plain.rows)
    with pytest.raises(InputError, match="resamples"):
        bootstrap_stability(model, light_and_heavy, 1)


def test_the_interval_for_nu_holds_its_level_of_the_refits_and_verdicts_follow_the_means():
    jaccard = np.array([[1, 0.9, 0.6], [0.72, 0.78, 0.58]])
    nu = pd.DataFrame({"common": np.arange(1001.0)})
    stability = Stability(np.arange(3), np.ones(3), jaccard, np.ones(2), nu, np.array([480]), ())
    assert stability.nu_interval().loc["common"].tolist() == pytest.approx([480, 25, 975])
    assert stability.nu_interval(0.5).loc["common"].tolist() == pytest.approx([480, 250, 750])
    assert stability.cluster_table()["verdict"].tolist() == ["stable", "uncertain", "unstable"]


def test_overlap_is_the_jaccard_index_of_each_refit(monkeypatch):
    rows = np.random.default_rng(2).normal(size=(200, 3)) + np.repeat([0, 1.8], 100)[:, None]
    model, refits, fit = RDMM((2,), (1,), **QUICK).fit(rows), [], RDMM.fit
    monkeypatch.setattr(RDMM, "fit", lambda self, X, **_: refits.append(self) or fit(self, X))
    stability, original = bootstrap_stability(model, rows, 3, n_jobs=1), model.predict(rows)
    found = [refit.predict(rows) for refit in refits]
    found = np.array([f if (f == original).mean() > 0.5 else 1 - f for f in found])
    for k in range(2):
        own, theirs = original == k, found == k
        overlap = (own & theirs).sum(axis=1) / (own | theirs).sum(axis=1)
        assert stability.jaccard[:, k] == pytest.approx(overlap) and overlap.min() < 0.97
    assert stability.rows == pytest.approx((found == original).mean(axis=0))
    assert stability.nu["common"].tolist() == [refit.nu_[0] for refit in refits]


def test_the_interval_from_subsamples_undoes_their_overlap_and_the_bias():
    nu = pd.DataFrame({"common": 1 / np.array([0.235, 0.245, 0.255]), "light": [150.0, 200, 20]})
    found = Stability(
        np.arange(3), np.ones(3), np.ones((3, 3)), np.ones(3), nu, np.array([4, 100]), (), 0.8
    ).nu_interval()
    low, high = stats.t.interval(0.95, 2, loc=0.25 + 4 * 0.005, scale=0.01 * np.sqrt(4 + 16 / 3))
    assert found.loc["common"].tolist() == pytest.approx([4, 1 / high, 1 / low])
    assert found.loc["light", "upper"] == pytest.approx(200)


def test_the_interval_is_as_wide_as_the_spread_of_nu_over_new_samples():
    def draw(seed):
        rng = np.random.default_rng(seed)
        return rng.normal(size=(300, 5)) / np.sqrt(rng.chisquare(4, (300, 1)) / 4)

    fits = [RDMM((1,), (1,), **QUICK).fit(draw(seed)) for seed in range(150)]
    spread = np.std([1 / fit.nu_[0] for fit in fits])
    found = pd.concat(
        bootstrap_stability(fits[seed], draw(seed), 20, n_jobs=1).nu_interval() for seed in range(5)
    )
    # Student's 2.09 to each side, and a tenth more for a bias that 20 refits estimate.
    expected = 2 * 2.09 * 1.1 * spread
    assert (1 / found["lower"] - 1 / found["upper"]).mean() == pytest.approx(expected, rel=0.2)


def test_shuffled_rows_are_as_stable_as_they_were():
    rows = np.random.default_rng(2).normal(size=(200, 3)) + np.repeat([0, 1.8], 100)[:, None]
    order, model = np.random.default_rng(0).permutation(200), RDMM((2,), (1,), **QUICK).fit(rows)
    first, second = (bootstrap_stability(model, X, 3, n_jobs=1) for X in (rows, rows[order]))
    assert first.rows[order].tolist() == second.rows.tolist() and first.rows.min() < 1


@pytest.mark.filterwarnings("ignore::rdmm.FitWarning")
@pytest.mark.parametrize("name", ["genes.tsv", "Wine-27", "Chowdary"])
def test_wide_tables_can_be_checked(name, request):
    if name == "genes.tsv":
        data = load_dataset(SAMPLE_DATA / name, transpose=True, transform="log")
    else:
        data = real_data.load(name, request.getfixturevalue("data_dir"))
    model = RDMM(len(set(data.labels)), random_state=0).fit(data.values)
    stability = bootstrap_stability(model, data.values, 8, n_jobs=1)
    assert not stability.failures and stability.ari.mean() > 0.7
