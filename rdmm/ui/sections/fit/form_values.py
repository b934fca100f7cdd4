"""The Fit page's settings: their defaults, and the way to an estimator and back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from rdmm.estimator import DGMM, RDMM
from rdmm.estimator.base import AS_PUBLISHED
from rdmm.model.sharing import DEFAULT_SHARING
from rdmm.ui.server.session import Kept, current_workspace, kept, set_setting

FormValues: TypeAlias = Mapping[str, Any]
_Components: TypeAlias = int | str | Sequence[int | str]

AUTO = 0
MAX_LAYERS = 5
FROM_FIT = "fit"
# The form offers a fixed ν among the ways of sharing it.
FIXED = "fixed"
# Of the paper's preset, only the number of starts can be changed.
_PUBLISHED_OPTIONS = {name: value for name, value in AS_PUBLISHED.items() if name != "n_init"}

# These go to the estimator as they are. None leaves it its own default.
_PLAIN = {
    "algorithm": "sem",
    "polish": True,
    "estimate": "best",
    "noise": "diagonal",
    "init": "auto",
    "random_state": 0,
    "n_init": None,
    "max_iter": None,
    "burn_in": None,
    "tol": None,
    "min_noise": None,
    "prior_rows": None,
    "max_components": None,
    "safeguards": True,
}
DEFAULTS: FormValues = {
    "model": "RDMM",
    "published": False,
    "depth": AUTO,
    "k1": AUTO,
    **{f"k{layer}": 2 for layer in range(2, MAX_LAYERS + 1)},
    **{f"r{layer}": r for layer, r in enumerate((5, 2, 1, 1, 1), start=1)},
    "nu_sharing": DEFAULT_SHARING,
    "nu": 4.0,
    "nu_init": None,
    "nu_low": None,
    "nu_high": None,
    "first_draws": None,
    "last_draws": None,
    # Each model keeps a choice of its own, since their defaults differ.
    "check_cells_RDMM": True,
    "check_cells_DGMM": False,
    **_PLAIN,
}
_WORDS = {
    "model": "the model",
    "n_components": "the architecture",
    "latent_dims": "the architecture",
    "max_components": "the architecture",
    "nu_sharing": "ν",
    "nu": "ν",
    "algorithm": "the algorithm",
}
_EDITED = "fit.edited"


def current() -> FormValues:
    """The settings as the visitor left them."""
    saved = current_workspace().settings
    return {name: saved.get(f"fit.{name}", default) for name, default in DEFAULTS.items()}


def field(name: str, then: Callable[[], None] | None = None) -> Kept:
    """Arguments that tie a widget to one setting. ``then`` follows each change."""
    settings = current_workspace().settings
    settings.setdefault(f"fit.{name}", DEFAULTS[name])

    def edited() -> None:
        mark_as_edited()
        if then:
            then()

    return kept(f"fit.{name}", edited)


def update(**values: Any) -> None:
    for name, value in values.items():
        set_setting(f"fit.{name}", value)


def suggest(n_components: _Components, latent_dims: Sequence[int] | None = None) -> None:
    """Open the Fit page on an architecture that suits newly loaded data."""
    update(**architecture_values(n_components, latent_dims))


def adopt(model: RDMM | DGMM) -> None:
    """Show a fitted model's settings on the Fit page."""
    update(**settings_of(model))
    mark_as_used()


def mark_as_used() -> None:
    current_workspace().settings[_EDITED] = False


def mark_as_edited() -> None:
    current_workspace().settings[_EDITED] = True


def edited_since_last_fit() -> bool:
    return bool(current_workspace().settings.get(_EDITED))


def spaced_dims(depth: int, n_features: int) -> dict[str, int]:
    """Latent dimensions that are valid for this depth, if any are, as settings."""
    dims = [min(wish, n_features - layer) for layer, wish in enumerate((5, 2, 1, 1, 1), start=1)]
    return {f"r{i + 1}": max(dims[i], depth - i) for i in range(depth)}


def estimates_nu(settings: FormValues) -> bool:
    return bool(settings["model"] == "RDMM" and settings["nu_sharing"] != FIXED)


def is_published(options: Mapping[str, Any]) -> bool:
    """Whether an estimator's options are those of the paper's preset."""
    return all(np.array_equal(options[name], value) for name, value in _PUBLISHED_OPTIONS.items())


def make_estimator(settings: FormValues) -> RDMM | DGMM:
    """The unfitted estimator that these settings describe."""
    options = _options(settings)
    return (RDMM if options.pop("model") == "RDMM" else DGMM)(**options)


