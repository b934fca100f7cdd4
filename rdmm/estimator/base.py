"""Everything that RDMM and DGMM have in common: fitting, predicting and scoring."""

from __future__ import annotations

import warnings
from dataclasses import fields
from numbers import Integral
from typing import Any, ClassVar, Self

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

from rdmm.archive import Location, write_archive
from rdmm.errors import FitWarning, InputError
from rdmm.estimator.persistence import model_to_section
from rdmm.fitting import driver
from rdmm.fitting.progress import FitCallback
from rdmm.fitting.screening import check_finite
from rdmm.fitting.settings import FitSettings
from rdmm.model import inference, moments, sampling
from rdmm.model.parameters import Architecture, Array, Layer, Parameters


class DeepMixture(ClassNamePrefixFeaturesOutMixin, TransformerMixin, DensityMixin, BaseEstimator):
    """Every method takes X of shape (n, p), with NaN in its gaps, and answers in its units."""

    _fixed_options: ClassVar[dict[str, Any]] = {}

    init: Any
    noise: str
    random_state: Any
    parameters_: Parameters
    start_: Parameters
    log_likelihood_: float
    n_parameters_: int
    n_iter_: int
    converged_: bool
    stopped_: bool
    degenerate_: bool
    notes_: list[str]
    trace_: pd.DataFrame

    def fit(self, X: ArrayLike, y: Any = None, *, callback: FitCallback | None = None) -> Self:
        """Estimate the parameters. ``y`` is ignored.

        ``callback`` receives a `Progress` record at each iteration. If it returns True, the fit
        ends and keeps the best parameters so far.
        """
        options = self.get_params(deep=False) | self._fixed_options
        if isinstance(options["init"], DeepMixture):
            if not hasattr(options["init"], "parameters_"):
                raise InputError("The model in init has not been fitted. Call its fit first.")
            options["init"] = options["init"].parameters_
        settings = FitSettings.check(options)
        # A refused fit must leave an earlier one whole, so the table is read by a blank copy.
        reader = type(self)()
        data = reader._read(X, reset=True)
        names = getattr(reader, "feature_names_in_", None)
        finished = driver.fit(data, settings, self._generator(), callback, names)

        self.__dict__.pop("feature_names_in_", None)
        self.__dict__.update({key: value for key, value in vars(reader).items() if key[-1] == "_"})
        for field in fields(finished):
            setattr(self, f"{field.name}_", getattr(finished, field.name))
        for note in finished.notes:
            warnings.warn(note, FitWarning, stacklevel=2)
        return self

    def fit_predict(
        self, X: ArrayLike, y: Any = None, *, callback: FitCallback | None = None
    ) -> Array:
        """Fit, then give each row's first-layer cluster."""
        return self.fit(X, callback=callback).predict(X)

    @property
    def layers_(self) -> tuple[Layer, ...]:
        return self._fitted().layers

    @property
    def nu_(self) -> Array:
        return self._fitted().nu

    @property
    def architecture_(self) -> Architecture:
        return self._fitted().architecture

    def predict(self, X: ArrayLike) -> Array:
        """Each row's most probable first-layer cluster, shape (n,)."""
        return self._infer(X).clusters

    def predict_proba(self, X: ArrayLike) -> Array:
        """Probability of each first-layer cluster, shape (n, K₁)."""
        return self._infer(X).cluster_probabilities

    def predict_pathway(self, X: ArrayLike) -> Array:
        """Each row's most probable pathway, in lexicographic order of (s₁, …, s_h)."""
        return self._infer(X).pathways

    def predict_pathway_proba(self, X: ArrayLike) -> Array:
        """Probability of each pathway, shape (n, S)."""
        return self._infer(X).responsibilities

    def transform(self, X: ArrayLike) -> Array:
        """Posterior mean of the first layer's latent vector, shape (n, r₁)."""
        return self.latent(X, 1)

    def latent(self, X: ArrayLike, layer: int = 1) -> Array:
        """Posterior mean of the latent vector of layer 1…h, shape (n, r)."""
        return inference.latent_means(self._fitted(), self._read(X), layer)

    def precision_weights(self, X: ArrayLike) -> Array:
        """E[W | y] for each row: near 1 for a typical row, near 0 for an outlier."""
        return self._infer(X).precision_weights

    def mahalanobis(self, X: ArrayLike) -> Array:
        """Squared distance d² from each row to its most probable pathway."""
        return self._infer(X).mahalanobis

    def score_samples(self, X: ArrayLike) -> Array:
        """Log density of each row's observed values."""
        return self._infer(X).log_density

    def score(self, X: ArrayLike, y: Any = None) -> float:
        """Mean log density. Higher is better."""
        return float(self.score_samples(X).mean())

    def aic(self, X: ArrayLike) -> float:
        """Akaike's information criterion. Lower is better."""
        return self._infer(X).criterion("aic", self.n_parameters_)

    def bic(self, X: ArrayLike) -> float:
        """The Bayesian information criterion. Lower is better."""
        return self._infer(X).criterion("bic", self.n_parameters_)

    def icl(self, X: ArrayLike) -> float:
        """BIC plus twice the entropy of the pathway probabilities. Lower is better."""
        return self._infer(X).criterion("icl", self.n_parameters_)

    def sample(self, n: int = 1) -> tuple[Array, Array]:
        """Independent rows (n, p), and the pathway (n,) that each followed."""
        if not isinstance(n, Integral) or n < 1:
            raise InputError(f"Cannot draw {n!r} rows. Give a whole number from 1 up.")
        return sampling.sample(self._fitted(), n, self._generator())

    def impute(self, X: ArrayLike) -> Any:
        """A copy of X with each gap filled by its mean given the row. A DataFrame stays one."""
        filled = inference.impute(self._fitted(), self._read(X))
        return pd.DataFrame(filled, X.index, X.columns) if isinstance(X, pd.DataFrame) else filled

    def pathway_distributions(self) -> moments.PathwayDistributions:
        """The model as a flat mixture: `weights`, `means`, `scales` and `nu` of each pathway."""
        return moments.pathway_distributions(self._fitted())

    def save(self, path: Location) -> None:
        """Write a ``.rdmm`` file that `rdmm.load` opens."""
        check_is_fitted(self)
        write_archive(path, {"model": model_to_section(self)})

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.noise != "full"
        return tags

    def __sklearn_clone__(self) -> Self:
        twin: Self = super().__sklearn_clone__()
        if isinstance(self.init, DeepMixture):
            twin.init = self.init  # a clone of it would have forgotten its fit
        return twin

    @property
    def _n_features_out(self) -> int:
        return self.architecture_.latent_dims[0]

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

    def _generator(self) -> np.random.Generator:
        seed = self.random_state
        if isinstance(seed, np.random.RandomState | np.random.Generator):
            seed = int.from_bytes(seed.bytes(16))
        if seed is not None and not (isinstance(seed, Integral) and int(seed) >= 0):
            raise InputError(
                f"random_state cannot be {seed!r}. Give a whole number from 0 up, a NumPy "
                "generator, or None."
            )
        # SFC64 is NumPy's quickest generator, and drawing is most of an SEM iteration.
        return np.random.Generator(np.random.SFC64(None if seed is None else int(seed)))


def _check_numeric(frame: pd.DataFrame) -> None:
    for name, dtype in frame.dtypes.items():
        if dtype.kind in "mM":
            raise InputError(
                f"Column {name!r} holds dates or times, not numbers. Leave it out, or convert it."
            )
