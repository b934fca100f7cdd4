import numpy as np
import pytest
from scipy.special import softmax

from rdmm.fitting.em.exact import exact_regressions, exact_sums
from rdmm.fitting.em.stochastic import stochastic_regressions, stochastic_sums
from rdmm.model.blocks import iter_blocks
from rdmm.model.posterior import Evaluator
from rdmm.model.sampling import sample
from tests.models import SHAPES, naive_posterior, random_model


def prepared(shape, kind):
    model = random_model(*shape, full=kind == "full")
    rng = np.random.default_rng(2)
    rows = sample(model, 40, rng)[0]
    if kind == "gaps":
        rows[rng.random(rows.shape) < 0.15] = np.nan
    return model, rows, Evaluator(model), list(iter_blocks(rows, model.architecture))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["diagonal", "full"])
def test_exact_moments_equal_gaussian_conditioning(shape, kind):
    model, rows, evaluator, blocks = prepared(shape, kind)
    size = 7 + sum(shape[1])
    moments = np.zeros((len(model.nu), size, size))  # Σ τ E[W v vᵀ] for v = (1, y, z¹, …, zʰ)
    for row in rows:
        posterior = list(naive_posterior(model, row))
        shares = softmax([item[0] for item in posterior])
        for s, (_, w, mean, covariance) in enumerate(posterior):
            stacked = np.concatenate([[1], row, mean])
            moments[s] += shares[s] * w * np.outer(stacked, stacked)
            moments[s, 7:, 7:] += shares[s] * covariance
    edges = np.cumsum([1, 6, *shape[1]])
    for i, found in enumerate(exact_regressions(evaluator, exact_sums(evaluator, blocks))):
        outputs, inputs = range(edges[i], edges[i + 1]), [0, *range(edges[i + 1], edges[i + 2])]
        for k in range(shape[0][i]):
            total = moments[model.architecture.pathways[:, i] == k].sum(axis=0)
            squares = total[np.ix_(outputs, outputs)]
            assert found.gram[k, 0] == pytest.approx(total[np.ix_(inputs, inputs)])
            assert found.cross[k] == pytest.approx(total[np.ix_(inputs, outputs)])
            assert found.squares[k] == pytest.approx(
                squares if kind == "full" else np.diag(squares)
            )


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["diagonal", "full", "gaps"])
def test_many_stochastic_steps_approach_the_exact_one(shape, kind):
    _, _, evaluator, blocks = prepared(shape, kind)
    exact = exact_regressions(evaluator, exact_sums(evaluator, blocks))

    def error(n_draws):
        sums = stochastic_sums(evaluator, blocks, n_draws, np.random.default_rng(0))
        return max(
            np.linalg.norm(getattr(drawn, name) - array) / np.linalg.norm(array)
            for drawn, limit in zip(stochastic_regressions(evaluator, sums), exact, strict=True)
            for name, array in vars(limit).items()
        )

    assert error(1500) < 0.015 < error(1)
