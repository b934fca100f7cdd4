"""What RDMM and DGMM have in common: fitting, the fitted parameters, sampling and saving."""

from __future__ import annotations

from copy import deepcopy
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from rdmm.archive import Location, write_archive
from rdmm.errors import InputError, warn
from rdmm.estimator.choosing import as_frame, choose_layout, kept_rows, read_mask
from rdmm.estimator.fitted import FittedMixture
from rdmm.estimator.persistence import model_to_section
from rdmm.fitting import driver
from rdmm.fitting.choice.evidence import ClusterChoice
from rdmm.fitting.problem import Problem
from rdmm.fitting.progress import FitCallback
from rdmm.fitting.results import finish
from rdmm.fitting.screening import describe_ties, screen
from rdmm.fitting.settings import FitSettings
from rdmm.model import moments, sampling
from rdmm.model.inference import infer
from rdmm.model.parameters import Architecture, Array, Layer, Parameters
from rdmm.model.weights import read_weights, weight_keyword
from rdmm.outliers.calibration import calibrate, describe_outlying_clusters

# The paper gives SEM no stopping rule, and keeps the best of ten starts on its real data.
AS_PUBLISHED: dict[str, Any] = {
    "init": "layerwise",
    "n_init": 10,
    "algorithm": "sem",
    "estimate": "best",
    "tol": 0.0,
    "polish": False,
    "safeguards": False,
    "check_cells": False,
}


