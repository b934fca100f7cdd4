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


class RDMM(DeepMixture):
    """A robust deep mixture: layers of factor analysers, with a Student-t along each pathway.

    Parameters
    ----------
    n_components : int or tuple of int
        (K₁, …, K_h), or only the number of clusters K₁, with the rest chosen from the data.
    latent_dims : tuple of int or "auto"
        (r₁, …, r_h) with p > r₁ > … ≥ 1.
    nu_sharing : {"common", "pathway", "first_layer"}
        Which pathways have the same degrees of freedom ν.
    nu : float or None
        A fixed ν, or None to estimate it.
    nu_init : float or None
        Where the estimate starts. None leaves it to ``init``.
    nu_bounds : (float, float)
    algorithm : {"sem", "mcem", "em"}
        Stochastic EM with one draw, Monte Carlo EM with ``n_draws``, or exact EM.
    n_draws : int or (int, int)
        Draws in each MCEM iteration, or the first and last of a growing number.
    burn_in : int or "auto"
        Stochastic iterations to discard: 20, or half of ``max_iter`` if that is less.
    estimate : {"best", "average"}
        Keep the stochastic iterate of highest likelihood, or the aligned mean of them all.
    polish : bool
        Finish a stochastic run with exact EM.
    noise : {"diagonal", "full"}
        The form of Ψ.
    min_noise : float
        The floor of Ψ, as a share of each column's squared spread. A column of rounded values
        also keeps the variance of its rounding.
    init : {"auto", "kmeans", "random"}, labels of shape (n,), or a fitted model
        "auto" races outlier-resistant starts. Labels give the first layer's partition.
    n_init : int or "auto"
        Partitions that enter the race (10), or full runs of any other kind of start (1).
    max_iter : int
        Most iterations of the main run, and again of the polish.
    tol : float
        A run has converged when an iteration gains less log-likelihood than this for each row.
    random_state : int, NumPy generator or None
    n_jobs : int or None
        Threads that run starts side by side. The result does not depend on it.
    verbose : int
        1 prints every tenth iteration to standard error, and 2 prints all.

    Attributes
    ----------
    layers_ : tuple of Layer
        `weights`, `means`, `loadings` and `noise` of each layer, heaviest component first.
    nu_ : ndarray of shape (S,)
    architecture_ : Architecture
        `n_components` and `latent_dims` as fitted.
    parameters_, start_ : Parameters
        The layers and ν together, at the end and at the start of the winning run. Either can
        be another model's ``init``.
    log_likelihood_ : float
    n_parameters_, n_iter_ : int
    converged_, stopped_, degenerate_ : bool
        Whether the run met ``tol``, a callback ended it, or its likelihood is not to be trusted.
    notes_ : list of str
        Whatever was repaired or needs attention. Each is also raised as a `FitWarning`.
    trace_ : DataFrame
        `start`, `phase`, `iteration`, `log_likelihood` and mean `nu` of every iteration.
    """

    def __init__(
        self,
        n_components: int | Sequence[int] = 2,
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


class DGMM(DeepMixture):
    """The deep Gaussian mixture: `RDMM` with every weight W fixed at 1.

    It takes the same options, less those about ν, and its `nu_` is infinite.
    """

    _fixed_options: ClassVar[dict[str, Any]] = {
        "nu": math.inf,
        "nu_init": None,
        "nu_sharing": DEFAULT_SHARING,
        "nu_bounds": DEFAULT_NU_BOUNDS,
    }

    def __init__(
        self,
        n_components: int | Sequence[int] = 2,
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


def load(path: Location) -> RDMM | DGMM:
    """Open the model in a ``.rdmm`` file, saved by `save`, the command line or the dashboard."""
    return model_from_section(read_archive(path).get("model", {}))


def model_from_section(section: Mapping[str, Any]) -> RDMM | DGMM:
    try:
        model = {"RDMM": RDMM, "DGMM": DGMM}[section["kind"]]()
        restore(model, section)
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
        raise damaged() from error
    return model
