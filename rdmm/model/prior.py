"""The prior that draws each pathway's scale matrix Σ towards a shared shape P.

It acts as imaginary Gaussian rows in every cluster, divided equally among its pathways: m with the
scale vP, where the volume v is the pathway's own, and two with a volume u that all pathways share.
So each cluster costs the objective

    m KL(vP ‖ Σ) + 2 KL(uP ‖ Σ),

where KL is the divergence between centred Gaussians, and P, u and every v are chosen to make the
cost least. It is zero when all the Σ are equal, and no change of the columns' units alters it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdmm.model.parameters import Array
from rdmm.model.posterior import Evaluator

# Without these, a cluster that shrinks onto a single row gains without limit. One breaks even.
ROWS_OF_COMMON_VOLUME = 2.0


@dataclass(frozen=True, eq=False)
class ImaginaryRows:
    """What the prior adds to K clusters of T pathways each, centred on each pathway's mean.

    Attributes
    ----------
    count : the rows in each pathway
    volumes : (K, T) their scale matrix is this times P
    squares : (p,) the diagonal of P, or (p, p) all of it for full noise
    cross : (K, T, r, p) B P, where B takes a centred row to the posterior mean of its factors
    gram : (K, T, r, r) B P Bᵀ
    penalty : what they take from the log-likelihood
    """

    count: float
    volumes: Array
    squares: Array
    cross: Array
    gram: Array
    penalty: float


def imagine_rows(evaluator: Evaluator, n_rows: float, volumes: Array | None) -> ImaginaryRows:
    """Find the best P for these volumes, and then the best volumes for that P.

    Neither step can raise the penalty, so EM hands the volumes on from one iteration to the next.
    At the first there are none, and each pathway's own determinant stands in.
    """
    first, conditional = evaluator.parameters.layers[0], evaluator.conditionals[0]
    n_features, roots = first.means.shape[1], conditional.whitening[:, :, 1:, 1:]
    log_dets = evaluator.log_dets.reshape(roots.shape[:2])
    if volumes is None:
        volumes = np.exp(log_dets / n_features)

    # By Woodbury's identity, Σ⁻¹ = Ψ⁻¹ − GᵀG. The best P is the inverse of the mean of v Σ⁻¹.
    factors = roots @ conditional.projection[:, None, 1:, 1:]
    inverse_noise = np.linalg.inv(first.noise) if first.has_full_noise else 1 / first.noise
    flat_noise = inverse_noise.reshape(len(volumes), -1)
    shares = volumes / volumes.size
    squares, products, log_det = _invert(
        (shares.sum(axis=1) @ flat_noise).reshape(inverse_noise.shape[1:]),
        factors.reshape(-1, n_features),
        shares.repeat(roots.shape[2]),
    )
    products = products.reshape(factors.shape)
    explained = products @ factors.mT
    traces = (flat_noise @ squares.ravel())[:, None] - explained.trace(axis1=2, axis2=3)

    # The best v is p / tr(Σ⁻¹P), and the best u is p over the mean of those traces.
    own, common = n_features / traces, n_features * traces.size / traces.sum()
    total = n_rows + ROWS_OF_COMMON_VOLUME
    log_volumes = n_rows * np.log(own) + ROWS_OF_COMMON_VOLUME * np.log(common)
    divergences = total * (log_dets - log_det) - n_features * log_volumes
    n_branches = volumes.shape[1]
    return ImaginaryRows(
        total / n_branches,
        (n_rows * own + ROWS_OF_COMMON_VOLUME * common) / total,
        squares,
        roots.mT @ products,
        roots.mT @ explained @ roots,
        float(divergences.sum()) / (2 * n_branches),
    )


def _invert(base: Array, factors: Array, weights: Array) -> tuple[Array, Array, float]:
    """Of P = (base − Gᵀ diag(weights) G)⁻¹: P in the form of ``base``, G P, and log |P|.

    ``base`` is a matrix or a diagonal. A diagonal one is expanded to p × p only if G is as large.
    """
    if base.ndim == 2 or len(base) <= len(factors):
        precision = (base if base.ndim == 2 else np.diag(base)) - (factors.T * weights) @ factors
        shape = np.linalg.inv(precision)
        squares = shape if base.ndim == 2 else shape.diagonal()
        return squares, factors @ shape, -np.linalg.slogdet(precision)[1]
    scaled = factors / base
    core = np.eye(len(factors)) - weights[:, None] * (scaled @ factors.T)
    products = np.linalg.inv(core.T) @ scaled
    squares = 1 / base + weights @ (scaled * products)
    return squares, products, -np.log(base).sum() - np.linalg.slogdet(core)[1]
