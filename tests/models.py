"""Random models, and a naive account of them to test the engine against."""

import itertools

import numpy as np
import pandas as pd
from scipy import optimize, stats
from scipy.linalg import block_diag

from rdmm.model.parameters import Layer, Parameters

SHAPES = [((3,), (2,)), ((2, 3), (3, 2)), ((2, 2, 2), (4, 2, 1))]


def random_model(components, dims, *, p=6, full=False, gaussian=False, seed=0):
    rng = np.random.default_rng(seed)
    layers = []
    for k, d, r in zip(components, (p, *dims), dims, strict=False):
        noise = rng.uniform(0.3, 1.0, (k, d))
        if full:
            root = rng.normal(size=(k, d, d)) / 3
            noise = root @ root.mT + noise[:, :, None] * np.eye(d)
        weights = rng.dirichlet(np.full(k, 10.0))
        layers.append(
            Layer(weights, 2 * rng.normal(size=(k, d)), rng.normal(size=(k, d, r)), noise)
        )
    nu = rng.uniform(3, 9, np.prod(components))
    return Parameters(tuple(layers), np.full_like(nu, np.inf) if gaussian else nu)


def joint_moments(model):
    """For each pathway: its weight, and the mean and scale of (y, z¹, …, zʰ) as one vector."""
    sizes = [layer.means.shape[1] for layer in model.layers] + [model.layers[-1].loadings.shape[2]]
    edges = np.cumsum([0, *sizes])
    for route in itertools.product(*(range(len(layer.weights)) for layer in model.layers)):
        steps = list(zip(model.layers, route, strict=True))
        links = np.zeros((edges[-1], edges[-1]))
        for i, (layer, k) in enumerate(steps):
            links[edges[i] : edges[i + 1], edges[i + 1] : edges[i + 2]] = layer.loadings[k]
        solve = np.linalg.inv(np.eye(edges[-1]) - links)
        mean = np.concatenate([layer.means[k] for layer, k in steps] + [np.zeros(sizes[-1])])
        noise = block_diag(*(layer.noise_matrices[k] for layer, k in steps), np.eye(sizes[-1]))
        yield (
            np.prod([layer.weights[k] for layer, k in steps]),
            solve @ mean,
            solve @ noise @ solve.T,
        )


def naive_posterior(model, row):
    """For each pathway: log joint density, E[W], and the latent mean and covariance at W = 1."""
    seen, p = np.flatnonzero(~np.isnan(row)), len(row)
    for (weight, mean, scale), nu in zip(joint_moments(model), model.nu, strict=True):
        own, cross, gap = scale[np.ix_(seen, seen)], scale[p:, seen], row[seen] - mean[seen]
        if np.isinf(nu):
            density, w = stats.multivariate_normal(mean[seen], own), 1.0
        else:
            density = stats.multivariate_t(mean[seen], own, df=nu)
            w = (nu + len(seen)) / (nu + gap @ np.linalg.solve(own, gap))
        gain = cross @ np.linalg.inv(own)
        log_joint = np.log(weight) + density.logpdf(row[seen])
        yield log_joint, w, mean[p:] + gain @ gap, scale[p:, p:] - gain @ cross.T


def naive_penalty(model, prior_rows):
    """The prior's penalty as docs/model.md writes it, made least by a general optimiser."""
    p = model.n_features
    scales = [scale[:p, :p] for _, _, scale in joint_moments(model)]
    share, lower = len(model.layers[0].weights) / len(scales), np.tril_indices(p)
    unit = np.linalg.cholesky(np.mean(scales, axis=0))

    def divergence(one, other):
        ratio = np.linalg.solve(other, one)
        return (ratio.trace() - p - np.linalg.slogdet(ratio)[1]) / 2

    def penalty(point):
        root = np.eye(p)
        root[lower] += point[len(scales) :]
        shape = unit @ root @ root.T @ unit.T
        return share * sum(
            prior_rows * divergence(np.exp(log_volume) * shape, scale)
            + 2 * divergence(shape, scale)
            for log_volume, scale in zip(point, scales, strict=False)
        )

    return optimize.minimize(penalty, np.zeros(len(scales) + len(lower[0]))).fun


def blobs(n=240, p=6, k=3, seed=0, nu=5):
    """Well separated heavy-tailed clusters with one shared factor, and their labels."""
    rng = np.random.default_rng(seed)
    labels = np.arange(n) % k
    spread = rng.normal(size=(n, 1)) * rng.normal(size=p) + rng.normal(size=(n, p))
    spread /= np.sqrt(rng.chisquare(nu, (n, 1)) / nu)
    return 7 * rng.normal(size=(k, p))[labels] + spread, labels


# By cluster, the chances of each level. The coin is the same in both.
CHANCES = {
    "colour": (("blue", "green", "red"), [[0.7, 0.25, 0.05], [0.1, 0.2, 0.7]]),
    "member": (("no", "yes"), [[0.15, 0.85], [0.9, 0.1]]),
    "size": (("large", "small"), [[0.8, 0.2], [0.1, 0.9]]),
    "coin": (("heads", "tails"), [[0.5, 0.5], [0.5, 0.5]]),
}


def mixed_table(n=600, p=3, gaps=0.0, seed=0):
    """Clusters of 60% and 40%: t₅ measurements about 0 and 2, then the categories above."""
    rng = np.random.default_rng(seed)
    labels = (rng.random(n) < 0.4).astype(int)
    noise = rng.normal(size=(n, 1)) * 0.6 + rng.normal(size=(n, p)) * 0.8
    values = 2.0 * labels[:, None] + noise / np.sqrt(rng.chisquare(5, (n, 1)) / 5)
    frame = pd.DataFrame(values, columns=[f"x{j + 1}" for j in range(p)])
    for name, (levels, chances) in CHANCES.items():
        codes = (rng.random((n, 1)) > np.cumsum(chances, axis=1)[labels]).sum(axis=1)
        frame[name] = np.array(levels)[codes]
    return frame.mask(rng.random(frame.shape) < gaps), labels
