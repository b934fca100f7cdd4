"""The names that a link may hold, with their limits. docs/links.md lists them."""

from __future__ import annotations

from rdmm.data.column_transforms import LOG, ROOT
from rdmm.data.decisions import COLUMN_TRANSFORM, LISTS, ROLE
from rdmm.data.roles.chosen import ALL_CATEGORIES, SIDES
from rdmm.data.transforms import NO_TRANSFORM
from rdmm.model.sharing import NU_SHARINGS
from rdmm.ui.link_values import YES_OR_NO, AutoOr, Kind, OneOf, Parameter, Real, Whole
from rdmm.ui.sections.fit.form_values import AUTO, DEFAULTS, FIXED, MAX_LAYERS
from rdmm.ui.server.recipes import TITLES
from rdmm.ui.shell.navigation import PAGES
from rdmm.ui.shell.text import TRANSFORM_LABELS

MOST_CHARACTERS = 8000
_SEED, _NU = Whole(0, 2**31), Real(0.5, 1e6)

EXAMPLE, DESIGN = OneOf.words(*TITLES), Whole(1, 2)
# A design's settings are the fields of its `Recipe`. A link starts work unasked, so its limits are
# tighter than the pages'.
_SAMPLE = {
    "rows": Parameter("n_rows", Whole(20, 100_000), 1000),
    "seed": Parameter("seed", _SEED, 0),
}
DESIGNS = {
    1: {"nu": Parameter("level", Real(0.5, 200), 4.0), **_SAMPLE},
    2: {"epsilon": Parameter("level", Real(0, 1), 0.2), **_SAMPLE},
}

# The decisions on a table, by their name in a link. One that ends in a point takes a column's name.
CHOICES: dict[str, tuple[str, Kind]] = {
    "transform": ("transform", OneOf.words(*TRANSFORM_LABELS)),
    "categories": (ALL_CATEGORIES, YES_OR_NO),
    "role.": (ROLE, OneOf.words(*LISTS, *SIDES, None)),
    "scale.": (COLUMN_TRANSFORM, OneOf.words(NO_TRANSFORM, ROOT, LOG)),
}

_LAYERS = range(1, MAX_LAYERS + 1)
_FORM: dict[str, tuple[str, Kind]] = {
    "model": ("model", OneOf.words("RDMM", "DGMM")),
    "clusters": ("k1", AutoOr(Whole(1, 50), AUTO)),
    "layers": ("depth", AutoOr(Whole(1, MAX_LAYERS), AUTO)),
    **{f"k{layer}": (f"k{layer}", Whole(1, 50)) for layer in _LAYERS[1:]},
    **{f"r{layer}": (f"r{layer}", Whole(0, 100)) for layer in _LAYERS},
    "published": ("published", YES_OR_NO),
    "tails": ("nu_sharing", OneOf.words(*NU_SHARINGS, FIXED)),
    "fixed_nu": ("nu", _NU),
    "algorithm": ("algorithm", OneOf.words("sem", "mcem", "em")),
    "start": ("init", OneOf.words("auto", "kmeans", "random", "layerwise")),
    "starts": ("n_init", Whole(1, 100)),
    "fit_seed": ("random_state", _SEED),
    "max_clusters": ("max_components", Whole(1, 50)),
    "max_iter": ("max_iter", Whole(1, 10_000)),
    "burn_in": ("burn_in", Whole(0, 10_000)),
    "tol": ("tol", Real(0, 1)),
    "first_draws": ("first_draws", Whole(1, 1000)),
    "last_draws": ("last_draws", Whole(1, 1000)),
    "keep": ("estimate", OneOf.words("best", "average")),
    "polish": ("polish", YES_OR_NO),
    "safeguards": ("safeguards", YES_OR_NO),
    "rdmm_cells": ("check_cells_RDMM", YES_OR_NO),
    "dgmm_cells": ("check_cells_DGMM", YES_OR_NO),
    "noise": ("noise", OneOf.words("diagonal", "full")),
    "min_noise": ("min_noise", Real(0, 1)),
    "prior_rows": ("prior_rows", Real(0, 1e6)),
    **{name: (name, _NU) for name in ("nu_init", "nu_low", "nu_high")},
}
FORM = {name: Parameter(own, kind, DEFAULTS[own]) for name, (own, kind) in _FORM.items()}
COUNTERPART = Parameter("counterpart", YES_OR_NO, False)


def view_of(page: str) -> dict[str, Parameter]:
    """The page's own parameter, if it has several views."""
    views = {view.lower().replace(" ", "-"): view for view in PAGES[page].views}
    first = next(iter(views.values()), None)
    return {"view": Parameter(f"{page}.view", OneOf(views), first)} if views else {}
