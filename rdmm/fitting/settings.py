"""The options of a fit, checked once so that the engine can trust them."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from rdmm.errors import InputError
from rdmm.fitting.em.loops import Sampling
from rdmm.model.parameters import Array, Parameters
from rdmm.model.sharing import NU_SHARINGS, NuSharing

# Above 2 a t has a variance, and by 200 it can hardly be told from a Gaussian.
DEFAULT_NU_BOUNDS = (2.05, 200.0)
# The t density subtracts log-gamma terms of order ν log ν, which beyond this lose its digits.
_MAX_NU = 1e8
# A smaller share of a variance is lost to rounding, so it could not hold as a floor.
_LEAST_MIN_NOISE = 1e-15
# Two windows of the stopping rule, which cannot end a run sooner than that anyway.
_DEFAULT_BURN_IN = 20
# Between the short runs and the polish SEM only hovers, and exact EM would do any climbing sooner.
_BRIEF_SEM = 5
# Beside more imaginary rows than this, a step of EM is too small to tell from convergence.
_MAX_PRIOR_ROWS = 1e6


@dataclass(frozen=True, eq=False)
class FitSettings:
    """Checked options. None stands for "choose it".

    Attributes
    ----------
    n_components : every layer's, or only the first layer's when ``choose_depth`` is set
    nu : the fixed ν, infinite for the Gaussian model
    max_components : the most clusters to try while their number is open, and counts as 1
    prior_rows : the imaginary rows in each cluster; 0 for no prior
    check_cells : never with full noise, which cannot take a gap
    sampling : None for exact EM
    init : a method's name, first-layer labels from 0, or parameters in the units of X
    """

    n_components: tuple[int, ...]
    latent_dims: tuple[int, ...] | None
    choose_depth: bool
    nu_sharing: NuSharing
    nu: float | None
    nu_init: float | None
    nu_bounds: tuple[float, float]
    algorithm: str
    sampling: Sampling | None
    polish: bool
    noise: str
    min_noise: float
    init: str | Array | Parameters
    n_init: int | None
    max_iter: int
    tol: float
    n_jobs: int | None
    verbose: int
    shared_unit: bool = False
    safeguards: bool = True
    max_components: int | None = None
    prior_rows: float | None = None
    check_cells: bool = False

    def with_clusters(self, count: int) -> FitSettings:
        return replace(self, n_components=(count, *self.n_components[1:]), max_components=None)

    def for_rows(self, kept: Array) -> FitSettings:
        """With any labels of ``init`` cut down to the rows that this mask keeps."""
        has_labels = isinstance(self.init, np.ndarray) and self.init.shape == kept.shape
        return replace(self, init=np.asarray(self.init)[kept]) if has_labels else self

    @classmethod
    def check(cls, options: Mapping[str, Any]) -> FitSettings:
        """Raise `InputError` at the first option that cannot be used."""
        asked = options["n_components"]
        only_first = isinstance(asked, Integral) or _is_auto(asked)
        first, *deeper = asked if _is_sequence(asked) and len(asked) else [asked]
        init, limit = _init(options["init"]), _whole("max_components", options["max_components"], 1)
        if is_open := _is_auto(first):
            asked = (_clusters_in(init) or 1, *deeper)
        components = _sizes("n_components", asked, ', or "auto"')
        if isinstance(init, np.ndarray) and _clusters_in(init) != components[0]:
            raise InputError(
                f"The labels in init name {_clusters_in(init)} groups, but n_components asks for "
                f"{components[0]} clusters. Make the two agree."
            )
        dims = options["latent_dims"]
        dims = None if _is_auto(dims) else _sizes("latent_dims", dims, ', or "auto"', least=0)
        if only_first and dims is not None:
            components += (2,) * (len(dims) - 1)
        algorithm = _choice("algorithm", options["algorithm"], ("sem", "mcem", "em"))
        max_iter = _whole("max_iter", options["max_iter"], 0)
        nu, nu_init, nu_bounds = _nu_options(options)
        n_init, n_jobs = options["n_init"], options["n_jobs"]
        if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
            raise _refusal("n_jobs", n_jobs, "None, a number of threads, or -1 for all cores")
        for name in ("polish", "shared_unit", "safeguards", "check_cells"):
            if not isinstance(options[name], bool | np.bool_):
                raise _refusal(name, options[name], "True or False")
        return cls(
            n_components=components,
            latent_dims=dims,
            choose_depth=only_first and dims is None,
            nu_sharing=NU_SHARINGS[_choice("nu_sharing", options["nu_sharing"], NU_SHARINGS)],
            nu=nu,
            nu_init=nu_init,
            nu_bounds=nu_bounds,
            algorithm=algorithm,
            sampling=_sampling(options, algorithm, max_iter),
            polish=bool(options["polish"]),
            noise=_choice("noise", options["noise"], ("diagonal", "full")),
            min_noise=_number("min_noise", options["min_noise"], _LEAST_MIN_NOISE, 1.0),
            init=init,
            n_init=None if _is_auto(n_init) else _whole("n_init", n_init, 1, ', or "auto"'),
            max_iter=max_iter,
            tol=_number("tol", options["tol"], 0.0),
            n_jobs=options["n_jobs"],
            verbose=_whole("verbose", options["verbose"] or 0, 0),
            shared_unit=bool(options["shared_unit"]),
            safeguards=bool(options["safeguards"]),
            max_components=limit if is_open and isinstance(init, str) else None,
            prior_rows=_prior_rows(options),
            check_cells=bool(options["check_cells"]) and options["noise"] != "full",
        )


def _prior_rows(options: Mapping[str, Any]) -> float | None:
    if _is_auto(options["prior_rows"]):
        return None if options["safeguards"] else 0.0
    return _number("prior_rows", options["prior_rows"], 0.0, _MAX_PRIOR_ROWS, ', or "auto"')


def _nu_options(
    options: Mapping[str, Any],
) -> tuple[float | None, float | None, tuple[float, float]]:
    nu, nu_init, bounds = options["nu"], options["nu_init"], options["nu_bounds"]
    if not (
        _is_sequence(bounds)
        and len(bounds) == 2
        and all(isinstance(bound, Real) for bound in bounds)
        and 0 < bounds[0] <= bounds[1] <= _MAX_NU
    ):
        raise _refusal("nu_bounds", bounds, f"a pair (low, high) with 0 < low ≤ high ≤ {_MAX_NU:g}")
    low, high = map(float, bounds)
    usable = isinstance(nu, Real) and (0 < float(nu) <= _MAX_NU or nu == math.inf)
    if nu is not None and not usable:
        raise _refusal("nu", nu, f"a positive number up to {_MAX_NU:g}, or None to estimate it")
    return (
        None if nu is None else float(nu),
        None if nu_init is None else _number("nu_init", nu_init, low, high, " (nu_bounds)"),
        (low, high),
    )


def _sampling(options: Mapping[str, Any], algorithm: str, max_iter: int) -> Sampling | None:
    draws = _sizes("n_draws", options["n_draws"])
    if len(draws) > 2 or draws[0] > draws[-1]:
        raise _refusal("n_draws", options["n_draws"], "a number, or a rising pair (first, last)")
    burn_in = options["burn_in"]
    if _is_auto(burn_in):
        burn_in = min(_DEFAULT_BURN_IN, max_iter // 2)
    elif _whole("burn_in", burn_in, 0, ', or "auto"') >= max(max_iter, 1) and algorithm != "em":
        raise InputError(
            f"A burn_in of {burn_in} would discard all {max_iter} iterations that max_iter "
            "allows. Lower burn_in, or raise max_iter."
        )
    average = _choice("estimate", options["estimate"], ("best", "average")) == "average"
    if algorithm == "em":
        return None
    if algorithm == "mcem":
        return Sampling((draws[0], draws[-1]), burn_in, average)
    is_brief = _is_auto(options["init"]) and _is_auto(options["burn_in"]) and not average
    is_brief = is_brief and options["polish"] and options["tol"] != 0
    return Sampling((1, 1), burn_in, average, _BRIEF_SEM if is_brief else None)


def _init(init: Any) -> str | Array | Parameters:
    if isinstance(init, Parameters):
        return init
    if isinstance(init, str) and init in ("auto", "kmeans", "random", "layerwise"):
        return init
    labels = np.asarray(init, dtype=object)
    if labels.ndim != 1:
        remedy = '"auto", "kmeans", "random", "layerwise", one label for each row, or a model'
        raise _refusal("init", init, remedy)
    if any(label is None or (isinstance(label, float) and math.isnan(label)) for label in labels):
        raise InputError("Some labels in init are missing. Give one label for each row.")
    return np.unique(labels.tolist(), return_inverse=True)[1]


def _clusters_in(init: str | Array | Parameters) -> int:
    """How many clusters a given start has; 0 for a method."""
    if isinstance(init, Parameters):
        return init.architecture.n_components[0]
    return 0 if isinstance(init, str) else len(np.unique(init))


def _sizes(name: str, value: Any, alternative: str = "", least: int = 1) -> tuple[int, ...]:
    items = list(value) if _is_sequence(value) else [value]
    if not items or not all(_is_whole(item, least) for item in items):
        remedy = f"a whole number from {least} up, or a tuple of them{alternative}"
        raise _refusal(name, value, remedy)
    return tuple(map(int, items))


def _whole(name: str, value: Any, least: int, alternative: str = "") -> int:
    if not _is_whole(value, least):
        raise _refusal(name, value, f"a whole number from {least} up{alternative}")
    return int(value)


def _number(name: str, value: Any, low: float, high: float = math.inf, why: str = "") -> float:
    if not isinstance(value, Real) or not low <= float(value) <= high:
        span = "up" if math.isinf(high) else f"to {high:g}"
        raise _refusal(name, value, f"a number from {low:g} {span}{why}")
    return float(value)


def _choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise _refusal(name, value, "one of " + ", ".join(f'"{choice}"' for choice in choices))
    return value


def _is_whole(value: Any, least: int) -> bool:
    return isinstance(value, Integral) and int(value) >= least


def _is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1)


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def _refusal(name: str, value: Any, remedy: str) -> InputError:
    return InputError(f"{name} cannot be {value!r:.60}. Give {remedy}.")
