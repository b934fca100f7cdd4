"""A row's measurements set against one pathway."""

from __future__ import annotations

import numpy as np

from rdmm.analysis.factor_scale import FactorScale
from rdmm.analysis.result import FitResult, once_per_result
from rdmm.model.moments import latent_moments, pathway_means, pathway_variances
from rdmm.model.parameters import Array
from rdmm.model.tails import tails_of


def furthest_variables(result: FitResult, rows: Array) -> tuple[Array, Array]:
    """For each of these measured rows, the column with the largest residual, and that residual."""
    columns, residuals = np.zeros(len(rows), dtype=int), np.zeros(len(rows))
    values = result.dataset.values[rows]
    # Rows with the same pathway and the same gaps share one factorisation.
    alike: dict[tuple[int, bytes], list[int]] = {}
    for i, (pathway, gaps) in enumerate(zip(result.pathways[rows], np.isnan(values), strict=True)):
        alike.setdefault((int(pathway), gaps.tobytes()), []).append(i)
    for (pathway, _), members in alike.items():
        judged = Residuals(result, values[members], pathway)
        worst = np.abs(judged.residuals).argmax(axis=1)
        columns[members] = judged.columns[worst]
        residuals[members] = judged.residuals[np.arange(len(members)), worst]
    return columns, residuals


class Residuals:
    """A row (p,), or rows (n, p) with the same gaps, against one pathway."""

    def __init__(self, result: FitResult, values: Array, pathway: int) -> None:
        self.result, self.values, self.pathway = result, values, pathway
        self.columns = np.flatnonzero(~np.isnan(np.atleast_2d(values)[0]))
        self.nu = float(result.parameters.nu[pathway])
        self.tails = tails_of(self.nu)
        self.cluster = pathway * result.n_clusters // len(result.parameters.nu)
        centres, _, roots = pathway_shapes(result)
        first = result.parameters.layers[0]
        self.centre = centres[pathway]
        self.factors = first.loadings[self.cluster] @ roots[pathway]
        self.loadings = first.loadings[self.cluster, self.columns]
        self.noise = first.noise[self.cluster, self.columns]
        if first.has_full_noise:
            self.noise = self.noise[:, self.columns]
        self.scale = FactorScale(self.noise, self.factors[self.columns])
        whitened = self.scale.whiten((values - self.centre)[..., self.columns])
        ties = result.parameters.ties
        self.tie_distance: Array | float = 0.0
        if ties is not None:
            variances = ties.variances_of(np.atleast_2d(values)).reshape(values.shape)
            self.tie_distance = variances[..., self.columns] @ self.scale.noise_precisions
        self.distance = (whitened**2).sum(axis=-1) + self.tie_distance
        self.gradient = self.scale.functionals(whitened)
        self.precisions = self.scale.precision_diagonal()
        self.residuals = self.gradient / np.sqrt(self.precisions)

    def expected(self) -> Array:
        """Each cell's mean given the row's other values, shape (p,)."""
        expected = self.centre + self.factors @ (self.gradient @ self.factors[self.columns])
        first = self.result.parameters.layers[0]
        if first.has_full_noise:
            expected += first.noise[self.cluster][:, self.columns] @ self.gradient
        expected[self.columns] = self.values[self.columns] - self.gradient / self.precisions
        return np.asarray(expected)


@once_per_result
def pathway_shapes(result: FitResult) -> tuple[Array, Array, Array]:
    """By pathway: the centre, each variable's spread, and a root of the first latent scale."""
    parameters = result.parameters
    roots = np.linalg.cholesky(latent_moments(parameters, 1)[1])
    return pathway_means(parameters), np.sqrt(pathway_variances(parameters)), roots
