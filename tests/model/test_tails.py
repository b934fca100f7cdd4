"""Each kind of tails against SciPy's distributions of W."""

import numpy as np
import pytest
from scipy import stats

from rdmm.model.parameters import Architecture
from rdmm.model.sharing import NU_SHARINGS
from rdmm.model.tails import tails_of

DISTANCES, P = np.array([[[0.5, 6.0, 80.0]]]), 6


def test_given_a_row_w_is_gamma():
    tails, shares = tails_of(np.full((1, 1, 1), 4.0)), np.array([[[0.2, 1.0, 0.7]]])
    posteriors = [stats.gamma((4 + P) / 2, scale=2 / (4 + d)) for d in DISTANCES.ravel()]
    assert tails.precision_means(DISTANCES, P).ravel() == pytest.approx(
        [w.mean() for w in posteriors]
    )
    term = tails.log_kernel(DISTANCES, P)[1]
    assert tails.log_precision_sums(shares, shares.sum(axis=2), term, P).item() == pytest.approx(
        shares.ravel() @ [w.expect(np.log) for w in posteriors]
    )
    draws = tails.draw_precisions(np.full((1, 1, 3000), 80.0), P, np.random.default_rng(0))
    assert stats.kstest(draws.ravel(), posteriors[2].cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("name", "groups", "last", "owner"),
    [
        ("common", [0] * 6, "common", 0),
        ("first_layer", [0, 0, 0, 3, 3, 3], "cluster 2", 1),
        ("pathway", [0, 1, 2, 3, 4, 5], "pathway 6", 2),
    ],
)
def test_which_pathways_share_nu(name, groups, last, owner):
    sharing, shape = NU_SHARINGS[name], Architecture((2, 3), (2, 1))
    assert sharing.groups(shape).tolist() == groups
    assert (sharing.count(shape), sharing.names(shape)[-1]) == (len(set(groups)), last)
    assert sharing.owners(shape, np.array([[0, 0, 0.4, 0.2, 0.2, 0.2]])).tolist() == [owner]