class DeepMixture(FittedMixture):
    """The estimator, less its options."""

    _fixed_options: ClassVar[dict[str, Any]] = {}

    init: Any
    noise: str
    random_state: Any
    start_: Parameters
    log_likelihood_: float
    n_iter_: int
    converged_: bool
    stopped_: bool
    degenerate_: bool
    notes_: list[str]
    trace_: pd.DataFrame
    nu_bounds_: tuple[float, float] | None
    prior_rows_: float
    cluster_choice_: ClusterChoice | None

    @classmethod
    def as_published(cls, n_components: Any = 2, latent_dims: Any = "auto", **options: Any) -> Self:
        """An estimator that follows the paper, with no prior, short runs, polish or check of cells.

        Ten layer-wise starts each run ``max_iter`` iterations of SEM, and the iterate of highest
        likelihood is kept.

        Parameters
        ----------
        n_components, latent_dims : optional
            The architecture. The paper has no rule for it, so what is left open is rdmm's choice.
        **options
            Any other option of the class. These take precedence over the paper's.

        Returns
        -------
        RDMM or DGMM
            Not yet fitted.
        """
        return cls(n_components, latent_dims, **AS_PUBLISHED | options)

    def fit(
        self,
        X: ArrayLike,
        y: Any = None,
        sample_weight: ArrayLike | None = None,
        *,
        callback: FitCallback | None = None,
        trusted: ArrayLike | None = None,
    ) -> Self:
        """Estimate the parameters.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.
        y : None
            Ignored, as in every unsupervised estimator.
        sample_weight : array-like of shape (n_samples,), optional
            Whole numbers count repeated rows. Any others are relative, as in a survey, and are
            scaled to average 1. A row with a weight of 0 is left out.
        callback : callable, optional
            Receives a `Progress` record at each iteration. If it returns True, the fit ends and
            keeps the best parameters so far. ``notes_`` says if that is only a short run, or
            if nothing had been fitted.
        trusted : array-like of bool of shape (n_samples, n_features), optional
            Cells that are known to be right, and so are never suspects.

        Returns
        -------
        self
            The fitted estimator.

        Raises
        ------
        InputError
            If the data or an option cannot be used. An earlier fit is left whole.
        """
        options = self.get_params(deep=False) | self._fixed_options
        if isinstance(options["init"], DeepMixture):
            options["init"] = options["init"]._as_start()
            if options["init"] is None:
                raise InputError("The model in init has not been fitted. Call its fit first.")
        settings = FitSettings.check(options)
        # A refused fit must leave an earlier one whole, so a blank copy is fitted first.
        fresh = type(self)()
        categories, rng = options["categorical_features"], self._generator()
        fresh._fit(*fresh._pose(X, sample_weight, categories, settings, rng, callback, trusted))
        self.__dict__.pop("feature_names_in_", None)
        self.__dict__.update({k: v for k, v in vars(fresh).items() if "_" in (k[0], k[-1])})
        for note in self.notes_:
            warn(note, stacklevel=2)
        return self

    def fit_predict(
        self,
        X: ArrayLike,
        y: Any = None,
        sample_weight: ArrayLike | None = None,
        *,
        callback: FitCallback | None = None,
    ) -> Array:
        """Fit, then give each row's first-layer cluster.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            NaN marks a gap.
        y : None
            Ignored, as in every unsupervised estimator.
        sample_weight : array-like of shape (n_samples,), optional
            As in `fit`.
        callback : callable, optional
            As in `fit`.

        Returns
        -------
        ndarray of shape (n_samples,)
            Clusters, from 0.
        """
        return self.fit(X, callback=callback, **weight_keyword(sample_weight)).predict(X)

    @property
    def layers_(self) -> tuple[Layer, ...]:
        """Each layer's parameters, from the data downwards."""
        return self._fitted().layers

    @property
    def nu_(self) -> Array:
        """Each pathway's degrees of freedom, shape (n_pathways,)."""
        return self._fitted().nu

    @property
    def architecture_(self) -> Architecture:
        """The components and latent dimensions, as fitted."""
        return self._fitted().architecture

    @property
    def weights_(self) -> Array:
        """Each cluster's share of the rows, shape (n_clusters,)."""
        return self._fitted().layers[0].weights

    @property
    def means_(self) -> Array:
        """Each cluster's centre in the units of X, shape (n_clusters, n_measurements)."""
        return moments.cluster_means(self._fitted())

    @property
    def outlier_threshold_(self) -> float:
        """The `outlier_score` above which a row is flagged by default."""
        return self._calibrated().line.threshold

    @property
    def is_categorical_(self) -> Array | None:
        """Which columns of X are categories, shape (n_features,); None if none is."""
        if self._fitted().categories is None or self._layout is None:
            return None
        return np.isin(np.arange(self.n_features_in_), self._layout.categories)

    @property
    def category_probabilities_(self) -> dict[Any, pd.DataFrame]:
        """For each category, by name or position, a row of probabilities for each cluster."""
        categories, names = self._fitted().categories, self._cell_names()
        if categories is None or self._layout is None or names is None:
            return {}
        levels = self._layout.levels
        return {
            name: pd.DataFrame(probabilities, columns=list(own))
            for name, own, probabilities in zip(
                names[-len(levels) :], levels, categories.by_column, strict=True
            )
        }

    def sample(self, n: int = 1, *, n_samples: int | None = None) -> tuple[Any, Array]:
        """Draw independent rows from the fitted model.

        Parameters
        ----------
        n : int, default=1
            How many.
        n_samples : int, optional
            The same, under scikit-learn's name.

        Returns
        -------
        X : ndarray or DataFrame of shape (n_samples, n_features)
            The rows, in no order. A DataFrame if the fit had one with categories or other text.
        pathways : ndarray of shape (n_samples,)
            The pathway that each followed. Its cluster is ``architecture_.pathways[pathways, 0]``.
        """
        if n_samples is not None and n not in (1, n_samples):
            raise InputError(f"n is {n!r}, but n_samples is {n_samples!r}. Give only one of them.")
        count = n if n_samples is None else n_samples
        if not isinstance(count, Integral) or count < 1:
            raise InputError(f"Cannot draw {count!r} rows. Give a whole number from 1 up.")
        cells, pathways = sampling.sample(self._fitted(), count, self._generator())
        if self._layout is None:
            return cells, pathways
        names = getattr(self, "feature_names_in_", None)
        columns = pd.RangeIndex(self.n_features_in_) if names is None else pd.Index(names)
        frame = self._layout.decode(cells, columns)
        return (frame.to_numpy() if names is None else frame), pathways

    def pathway_distributions(self) -> moments.PathwayDistributions:
        """The model as a flat mixture, with one t of the measurements for each pathway.

        Returns
        -------
        PathwayDistributions
            Their ``weights``, ``means``, ``scales`` (n_pathways, n_features, n_features) and
            ``nu``.
        """
        return moments.pathway_distributions(self._fitted())

    def save(self, path: Location) -> None:
        """Write a ``.rdmm`` file that `rdmm.load` opens.

        Parameters
        ----------
        path : str, path-like or binary file
            An existing file is replaced only once the new one is complete.
        """
        check_is_fitted(self)
        write_archive(path, {"model": model_to_section(self)})

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.noise != "full"
        return tags

    def __sklearn_clone__(self) -> Self:
        twin: Self = super().__sklearn_clone__()
        if isinstance(self.init, DeepMixture):
            twin.init = deepcopy(self.init)  # a clone of it would have forgotten its fit
        # A search clones the values in its grid too, and this model may be one for ``init``.
        if (start := self._as_start()) is not None:
            twin._inherited_start = start
        return twin

    def _choose(self, X: Any, sample_weight: ArrayLike | None) -> ClusterChoice:
        """The trials with which a fit of this "auto" estimator would begin, and no more."""
        return driver.choose(self._problem_of(X, sample_weight))[0]

    def _problem_of(self, X: Any, sample_weight: ArrayLike | None = None) -> Problem:
        """What `fit` would solve. This estimator is left as it is."""
        settings = FitSettings.check(self.get_params(deep=False) | self._fixed_options)
        given = (X, sample_weight, self.categorical_features, settings, self._generator(), None)
        return type(self)()._pose(*given)[0]

    def _pose(
        self,
        X: Any,
        sample_weight: ArrayLike | None,
        categorical_features: Any,
        settings: FitSettings,
        rng: np.random.Generator,
        callback: FitCallback | None,
        trusted: ArrayLike | None = None,
    ) -> tuple[Problem, list[str]]:
        """Read and check X. The notes are on its columns."""
        weights = None if sample_weight is None else read_weights(sample_weight, len(as_frame(X)))
        known = None if trusted is None else read_mask(trusted, as_frame(X).shape)
        if weights is not None and not weights.all():
            X, settings = kept_rows(X, weights > 0), settings.for_rows(weights > 0)
            known = None if known is None else known[weights > 0]
            weights = weights[weights > 0]
        self._layout, notes = choose_layout(X, categorical_features)
        data = self._read(X, reset=True)
        n_levels = None if self._layout is None else self._layout.n_levels
        scaling, column_notes = screen(data, weights, n_levels, settings, self._cell_names())
        known = None if known is None else known[:, self._measured()]
        problem = Problem(data, weights, n_levels, scaling, settings, rng, callback, known)
        return problem, [*notes, *column_notes]

    def _fit(self, problem: Problem, notes: list[str]) -> None:
        data, weights, scaling = problem.given, problem.weights, problem.scaling
        min_noise = problem.settings.min_noise
        finished = finish(problem, *driver.fit(problem))
        for name, value in vars(finished).items():
            setattr(self, f"{name}_", value)

        parameters = finished.parameters
        self._scorer = calibrate(parameters, data, scaling, min_noise, problem.order, weights)
        posterior = infer(parameters, data)
        self.log_likelihood_ = posterior.log_likelihood(weights)
        self.notes_ = [
            *notes,
            *describe_ties(problem, self._cell_names()),
            *finished.notes,
            *describe_outlying_clusters(parameters, self._scorer, data, posterior),
        ]

    def _as_start(self) -> Parameters | None:
        """Where a fit starts that has this model as its ``init``."""
        return getattr(self, "parameters_", getattr(self, "_inherited_start", None))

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
