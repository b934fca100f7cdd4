"""What a fitted RDMM or DGMM says about rows: clusters, latent vectors, weights and scores."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    DensityMixin,
    TransformerMixin,
)
from sklearn.utils.validation import check_is_fitted, validate_data

from rdmm.errors import InputError
from rdmm.fitting.screening import check_finite
from rdmm.model import inference
from rdmm.model.parameters import Array, Parameters


class FittedMixture(ClassNamePrefixFeaturesOutMixin, TransformerMixin, DensityMixin, BaseEstimator):
    """Every method takes X with NaN in its gaps, and answers in its units."""

    parameters_: Parameters
    n_parameters_: int

    def predict(self, X: ArrayLike) -> Array:
        """Each row's most probable first-layer cluster.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples,)
            Clusters, from 0 for the largest.
        """
        return self._infer(X).clusters

    def predict_proba(self, X: ArrayLike) -> Array:
        """The probability of each first-layer cluster.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples, n_clusters)
            Each row sums to 1.
        """
        return self._infer(X).cluster_probabilities

    def predict_pathway(self, X: ArrayLike) -> Array:
        """Each row's most probable pathway.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples,)
            Pathways from 0, in lexicographic order of their components (s₁, …, s_h).
        """
        return self._infer(X).pathways

    def predict_pathway_proba(self, X: ArrayLike) -> Array:
        """The probability of each pathway.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples, n_pathways)
            Each row sums to 1.
        """
        return self._infer(X).responsibilities

    def transform(self, X: ArrayLike) -> Array:
        """Reduce the rows to the first layer's factors.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples, latent_dims[0])
            The posterior mean of z⁽¹⁾, averaged over pathways.
        """
        return self.latent(X, 1)

    def latent(self, X: ArrayLike, layer: int = 1) -> Array:
        """Reduce the rows to the factors of any layer.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.
        layer : int, default=1
            From 1, next to the data, to the number of layers.

        Returns
        -------
        ndarray of shape (n_samples, latent_dims[layer - 1])
            The posterior mean of that layer's latent vector, averaged over pathways.
        """
        return inference.latent_means(self._fitted(), self._read(X), layer)

    def precision_weights(self, X: ArrayLike) -> Array:
        """How much each row counts in the fit.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples,)
            E[W | y]: near 1 for a typical row and near 0 for an outlier. Always 1 for a DGMM.
        """
        return self._infer(X).precision_weights

    def mahalanobis(self, X: ArrayLike) -> Array:
        """How far each row lies from its most probable pathway.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples,)
            The squared Mahalanobis distance d², over the values that the row has.
        """
        return self._infer(X).mahalanobis

    def score_samples(self, X: ArrayLike) -> Array:
        """The log density of each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples,)
            Gaps are integrated out, so a row with no values scores 0.
        """
        return self._infer(X).log_density

    def score(self, X: ArrayLike, y: Any = None) -> float:
        """The mean log density of the rows.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.
        y : None
            Ignored, as in every unsupervised estimator.

        Returns
        -------
        float
            Higher is better.
        """
        return float(self.score_samples(X).mean())

    def aic(self, X: ArrayLike) -> float:
        """Akaike's information criterion.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        float
            −2 log L + 2 k, for k free parameters. Lower is better.
        """
        return self._infer(X).criterion("aic", self.n_parameters_)

    def bic(self, X: ArrayLike) -> float:
        """The Bayesian information criterion.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        float
            −2 log L + k log n, for k free parameters and n rows with values. Lower is better.
        """
        return self._infer(X).criterion("bic", self.n_parameters_)

    def icl(self, X: ArrayLike) -> float:
        """The integrated completed likelihood, which also penalises overlap.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        float
            BIC plus twice the entropy of the pathway probabilities. Lower is better.
        """
        return self._infer(X).criterion("icl", self.n_parameters_)

    def impute(self, X: ArrayLike) -> Any:
        """Fill each gap with its mean given the rest of the row.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray or DataFrame of shape (n_samples, n_features)
            A copy of X. A DataFrame keeps its index and columns.
        """
        filled = inference.impute(self._fitted(), self._read(X))
        return pd.DataFrame(filled, X.index, X.columns) if isinstance(X, pd.DataFrame) else filled

    @property
    def _n_features_out(self) -> int:
        return self._fitted().architecture.latent_dims[0]

    def _fitted(self) -> Parameters:
        check_is_fitted(self, "parameters_")
        return self.parameters_

    def _infer(self, X: ArrayLike) -> inference.RowPosterior:
        return inference.infer(self._fitted(), self._read(X))

    def _read(self, X: ArrayLike, reset: bool = False) -> Array:
        if isinstance(X, pd.DataFrame):
            _check_numeric(X)
        try:
            data: Array = validate_data(
                self, X, reset=reset, dtype=[np.float64, np.float32], ensure_all_finite=False
            )
        except ValueError as error:
            if "convert" not in str(error):
                raise InputError(str(error)) from error
            raise InputError(
                f"The data must be numbers: {error}. Leave out text, and mark gaps with NaN."
            ) from error
        check_finite(data, getattr(self, "feature_names_in_", None))
        return data


def _check_numeric(frame: pd.DataFrame) -> None:
    for name, dtype in frame.dtypes.items():
        if dtype.kind in "mM":
            raise InputError(
                f"Column {name!r} holds dates or times, not numbers. Leave it out, or convert it."
            )
