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
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from rdmm.errors import InputError
from rdmm.estimator.choosing import as_frame
from rdmm.estimator.layout import Layout
from rdmm.fitting.scaling import Scaling
from rdmm.fitting.screening import check_finite
from rdmm.model import inference
from rdmm.model.parameters import Array, Parameters
from rdmm.model.suspects.estimates import estimate_suspects, infer_without
from rdmm.model.suspects.law import USUAL_LAW, CellLaw
from rdmm.model.suspects.search import Suspects, find_suspects
from rdmm.model.weights import read_weights
from rdmm.outliers.calibration import calibrate, calibrate_without_rows
from rdmm.outliers.scorer import OutlierScorer


class FittedMixture(ClassNamePrefixFeaturesOutMixin, TransformerMixin, DensityMixin, BaseEstimator):
    """Every method takes X with NaN in its gaps, and answers in its units."""

    parameters_: Parameters
    n_parameters_: int
    min_noise: float
    # None when every column of X is a measurement.
    _layout: Layout | None = None
    # None for a model that was saved before format version 3.
    _scorer: OutlierScorer | None = None

    # None for a fit that did not check its cells.
    cell_law_: CellLaw | None

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickles of earlier releases lack newer options, and have another name for the scorer.
        if "_yardstick" in state:
            state |= {"_scorer": state.pop("_yardstick"), "prior_rows_": 0.0}
        if "parameters_" in state and "check_cells" not in state:
            state |= {"check_cells": False, "cell_law_": None}
        super().__setstate__(type(self)().get_params() | state)

    def predict(self, X: ArrayLike) -> Array:
        """Each row's most probable first-layer cluster, judged without its `suspect_cells`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples,)
            Clusters, from 0 for the largest.
        """
        return self._infer_checked(self._read(X)).clusters

    def predict_proba(self, X: ArrayLike) -> Array:
        """The probability of each first-layer cluster, judged without the row's `suspect_cells`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples, n_clusters)
            Each row sums to 1.
        """
        return self._infer_checked(self._read(X)).cluster_probabilities

    def predict_pathway(self, X: ArrayLike) -> Array:
        """Each row's most probable pathway, judged without its `suspect_cells`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples,)
            Pathways from 0, in lexicographic order of their components (s₁, …, s_h).
        """
        return self._infer_checked(self._read(X)).pathways

    def predict_pathway_proba(self, X: ArrayLike) -> Array:
        """The probability of each pathway, judged without the row's `suspect_cells`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples, n_pathways)
            Each row sums to 1.
        """
        return self._infer_checked(self._read(X)).responsibilities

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
        """How much each row, with all its cells, would count in the fit.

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
        """How far each row, with all its cells, lies from the pathway that is then most probable.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples,)
            The squared Mahalanobis distance d², over the measurements that the row has. A tied
            value adds the variance to which it is known.
        """
        return self._infer(X).mahalanobis

    def outlier_score(self, X: ArrayLike) -> Array:
        """How unusual each row is for the fitted table. The rows may be new.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples,)
            About 1 for a typical row, and 3 for one that lies three times as far out: from its
            cluster, from the bulk of the table, or by its categories. Rows above
            ``outlier_threshold_`` stand apart. NaN for a row with no values.
        """
        parameters, cells = self._fitted(), self._read(X)
        return self._calibrated().scores(parameters, cells, inference.infer(parameters, cells))

    def suspect_cells(self, X: ArrayLike) -> Array:
        """Which cells are more probably wrong than right, given the rest of their row.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap. The rows may be new.

        Returns
        -------
        ndarray of bool of shape (n_samples, n_features)
            Never a gap, a category, or over half of a row's measurements. All False if the fit
            did not check its cells.
        """
        cells = self._read(X)
        mask = np.zeros((len(cells), self.n_features_in_), dtype=bool)
        mask[:, self._measured()] = self._suspects(cells).mask
        return mask

    def suspect_table(self, X: ArrayLike) -> pd.DataFrame:
        """What each of the `suspect_cells` should have been.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap. The rows may be new.

        Returns
        -------
        DataFrame of shape (n_suspects, 7)
            The positions ``row`` and ``column``, from 0, and the ``value``. Given the row's other
            cells, less its suspects, ``expected`` is the mean and ``low`` to ``high`` a 95% range.
            ``probability`` is that this cell is wrong, and not another or none.
        """
        cells = self._read(X)
        law, mask = self._law(), self._suspects(cells).mask
        table = estimate_suspects(self._fitted(), law, cells, mask).drop(columns="deviation")
        return table.assign(column=self._measured()[table["column"]])

    def score_samples(self, X: ArrayLike) -> Array:
        """The log density of each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.

        Returns
        -------
        ndarray of shape (n_samples,)
            Gaps are integrated out, so a row with no values scores 0. With categories, it is the
            density of the measurements times the probability of the levels.
        """
        return self._infer(X).log_density

    def score(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> float:
        """The mean log density of the rows.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.
        y : None
            Ignored, as in every unsupervised estimator.
        sample_weight : array-like of shape (n_samples,), optional
            As in `fit`.

        Returns
        -------
        float
            Higher is better.
        """
        scores = self.score_samples(X)
        return float(np.average(scores, weights=read_weights(sample_weight, len(scores))))

    def aic(self, X: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Akaike's information criterion.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.
        sample_weight : array-like of shape (n_samples,), optional
            As in `fit`.

        Returns
        -------
        float
            −2 log L + 2 k, for k free parameters. Lower is better.
        """
        return self._criterion("aic", X, sample_weight)

    def bic(self, X: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """The Bayesian information criterion.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.
        sample_weight : array-like of shape (n_samples,), optional
            As in `fit`.

        Returns
        -------
        float
            −2 log L + k log n, for k free parameters and n rows with values. Lower is better.
            With weights, n is the total of counts, or else the number of rows with a weight.
        """
        return self._criterion("bic", X, sample_weight)

    def icl(self, X: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """The integrated completed likelihood, which also penalises overlap.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.
        sample_weight : array-like of shape (n_samples,), optional
            As in `fit`.

        Returns
        -------
        float
            BIC plus twice the entropy of the pathway probabilities. Lower is better.
        """
        return self._criterion("icl", X, sample_weight)

    def impute(self, X: ArrayLike) -> Any:
        """Fill each gap from the rest of its row.

        A measurement gets its conditional mean, and a category its most probable level.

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
        if self._layout is not None:
            frame = self._layout.fill(as_frame(X), filled)
            return frame if isinstance(X, pd.DataFrame) else frame.to_numpy()
        return pd.DataFrame(filled, X.index, X.columns) if isinstance(X, pd.DataFrame) else filled

    @property
    def _n_features_out(self) -> int:
        return self._fitted().architecture.latent_dims[0]

    def _fitted(self) -> Parameters:
        check_is_fitted(self, "parameters_")
        return self.parameters_

    def _calibrated(self, cells: Array | None = None) -> OutlierScorer:
        """The outlier scorer. A model without one gets it from its own rows, or else from draws."""
        parameters = self._fitted()
        if self._scorer is None and cells is not None:
            scaling = Scaling.of(cells[:, : parameters.n_features])
            self._scorer = calibrate(parameters, cells, scaling, self.min_noise)
        elif self._scorer is None:
            self._scorer = calibrate_without_rows(parameters, self.min_noise)
        return self._scorer

    def _infer(self, X: ArrayLike) -> inference.RowPosterior:
        return inference.infer(self._fitted(), self._read(X))

    def _law(self) -> CellLaw:
        """The share of wrong cells and the right ones' tail: as fitted, or else by default."""
        return self.cell_law_ or USUAL_LAW

    def _suspects(self, cells: Array, trusted: Array | None = None) -> Suspects:
        parameters = self._fitted()
        if self.cell_law_ is None:
            return Suspects.none(len(cells), parameters.n_features)
        return find_suspects(parameters, self.cell_law_, cells, trusted)

    def _infer_checked(self, cells: Array) -> inference.RowPosterior:
        return infer_without(self._fitted(), cells, self._suspects(cells))

    def _measured(self) -> Array:
        """The position in X of each measurement."""
        places = range(self.n_features_in_) if self._layout is None else self._layout.measurements
        return np.array(places, dtype=int)

    def _criterion(self, name: str, X: ArrayLike, sample_weight: ArrayLike | None) -> float:
        posterior = self._infer(X)
        weights = read_weights(sample_weight, len(posterior.log_density))
        return posterior.criterion(name, self.n_parameters_, weights)

    def _cell_names(self) -> list[Any] | None:
        """What messages call each column of the cells."""
        names = getattr(self, "feature_names_in_", None)
        if self._layout is None:
            return None if names is None else list(names)
        return [place if names is None else names[place] for place in self._layout.positions]

    def _read(self, X: ArrayLike, reset: bool = False) -> Array:
        """The cells of X: its measurements, then the codes of its categories."""
        layout = self._layout
        as_numbers: dict[str, Any] = {"dtype": [np.float64, np.float32], "ensure_all_finite": False}
        try:
            if layout is None:
                _check_numeric(X)
                data: Array = validate_data(self, X, reset=reset, **as_numbers)
            else:
                frame = as_frame(X)
                validate_data(self, X, reset=reset, skip_check_array=True)
                numbers = _measurements(frame, layout, as_numbers)
                data = layout.encode(numbers, frame.iloc[:, list(layout.categories)])
        except ValueError as error:
            if "convert" not in str(error) or isinstance(error, InputError):
                raise InputError(str(error)) from error
            raise InputError(
                f"Measurements must be numbers: {error}. Mark gaps with NaN, and name a column of "
                "words in categorical_features before the fit."
            ) from error
        check_finite(data, self._cell_names())
        return data


def _measurements(frame: pd.DataFrame, layout: Layout, as_numbers: dict[str, Any]) -> Array:
    numbers = frame.iloc[:, list(layout.measurements)]
    _check_numeric(numbers)
    if not layout.measurements:
        return np.asarray(check_array(np.empty(numbers.shape), ensure_min_features=0))
    return np.asarray(check_array(numbers.where(numbers.notna(), np.nan), **as_numbers))


def _check_numeric(X: ArrayLike) -> None:
    for name, dtype in X.dtypes.items() if isinstance(X, pd.DataFrame) else ():
        if dtype.kind in "mM":
            raise InputError(
                f"Column {name!r} holds dates or times, not numbers. Leave it out, or convert it."
            )
