"""The latent profile model, and a table of one measurement."""

import io

import numpy as np
import pytest
from sklearn.mixture import GaussianMixture

from rdmm import DGMM, RDMM, InputError, load
from tests.models import blobs

X, LABELS = blobs(nu=30)


@pytest.mark.parametrize(("noise", "peers"), [("diagonal", "diag"), ("full", "full")])
def test_without_factors_or_prior_a_dgmm_is_scikit_learns_mixture(noise, peers):
    model = DGMM(3, (0,), noise=noise, prior_rows=0, tol=1e-9, random_state=0).fit(X)
    peer = GaussianMixture(3, covariance_type=peers, tol=1e-9, random_state=0).fit(X)
    assert model.score_samples(X) == pytest.approx(peer.score_samples(X), abs=1e-3)
    assert model.bic(X) == pytest.approx(peer.bic(X))


@pytest.mark.parametrize("clusters", [2, "auto"])
def test_one_measurement_gives_back_its_mixture_of_ts(clusters):
    rng = np.random.default_rng(0)
    column = np.where(rng.random(4000) < 0.7, 0, 12) + rng.standard_t(4, 4000)
    model = RDMM(clusters, random_state=0).fit(column[:, None])
    assert model.weights_ == pytest.approx([0.7, 0.3], abs=0.02)
    assert model.means_[:, 0] == pytest.approx([0, 12], abs=0.1)
    assert model.nu_ == pytest.approx(4, abs=0.7)
    model.save(file := io.BytesIO())
    assert load(file).predict([[1.0], [11.0]]).tolist() == [0, 1]


def test_a_layer_without_factors_can_have_none_below_it():
    with pytest.raises(InputError, match="0"):
        RDMM((2, 2), (1, 0)).fit(X)
