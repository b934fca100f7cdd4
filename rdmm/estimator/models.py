"""The two estimators' options, and opening a saved one."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from rdmm.archive import Location, damaged, read_archive
from rdmm.estimator.base import DeepMixture
from rdmm.estimator.persistence import restore
from rdmm.fitting.settings import DEFAULT_NU_BOUNDS
from rdmm.model.sharing import DEFAULT_SHARING

# Ten draws leave a third of the noise of one.
_N_DRAWS = 10
# A thousandth of a column's spread: seldom reached by real noise, and the likelihood stays finite.
_MIN_NOISE = 1e-6
# A guard against a run that creeps. A fit that reaches it says so.
_MAX_ITER = 500
# On a thousand rows this is 0.01 of log-likelihood, far less than BIC can tell apart.
_TOL = 1e-5
# As in mclust.
_MAX_COMPONENTS = 9


class RDMM(DeepMixture):
    """A robust deep mixture: layers of factor analysers, with a Student-t along each pathway.

    Parameters
    ----------
    n_components : int, tuple of int or "auto", default=2
        (K₁, …, K_h), or only the number of clusters K₁, with the rest chosen from the data.
        "auto", alone or in place of K₁, chooses that too.
    latent_dims : tuple of int or "auto", default="auto"
        (r₁, …, r_h) with n_measurements > r₁ > … ≥ 1. (0,) is the latent profile model, with no
        factors, which fewer than two measurements always get.
    nu_sharing : {"common", "first_layer", "pathway"}, default="common"
        Which pathways have the same degrees of freedom ν.
    nu : float, optional
        A fixed ν. By default it is estimated.
    nu_init : float, optional
        Where the estimate starts. By default that is left to ``init``.
    nu_bounds : (float, float), default=(2.05, 200)
        The range of the estimate.
    algorithm : {"sem", "mcem", "em"}, default="sem"
        Stochastic EM with one draw, Monte Carlo EM with ``n_draws``, or exact EM.
    n_draws : int or (int, int), default=10
        Draws in each MCEM iteration, or the first and last of a growing number.
    burn_in : int or "auto", default="auto"
        Stochastic iterations to discard: 20, or half of ``max_iter`` if that is less. Between the
        short runs and a polish, "auto" instead ends SEM after five iterations.
    estimate : {"best", "average"}, default="best"
        Keep the stochastic iterate of highest likelihood, or the aligned mean of them all.
    polish : bool, default=True
        Finish a stochastic run with exact EM.
    noise : {"diagonal", "full"}, default="diagonal"
        The form of Ψ.
    min_noise : float, default=1e-6
        The floor of Ψ, as a share of each column's squared spread. A column of rounded values also
        keeps the variance of its rounding.
    init : {"auto", "kmeans", "random", "layerwise"}, labels of shape (n_samples,) or a fitted model
        "auto", the default, is the best of a few short runs. "layerwise" is the paper's. Labels
        give the first layer's partition. Labels or a model also settle an "auto" K₁.
    n_init : int or "auto", default="auto"
        Partitions that get a short run (5, and 2 for categories), or full runs of any other kind
        of start (1).
    max_iter : int, default=500
        Most iterations of the main run, and again of the polish.
    tol : float, default=1e-5
        A run has converged when an iteration gains less log-likelihood than this for each row.
        A polish that creeps on is allowed more, up to 100 times as much, or this for each cell.
    random_state : int or NumPy generator, optional
        Repeats a fit exactly.
    n_jobs : int, optional
        Threads that run starts side by side. The result does not depend on it.
    verbose : int, default=0
        1 prints every tenth iteration to standard error, and 2 prints all.
    categorical_features : {"auto", "from_dtype"}, array-like or None, default="auto"
        The columns that are unordered categories, of at most 50 levels: their names, their
        positions, or a mask. "from_dtype" takes a DataFrame's text, categorical and boolean
        columns, and leaves out identifiers and free text with a note. "auto" does the same,
        unless every column can be read as numbers. A level that the fit did not see is a gap.
    shared_unit : bool, default=False
        Whether all measurements are in one unit, as in an assay. Those that vary more then count
        for more, and the noise variances are drawn towards a common value.
    max_components : int, default=9
        The most clusters that ``n_components="auto"`` tries.
    safeguards : bool, default=True
        False takes tied values as exact, lets ν fall to its bound, has no prior unless one is
        given, and keeps the highest start unless one of its clusters has emptied.
    prior_rows : float or "auto", default="auto"
        The strength of the prior that draws each cluster's shape towards a shared one, in
        imaginary rows for each cluster. "auto" is ten times the measurements, or ten times the
        mean cluster's rows if that is less. 0 gives plain maximum likelihood.
    check_cells : bool, default=True
        Treat a measurement that is improbable given the rest of its row as a gap, in the fit and
        in `predict`: see `suspect_cells`. Full noise takes no gaps, and so has no such check.

    Attributes
    ----------
    weights_ : ndarray of shape (n_clusters,)
        Each cluster's share of the rows, the largest first.
    means_ : ndarray of shape (n_clusters, n_measurements)
        Each cluster's centre: the weighted mean of its pathways' centres.
    is_categorical_ : ndarray of shape (n_features,) or None
        Which columns are categories; None if none is.
    category_probabilities_ : dict of DataFrame
        For each category, a row for each cluster and a column for each level. The rows are equal
        where BIC finds no difference between the clusters.
    layers_ : tuple of Layer
        `weights`, `means`, `loadings` and `noise` of each layer, heaviest component first.
    nu_ : ndarray of shape (n_pathways,)
        Each pathway's degrees of freedom; infinite when there are no measurements.
    nu_bounds_ : (float, float) or None
        The range within which ν was estimated; None if it was not.
    prior_rows_ : float
        The strength that the prior had.
    cell_law_ : CellLaw or None
        The estimated `share` of wrong cells, at least 1 in 10,000, and the degrees of freedom `nu`
        of a right cell given the rest of its row. None if the cells were not checked.
    outlier_threshold_ : float
        The `outlier_score` above which a row stands apart, found from the fitted rows' scores.
    architecture_ : Architecture
        `n_components` and `latent_dims` as fitted.
    cluster_choice_ : ClusterChoice or None
        The `table` of candidates, the `runner_up` and a `sentence`; None if K₁ was given.
    parameters_, start_ : Parameters
        The layers and ν together, at the end and at the start of the winning run. Either can be
        another model's ``init``.
    log_likelihood_ : float
        Of the training rows, under ``parameters_``.
    n_parameters_, n_iter_ : int
        The free parameters, and the iterations of the winning run with its polish.
    converged_, stopped_, degenerate_ : bool
        Whether the run met ``tol``, a callback ended it, or its likelihood is not to be trusted.
    notes_ : list of str
        Whatever needs attention. Each is also raised as a `FitWarning`.
    trace_ : DataFrame
        `start`, `phase`, `iteration`, `log_likelihood` and mean `nu` of every iteration, and
        where there are several ν, up to 32 of them as `nu_1`, `nu_2`, … in no set order. This
        likelihood is the penalised one that EM raises.

    Examples
    --------
    Two groups and one wild row, which gets no weight and moves neither centre:

    >>> import numpy as np
    >>> from rdmm import RDMM
    >>> rng = np.random.default_rng(0)
    >>> X = np.vstack([rng.normal(10, 1, (300, 4)), rng.normal(20, 1, (100, 4))])
    >>> X[0] = [500, -500, 500, -500]
    >>> model = RDMM(n_components=2, random_state=0).fit(X)
    >>> model.weights_.round(2)
    array([0.75, 0.25])
    >>> model.means_.round()
    array([[10., 10., 10., 10.],
           [20., 20., 20., 20.]])
    >>> model.predict([[9, 11, np.nan, 10], [21, 19, 20, 20]])
    array([0, 1])
    >>> print(f"{model.precision_weights(X)[0]:.3f}")
    0.000
    """

    def __init__(
        self,
        n_components: int | str | Sequence[int | str] = 2,
        latent_dims: str | int | Sequence[int] = "auto",
        *,
        nu_sharing: str = DEFAULT_SHARING,
        nu: float | None = None,
        nu_init: float | None = None,
        nu_bounds: tuple[float, float] = DEFAULT_NU_BOUNDS,
        algorithm: str = "sem",
        n_draws: int | tuple[int, int] = _N_DRAWS,
        burn_in: int | str = "auto",
        estimate: str = "best",
        polish: bool = True,
        noise: str = "diagonal",
        min_noise: float = _MIN_NOISE,
        init: Any = "auto",
        n_init: int | str = "auto",
        max_iter: int = _MAX_ITER,
        tol: float = _TOL,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
        categorical_features: Any = "auto",
        shared_unit: bool = False,
        max_components: int = _MAX_COMPONENTS,
        safeguards: bool = True,
        prior_rows: float | str = "auto",
        check_cells: bool = True,
    ) -> None:
        self.n_components = n_components
        self.latent_dims = latent_dims
        self.nu_sharing = nu_sharing
        self.nu = nu
        self.nu_init = nu_init
        self.nu_bounds = nu_bounds
        self.algorithm = algorithm
        self.n_draws = n_draws
        self.burn_in = burn_in
        self.estimate = estimate
        self.polish = polish
        self.noise = noise
        self.min_noise = min_noise
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.categorical_features = categorical_features
        self.shared_unit = shared_unit
        self.max_components = max_components
        self.safeguards = safeguards
        self.prior_rows = prior_rows
        self.check_cells = check_cells


class DGMM(DeepMixture):
    """The deep Gaussian mixture: `RDMM` with every weight W fixed at 1.

    It has the same attributes, and its `nu_` is infinite.

    Parameters
    ----------
    n_components : int, tuple of int or "auto", default=2
        (K₁, …, K_h), or only the number of clusters K₁, with the rest chosen from the data.
        "auto", alone or in place of K₁, chooses that too.
    latent_dims : tuple of int or "auto", default="auto"
        (r₁, …, r_h) with n_measurements > r₁ > … ≥ 1, or (0,) for no factors.
    algorithm, n_draws, burn_in, estimate, polish, max_iter, tol : optional
        How the run goes and when it ends, as in `RDMM`.
    noise, min_noise : optional
        The form and the floor of Ψ, as in `RDMM`.
    init, n_init, random_state, n_jobs, verbose : optional
        As in `RDMM`. With one seed, both models find the same start.
    categorical_features, shared_unit : optional
        What the columns hold, as in `RDMM`.
    max_components, safeguards, prior_rows : optional
        As in `RDMM`.
    check_cells : bool, default=False
        As in `RDMM`. Gaussian tails make suspects of cells that heavy ones would accept.

    Examples
    --------
    Two layers of two components make four pathways. On heavy-tailed data, an `RDMM` started
    from this fit has the lower BIC:

    >>> from rdmm import DGMM, RDMM
    >>> from rdmm.data.designs import simulation_1
    >>> X = simulation_1(nu=5, n=1000, seed=0).values
    >>> gaussian = DGMM((2, 2), (5, 2), random_state=0).fit(X)
    >>> gaussian.nu_
    array([inf, inf, inf, inf])
    >>> robust = RDMM((2, 2), (5, 2), init=gaussian, random_state=0).fit(X)
    >>> robust.bic(X) < gaussian.bic(X)
    True
    """

    _fixed_options: ClassVar[dict[str, Any]] = {
        "nu": math.inf,
        "nu_init": None,
        "nu_sharing": DEFAULT_SHARING,
        "nu_bounds": DEFAULT_NU_BOUNDS,
    }

    def __init__(
        self,
        n_components: int | str | Sequence[int | str] = 2,
        latent_dims: str | int | Sequence[int] = "auto",
        *,
        algorithm: str = "sem",
        n_draws: int | tuple[int, int] = _N_DRAWS,
        burn_in: int | str = "auto",
        estimate: str = "best",
        polish: bool = True,
        noise: str = "diagonal",
        min_noise: float = _MIN_NOISE,
        init: Any = "auto",
        n_init: int | str = "auto",
        max_iter: int = _MAX_ITER,
        tol: float = _TOL,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
        categorical_features: Any = "auto",
        shared_unit: bool = False,
        max_components: int = _MAX_COMPONENTS,
        safeguards: bool = True,
        prior_rows: float | str = "auto",
        check_cells: bool = False,
    ) -> None:
        self.n_components = n_components
        self.latent_dims = latent_dims
        self.algorithm = algorithm
        self.n_draws = n_draws
        self.burn_in = burn_in
        self.estimate = estimate
        self.polish = polish
        self.noise = noise
        self.min_noise = min_noise
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.categorical_features = categorical_features
        self.shared_unit = shared_unit
        self.max_components = max_components
        self.safeguards = safeguards
        self.prior_rows = prior_rows
        self.check_cells = check_cells


def load(path: Location) -> RDMM | DGMM:
    """Open the model in a ``.rdmm`` file, saved by `save`, the command line or the dashboard.

    Parameters
    ----------
    path : str, path-like or binary file
        The file. Any data in it are left there: `rdmm.output.open_analysis` reads those too.

    Returns
    -------
    RDMM or DGMM
        The fitted model, which predicts exactly as it did.

    Raises
    ------
    InputError
        If the file is absent, foreign, damaged, or from a newer rdmm.
    """
    return model_from_section(read_archive(path).get("model", {}))


def model_from_section(section: Mapping[str, Any]) -> RDMM | DGMM:
    """Rebuild a fitted model from an archive that has been read already.

    Parameters
    ----------
    section : mapping
        The "model" section of a ``.rdmm`` file.

    Returns
    -------
    RDMM or DGMM
        The fitted model.
    """
    try:
        model = {"RDMM": RDMM, "DGMM": DGMM}[section["kind"]]()
        restore(model, section)
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
        raise damaged() from error
    return model
