import math
from dataclasses import replace

import numpy as np
import pytest

from rdmm import DGMM, RDMM, FitWarning
from rdmm.analysis import adjusted_rand_index
from rdmm.fitting import repair
from rdmm.fitting.health import has_halo
from rdmm.model.moments import pathway_distributions
from rdmm.model.parameters import Layer, Parameters
from rdmm.model.sampling import sample
from tests.models import blobs, random_model

X, LABELS = blobs()


def test_a_dead_component_is_restarted_and_the_user_is_told():
    good = RDMM((3,), (1,), random_state=0).fit(X).parameters_
    first = good.layers[0].select(np.arange(3))
    first.means[2] += 1e4
    with pytest.warns(FitWarning, match="restarted"):
        model = DGMM((3,), (1,), init=Parameters((first,), good.nu), random_state=0).fit(X)
    assert adjusted_rand_index(LABELS, model.predict(X)) > 0.9


def test_a_nearly_empty_pathway_shares_its_nu():
    with pytest.warns(FitWarning, match="ν of their own"):
        model = RDMM((3, 4), (2, 1), nu_sharing="pathway", random_state=0).fit(X[:75])
    assert len(set(model.nu_)) < 12


def test_a_cluster_that_fits_its_rows_exactly_is_called_degenerate():
    rows = np.r_[X[LABELS == 0], X[:2] + 1e3]
    with pytest.warns(FitWarning) as caught:
        model = DGMM((2,), (2,), init=np.arange(82) >= 80, max_iter=0).fit(rows)
    assert model.degenerate_
    assert "fits exactly" in str(caught[-1].message)


@pytest.mark.parametrize(("layer", "left"), [(0, (2, 3)), (1, (3, 2))])
def test_a_component_that_stays_empty_is_removed_with_its_nu(layer, left, monkeypatch):
    monkeypatch.setattr(repair, "_MAX_RESTARTS", 0)
    start = replace(random_model((3, 3), (3, 1)), nu=np.full(9, 50.0))
    truth = start.select(layer, np.array([0, 2]))
    rows = sample(truth, 1500, np.random.default_rng(0))[0]
    start.layers[layer].means[1] += 1e4
    with pytest.warns(FitWarning, match=f"1 component.* of layer {layer + 1} .* were removed"):
        model = RDMM((3, 3), (3, 1), init=start, nu_sharing="first_layer", algorithm="em").fit(rows)
    asked = RDMM(left, (3, 1), init=truth, nu_sharing="first_layer", algorithm="em").fit(rows)
    assert model.architecture_.n_components == left and not model.degenerate_
    assert model.n_parameters_ == asked.n_parameters_
    assert model.log_likelihood_ == pytest.approx(asked.log_likelihood_, abs=1)
    assert adjusted_rand_index(asked.predict_pathway(rows), model.predict_pathway(rows)) > 0.95


def test_splitting_the_heaviest_component_keeps_its_mean_and_covariance():
    model = random_model((2,), (2,), gaussian=True)
    model = model.with_layer(0, replace(model.layers[0], weights=np.array([1.0, 0.0])))
    before, after = map(pathway_distributions, (model, repair._split_heaviest(model, 0, 1, 0)))
    offset = after.means[0] - before.means[0]
    assert after.weights == pytest.approx([0.5, 0.5]) and np.linalg.norm(offset) > 1
    assert after.means.mean(axis=0) == pytest.approx(before.means[0])
    assert after.scales.mean(axis=0) + np.outer(offset, offset) == pytest.approx(before.scales[0])


def test_a_split_takes_no_weight_from_the_other_components():
    model = random_model((3,), (2,))
    model = model.with_layer(0, replace(model.layers[0], weights=np.array([0.6, 0.4, 0.0])))
    split = repair._split_heaviest(model, 0, 2, 0)
    assert split.layers[0].weights == pytest.approx([0.3, 0.4, 0.3])


def test_on_a_wide_table_nu_is_held_where_a_collapse_gains_nothing():
    rows, labels = blobs(n=40, p=300, k=2, nu=3)
    share = 1.1 * (2 + 1) / 20
    least = math.ceil((share * 300 - 2) / (1 - share))
    with pytest.warns(FitWarning, match=f"kept at {least} or above"):
        model = RDMM((2,), (2,), init=labels, algorithm="em").fit(rows)
    assert model.nu_ == pytest.approx(least) and not model.degenerate_


@pytest.mark.parametrize(
    ("distance", "noise", "expected"), [(0, 2.0, True), (0, 1.2, False), (1, 2.0, False)]
)
def test_a_halo_has_the_same_centre_and_much_more_noise(distance, noise, expected):
    means, noises = np.outer([0, distance], np.ones(6)), np.outer([1, noise], np.ones(6))
    layer = Layer(np.full(2, 0.5), means, np.zeros((2, 6, 1)), noises)
    assert has_halo(Parameters((layer,), np.full(2, 5.0))) is expected
