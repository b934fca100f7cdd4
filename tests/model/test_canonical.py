from dataclasses import replace

import numpy as np
import pytest

from rdmm.model.canonical import align, canonical_form, information
from rdmm.model.counting import count_parameters
from rdmm.model.inference import infer
from rdmm.model.moments import pathway_distributions
from rdmm.model.sampling import sample
from tests.models import SHAPES, random_model


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("full", [False, True])
def test_canonical_form_and_alignment_keep_the_density(shape, full):
    model = random_model(*shape, full=full)
    rows = sample(model, 50, np.random.default_rng(0))[0]
    canonical = canonical_form(model)
    for same in canonical, align(model, random_model(*shape, full=full, seed=1)):
        assert infer(same, rows).log_density == pytest.approx(infer(model, rows).log_density)
    assert all((np.diff(layer.weights) <= 0).all() for layer in canonical.layers)
    for matrix in information(canonical.layers[-1]):
        assert matrix == pytest.approx(np.diag(np.sort(np.diag(matrix))[::-1]), abs=1e-9)


def test_relabelled_and_rescaled_models_share_one_canonical_form():
    model = random_model((2, 3), (3, 2))
    scale = np.array([2.0, -0.5, 3.0])
    first, second = model.layers
    other = model.with_layer(0, replace(first, loadings=first.loadings / scale))
    other = other.with_layer(1, second.map_outputs(scale)).select(1, np.array([2, 0, 1]))
    for a, b in zip(canonical_form(model).layers, canonical_form(other).layers, strict=True):
        for name, array in vars(a).items():
            assert getattr(b, name) == pytest.approx(array)


@pytest.mark.parametrize("shape", [*SHAPES, ((1,), (2,)), ((2, 1), (3, 1)), ((1, 2), (4, 2))])
@pytest.mark.parametrize("noise", ["diagonal", "full"])
def test_parameter_count_is_the_rank_of_the_jacobian(shape, noise):
    model = random_model(*shape, p=7, full=noise == "full")
    derivatives = []
    for index, layer in enumerate(model.layers):
        for name in ("means", "loadings", "noise"):
            for cell in np.ndindex(getattr(layer, name).shape):
                nudged = getattr(layer, name).astype(complex)
                nudged[cell] += 1e-30j  # the complex step gives a derivative without rounding
                flat = pathway_distributions(
                    model.with_layer(index, replace(layer, **{name: nudged}))
                )
                moments = [flat.means.imag, (flat.scales + flat.scales.mT).imag]
                derivatives.append(1e30 * np.concatenate(moments, axis=None))
    n_weights = sum(k - 1 for k in shape[0])
    expected = np.linalg.matrix_rank(np.array(derivatives), rtol=1e-11) + n_weights
    assert count_parameters(model.architecture, 7, noise, n_nu=0) == expected
