"""What a fit is called until its visitor renames it: its data, and what was found, in words."""

from __future__ import annotations

import re

from rdmm.analysis import FitResult
from rdmm.data import Dataset
from rdmm.data.transforms import AUTO, NO_TRANSFORM
from rdmm.data.wording import counted
from rdmm.model.sharing import DEFAULT_SHARING, NU_SHARINGS
from rdmm.ui.sections.fit.form_values import is_published
from rdmm.ui.shell.text import TRANSFORM_LABELS

_ENDINGS = re.compile(r"(\.[A-Za-z]\w{1,7})?(\.(gz|bz2|xz|zst))?$")
_LONGEST = 32


def short_name(dataset: Dataset) -> str:
    name = _ENDINGS.sub("", dataset.name, count=1) or dataset.name
    return name if len(name) <= _LONGEST else f"{name[: _LONGEST - 9]}…{name[-8:]}"


def name_of(result: FitResult) -> str:
    """Such as "orchard: 3 clusters", or "orchard: 2 clusters, 4 pathways, Gaussian"."""
    options, shape = result.model.get_params(deep=False), result.architecture
    count = result.n_clusters
    parts = [f"one population in {count}" if result.is_division else counted(count, "cluster")]
    if not isinstance(options["latent_dims"], str) and shape.n_pathways > result.n_clusters:
        parts.append(counted(shape.n_pathways, "pathway"))
    preparation = result.dataset.preparation
    if preparation.column_transforms:
        parts.append("rescaled")
    elif preparation.transform not in (NO_TRANSFORM, AUTO):
        parts.append(TRANSFORM_LABELS[preparation.transform])
    if "nu" not in options:
        parts.append("Gaussian")
    elif options["nu"] is not None:
        parts.append(f"tails fixed at {options['nu']:g}")
    elif options["nu_sharing"] != DEFAULT_SHARING:
        parts.append(f"tails {NU_SHARINGS[options['nu_sharing']].label}")
    if is_published(options):
        parts.append("as published")
    elif options["algorithm"] != "sem":
        parts.append(options["algorithm"].upper())
    if log := result.dataset.corrections:
        parts.append(counted(len(log), "decision"))
    if result.model.stopped_:
        parts.append("stopped")
    return f"{short_name(result.dataset)}: {', '.join(parts)}"
