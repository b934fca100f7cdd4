import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp, softmax

from rdmm.model.inference import impute, infer, latent_means
from rdmm.model.moments import pathway_distributions
from rdmm.model.sampling import sample
from tests.models import SHAPES, joint_moments, naive_posterior, random_model


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("gaussian", [False, True])
@pytest.mark.parametrize("kind", ["diagonal", "full", "gaps"])
def test_density_and_posteriors_equal_scipy_and_brute_force(shape, gaussian, kind):
    model = random_model(*shape, full=kind == "full", gaussian=gaussian)
    rng = np.random.default_rng(1)
    rows = sample(model, 12, rng)[0]
    if kind == "gaps":
        rows[:, 1:][rng.random((12, 5)) < 0.3] = np.nan
    found = infer(model, rows)
    latents = np.hstack([latent_means(model, rows, 1 + i) for i in range(len(shape[0]))])
    for i, row in enumerate(rows):
        log_joint, w, means, _ = map(np.array, zip(*naive_posterior(model, row), strict=True))
        shares = softmax(log_joint)
        assert found.log_density[i] == pytest.approx(logsumexp(log_joint), abs=1e-8)
        assert found.responsibilities[i] == pytest.approx(shares, abs=1e-8)
        assert found.precision_weights[i] == pytest.approx(shares @ w)
        assert latents[i] == pytest.approx(shares @ means, abs=1e-8)


@pytest.mark.parametrize("shape", SHAPES)
def test_pathway_distributions_equal_the_joint_moments(shape):
    model = random_model(*shape)
    flat = pathway_distributions(model)
    for s, (weight, mean, scale) in enumerate(joint_moments(model)):
        assert flat.weights[s] == pytest.approx(weight)
        assert flat.means[s] == pytest.approx(mean[:6])
        assert flat.scales[s] == pytest.approx(scale[:6, :6])


def test_imputation_is_the_conditional_mean():
    model = random_model(*SHAPES[1])
    row = np.array([1.0, np.nan, -2.0, 0.5, np.nan, 3.0])
    seen = ~np.isnan(row)
    shares = softmax([item[0] for item in naive_posterior(model, row)])
    flat = pathway_distributions(model)
    guesses = [
        mean + scale[:, seen] @ np.linalg.solve(scale[seen][:, seen], (row - mean)[seen])
        for mean, scale in zip(flat.means, flat.scales, strict=True)
    ]
    assert impute(model, row[None])[0] == pytest.approx(shares @ guesses)


def test_a_row_without_values_keeps_the_prior():
    model = random_model(*SHAPES[1])
    found = infer(model, np.full((1, 6), np.nan))
    assert found.log_density[0] == pytest.approx(0, abs=1e-9)
    assert found.responsibilities[0] == pytest.approx(model.pathway_weights)


@pytest.mark.parametrize("full", [False, True])
def test_sampled_distances_follow_the_f_distribution(full):
    model = random_model(*SHAPES[1], full=full)
    rows, pathways = sample(model, 6000, np.random.default_rng(0))
    distances = infer(model, rows).distances[np.arange(6000), pathways]
    assert stats.kstest(stats.f.cdf(distances / 6, 6, model.nu[pathways]), "uniform").pvalue > 0.01
    assert np.bincount(pathways) / 6000 == pytest.approx(model.pathway_weights, abs=0.02)
