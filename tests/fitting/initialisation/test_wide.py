"""Wide tables in one unit."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score as ari

from rdmm import RDMM
from rdmm.fitting.initialisation.partitions import consensus

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def test_the_consensus_keeps_a_small_group_beside_a_large_one():
    rng, labels = np.random.default_rng(0), np.repeat([0, 1, 2], [60, 10, 6])
    rows = rng.normal(0, 0.6, (3, 300))[labels] + rng.normal(size=(76, 300))
    assert ari(labels, consensus(rows, 3, rng)) == 1


def test_with_a_shared_unit_faint_variables_do_not_outvote_strong_ones():
    rng = np.random.default_rng(0)
    labels, batch = np.arange(60) % 2, np.arange(60) // 30
    strong = np.outer(labels, rng.normal(0, 2, 150)) + rng.normal(size=(60, 150))
    faint = np.outer(batch, rng.normal(0, 3, 300)) + rng.normal(size=(60, 300))
    rows = np.hstack([strong, 0.02 * faint])
    assert ari(batch, RDMM(2, random_state=0).fit_predict(rows)) == 1
    assert ari(labels, RDMM(2, shared_unit=True, random_state=0).fit_predict(rows)) == 1


def test_with_a_shared_unit_nu_is_estimated_and_follows_the_tails():
    def fit(nu, **options):
        rng = np.random.default_rng(0)
        factor = 0.4 * np.outer(rng.normal(size=60), rng.normal(size=1000))
        noise = (factor + rng.normal(size=(60, 1000))) / np.sqrt(rng.chisquare(nu, (60, 1)) / nu)
        rows = np.outer(np.arange(60) % 2, rng.normal(0, 0.5, 1000)) + noise
        return RDMM((2,), (1,), random_state=0, **options).fit(rows)

    assert fit(4).nu_[0] > 60
    heavy, light = (fit(nu, shared_unit=True) for nu in (4, 30))
    assert 3 < heavy.nu_[0] < 12 and 30 < light.nu_[0] < 150
    assert not heavy.degenerate_ and heavy.nu_bounds_ == (2.05, 200)
