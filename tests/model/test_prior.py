import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from rdmm import DGMM, RDMM, InputError
from rdmm.model.posterior import Evaluator
from rdmm.model.prior import imagine_rows
from tests.models import SHAPES, blobs, naive_penalty, random_model


def penalty(model, prior_rows):
    """Once the volumes have settled, as they do along EM."""
    volumes, found = None, []
    for _ in range(200):
        rows = imagine_rows(Evaluator(model), prior_rows, volumes)
        volumes, found = rows.volumes, [*found, rows.penalty]
    assert np.diff(found).max() < 1e-9
    return found[-1]


# Two factors in all are fewer than the variables, which is the case that needs no p × p matrix.
@pytest.mark.parametrize("shape", [*SHAPES, ((2,), (1,)), ((3,), (0,))])
@pytest.mark.parametrize("full", [False, True])
def test_the_penalty_is_the_least_sum_of_divergences(shape, full):
    model = random_model(*shape, full=full)
    assert penalty(model, 25) == pytest.approx(naive_penalty(model, 25), rel=1e-5)


def test_equal_scales_cost_nothing_and_no_change_of_units_alters_the_penalty():
    model = random_model((3,), (2,))
    layer = model.layers[0]
    alike = replace(layer.select(np.zeros(3, dtype=int)), means=layer.means)
    assert penalty(model.with_layer(0, alike), 25) == pytest.approx(0, abs=1e-9)
    rescaled = layer.map_outputs(10.0 ** np.arange(-3, 3), np.ones(6))
    assert penalty(model.with_layer(0, rescaled), 25) == pytest.approx(penalty(model, 25))


def test_a_wide_table_needs_no_square_matrix():
    evaluator = Evaluator(random_model((2, 2), (3, 1), p=3000))
    tracemalloc.start()
    imagine_rows(evaluator, 25, None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3000**2


@pytest.mark.parametrize("algorithm", ["sem", "mcem", "em"])
@pytest.mark.parametrize("kind", [RDMM, DGMM])
def test_a_stronger_prior_makes_shapes_more_alike_and_leaves_the_volumes_apart(kind, algorithm):
    rng, labels = np.random.default_rng(0), np.arange(600) % 2
    rows = rng.normal(size=(600, 2)) * np.array([[2, 1], [3, 6]])[labels] + 60 * labels[:, None]
    elongations = []
    for prior_rows in (0, 300, 30_000):
        model = kind((2,), (0,), algorithm=algorithm, polish=False, prior_rows=prior_rows)
        model.set_params(init=labels, random_state=0, estimate="average", tol=1e-3).fit(rows)
        small, large = np.log(model.layers_[0].noise[np.argsort(model.means_[:, 0])])
        elongations.append(np.diff(large - small)[0])
        assert (large - small).mean() == pytest.approx(np.log(9), abs=0.25)
        assert model.log_likelihood_ == pytest.approx(model.score_samples(rows).sum())
    # With as many imaginary rows as real ones, about half of the difference is left.
    assert elongations == pytest.approx([np.log(16), np.log(16) / 2, 0], abs=0.3)


@pytest.mark.filterwarnings("ignore::rdmm.FitWarning")
@pytest.mark.parametrize(("n", "p", "expected"), [(240, 6, 60), (30, 40, 100)])
def test_the_default_strength_follows_the_tables_size(n, p, expected):
    assert RDMM(3, random_state=0).fit(blobs(n, p)[0]).prior_rows_ == expected


def test_a_negative_strength_is_refused():
    with pytest.raises(InputError, match="prior_rows cannot be -1"):
        RDMM(prior_rows=-1).fit(blobs()[0])