def settings_of(model: RDMM | DGMM) -> FormValues:
    """The settings that describe a fitted model. A start that was given to it is left out."""
    given, usual = model.get_params(deep=False), type(model)().get_params(deep=False)
    values = {**DEFAULTS, "model": "RDMM" if "nu" in given else "DGMM"}
    for name, default in _PLAIN.items():
        if name != "init" or isinstance(given[name], str):
            values[name] = None if default is None and given[name] == usual[name] else given[name]
    if is_published(given):
        values |= {name: DEFAULTS[name] for name in _PUBLISHED_OPTIONS if name in _PLAIN}
        values["published"] = True
        values["n_init"] = {AS_PUBLISHED["n_init"]: None, "auto": 1}.get(
            given["n_init"], given["n_init"]
        )
    else:
        values[f"check_cells_{values['model']}"] = given["check_cells"]
    if not isinstance(values["random_state"], int):
        values["random_state"] = None
    components, dims = given["n_components"], given["latent_dims"]
    if (
        isinstance(dims, str)
        and not isinstance(components, int | str)
        and hasattr(model, "parameters_")
    ):
        components, dims = model.architecture_.n_components, model.architecture_.latent_dims
    values |= architecture_values(components, None if isinstance(dims, str) else dims)
    if given["n_draws"] != usual["n_draws"]:
        values["first_draws"], values["last_draws"] = _draws(given["n_draws"])
    if values["model"] == "RDMM":
        values["nu_sharing"] = given["nu_sharing"]
        if given["nu"] is not None:
            values |= {"nu_sharing": FIXED, "nu": float(given["nu"])}
        if given["nu_init"] != usual["nu_init"]:
            values["nu_init"] = float(given["nu_init"])
        if tuple(given["nu_bounds"]) != tuple(usual["nu_bounds"]):
            values["nu_low"], values["nu_high"] = map(float, given["nu_bounds"])
    return values


def differences(settings: FormValues, model: RDMM | DGMM) -> list[str]:
    """In words, where these settings differ from those that made a fitted model."""
    now, then = (
        {"model": each["model"], **make_estimator(each).get_params(deep=False)}
        for each in (settings, settings_of(model))
    )
    if not isinstance(model.get_params(deep=False)["init"], str):
        del then["init"], then["n_init"]
    changed = [name for name in now if name in then and now[name] != then[name]]
    if settings["published"] != is_published(model.get_params(deep=False)):
        changed = [*(name for name in changed if name not in AS_PUBLISHED), "algorithm"]
    words = {_WORDS.get(name, "expert settings") for name in changed}
    return [word for word in dict.fromkeys([*_WORDS.values(), "expert settings"]) if word in words]


def _draws(n_draws: int | Sequence[int]) -> tuple[int, int]:
    return (n_draws, n_draws) if isinstance(n_draws, int) else (n_draws[0], n_draws[1])


def architecture_values(
    n_components: _Components, latent_dims: Sequence[int] | None
) -> dict[str, int]:
    sizes = [n_components] if isinstance(n_components, int | str) else list(n_components)
    components = [AUTO if size == "auto" else int(size) for size in sizes]
    if not (latent_dims and len(components) == len(latent_dims) <= MAX_LAYERS):
        return {"depth": AUTO, "k1": components[0]}
    values = {"depth": len(components)}
    for layer, (k, r) in enumerate(zip(components, latent_dims, strict=True), start=1):
        values |= {f"k{layer}": k, f"r{layer}": int(r)}
    return values


def _options(settings: FormValues) -> dict[str, Any]:
    options = {name: settings[name] for name in ("model", *_PLAIN) if settings[name] is not None}
    options["check_cells"] = settings[f"check_cells_{settings['model']}"]
    if settings["published"]:
        options = AS_PUBLISHED | options | _PUBLISHED_OPTIONS
    if settings["k1"] != AUTO:
        options.pop("max_components", None)
    layers, clusters = range(1, settings["depth"] + 1), settings["k1"] or "auto"
    options["n_components"] = tuple(settings[f"k{i}"] or "auto" for i in layers) or clusters
    options["latent_dims"] = tuple(settings[f"r{i}"] for i in layers) or "auto"
    first, last = settings["first_draws"], settings["last_draws"]
    if options["algorithm"] == "mcem" and (first or last):
        options["n_draws"] = (first or last, last or first)
    if settings["model"] == "DGMM":
        return options
    if settings["nu_sharing"] == FIXED:
        return {**options, "nu": settings["nu"]}
    low, high = RDMM().nu_bounds
    options["nu_sharing"] = settings["nu_sharing"]
    options["nu_bounds"] = (settings["nu_low"] or low, settings["nu_high"] or high)
    if settings["nu_init"] is not None:
        options["nu_init"] = settings["nu_init"]
    return options
