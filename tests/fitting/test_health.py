import math

import numpy as np
import pytest

from rdmm import DGMM, RDMM, FitWarning
from rdmm.model.parameters import Parameters
from tests.models import blobs, random_model

X, LABELS = blobs()


def test_a_given_start_whose_cluster_is_empty_is_called_degenerate():
    good = RDMM((3,), (1,), random_state=0).fit(X).parameters_
    first = good.layers[0].select(np.arange(3))
    first.means[2] += 1e4
    with pytest.warns(FitWarning, match="holds only about 0 row"):
        model = DGMM((3,), (1,), init=Parameters((first,), good.nu), random_state=0).fit(X)
    assert model.degenerate_


def test_three_rows_can_be_fitted_exactly_by_two_factors_but_not_under_the_prior():
    rows, labels = np.r_[X[LABELS == 0], X[:3] + 1e3], np.arange(83) >= 80
    with pytest.warns(FitWarning) as caught:
        free = DGMM((2,), (2,), init=labels, prior_rows=0, algorithm="em").fit(rows)
        held = DGMM((2,), (2,), init=labels, algorithm="em").fit(rows)
    assert free.degenerate_ and any("fits exactly" in str(note.message) for note in caught)
    assert not held.degenerate_
    assert free.layers_[0].noise[1].max() < 0.01 < 0.1 < held.layers_[0].noise[1].min()


def test_an_empty_component_of_a_deeper_layer_is_owned_up_to():
    start = random_model((1, 3), (3, 1), gaussian=True)
    start.layers[1].means[1] += 1e4
    with pytest.warns(FitWarning, match="1 component.* of layer 2 hold no rows"):
        DGMM((1, 3), (3, 1), init=start, algorithm="em", max_iter=1).fit(X)


@pytest.mark.parametrize(("prior_rows", "n_exact"), [(0, 2 + 2 * 2), (300, 2 + 2)])
def test_on_a_wide_table_nu_is_held_where_a_collapse_gains_nothing(prior_rows, n_exact):
    rows, labels = blobs(n=40, p=300, k=2, nu=3)
    share = 1.1 * n_exact / 40
    least = math.ceil((share * 300 - 2) / (1 - share))
    with pytest.warns(FitWarning, match=f"kept at {least} or above"):
        model = RDMM((2,), (2,), init=labels, tol=1e-3, prior_rows=prior_rows).fit(rows)
    assert model.nu_ == pytest.approx(least) and not model.degenerate_
