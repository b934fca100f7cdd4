"""Refusing tables that cannot be fitted, and pointing out columns that need care."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from rdmm.errors import InputError
from rdmm.fitting.initialisation.dimensions import smallest_shape
from rdmm.fitting.problem import Problem
from rdmm.fitting.scaling import Scaling
from rdmm.fitting.settings import FitSettings
from rdmm.model.parameters import MAX_FEATURES_FULL_NOISE, Array
from rdmm.model.tails import tails_of
from rdmm.model.weights import repeated

# In spreads from the median. Further out, sums of squares lose the other rows to rounding
# (Gaussian weights) or overflow (any weights).
_GAUSSIAN_REACH = 1e6
_ROBUST_REACH = 1e100
# The squares of these spreads leave room in a double for a wide cluster, or for a tight one.
_SPREADS = (1e-150, 1e150)
# A floor below this share of a column's variance is not worth a warning.
_COARSE = 0.03
_NAMES_SHOWN = 5


def check_finite(data: Array, names: Sequence[str] | None) -> None:
    infinite = np.isinf(data)
    if infinite.any():
        row, column = np.argwhere(infinite)[0]
        raise InputError(
            f"The data hold {infinite.sum()} infinite value(s), the first in row {row} (counting "
            f"from 0) of {name_columns([column], names)}. Correct them, or mark them as missing "
            "(NaN)."
        )


def screen(
    data: Array,
    weights: Array | None,
    n_levels: Array | None,
    settings: FitSettings,
    names: Sequence[str] | None,
) -> tuple[Scaling, list[str]]:
    """The internal units of a table that can be fitted, and notes on its columns.

    The last ``len(n_levels)`` columns are the codes of categories.
    """
    n_features = data.shape[1] - (0 if n_levels is None else len(n_levels))
    data = repeated(data, weights)
    _check_table(data, n_features, settings, names)
    scaling = Scaling.of(data[:, :n_features])
    if not settings.safeguards:
        scaling = replace(scaling, rounding=np.zeros(n_features))
    return scaling, _check_columns(scaling, settings, names)


def _check_table(
    data: Array, n_features: int, settings: FitSettings, names: Sequence[str] | None
) -> None:
    components = settings.n_components
    gaps = np.isnan(data)
    n_rows = int((~gaps.all(axis=1)).sum())
    smallest_shape(settings, n_features).validate(n_features, n_rows)
    if settings.noise == "full" and n_features > MAX_FEATURES_FULL_NOISE:
        raise InputError(
            f"Full noise matrices are limited to {MAX_FEATURES_FULL_NOISE} variables, but the "
            f"data have {n_features:,}. Use diagonal noise."
        )
    if settings.noise == "full" and gaps[:, :n_features].any():
        raise InputError(
            "The data have missing values (NaN), and gaps can be marginalised only with diagonal "
            "noise. Choose diagonal noise, or fill the gaps."
        )
    if len(empty := np.flatnonzero(gaps.all(axis=0))):
        raise InputError(f"There are no values in {name_columns(empty, names)}. Leave that out.")
    needed = max(components[0], 2)
    distinct: set[bytes] = set()
    for row in data:
        distinct.add((row + 0.0).tobytes())
        if len(distinct) >= needed:
            return
    raise InputError(
        f"The data have only {len(distinct)} distinct row(s), too few for {components[0]} "
        "cluster(s). Use fewer components, or add rows that differ."
    )


def _check_columns(
    scaling: Scaling, settings: FitSettings, names: Sequence[str] | None
) -> list[str]:
    """Refuse values too extreme to compute with, and return notes on awkward columns."""
    if not len(scaling.reach):
        return []
    _check_units(scaling, names)
    robust = settings.nu is None or tails_of(settings.nu).lowers_weights
    furthest = int(scaling.reach.argmax())
    if not scaling.reach[furthest] <= (_ROBUST_REACH if robust else _GAUSSIAN_REACH):
        raise InputError(
            f"A value in {name_columns([furthest], names)} lies {scaling.reach[furthest]:.1e} "
            "spreads from the median, too far to compute with. Correct it, or mark it as missing"
            + ("." if robust else ", or use RDMM, which down-weights such rows.")
        )
    notes = []
    if len(constant := np.flatnonzero(scaling.reach == 0)):
        notes.append(
            f"Every value is the same in {name_columns(constant, names)}. A constant says nothing "
            "about clusters and distorts ν and the likelihood, so leave it out."
        )
    if len(coarse := np.flatnonzero(scaling.rounding > max(settings.min_noise, _COARSE))):
        notes.append(
            f"There are only a few distinct values in {name_columns(coarse, names)}. Each is taken "
            "as known only roughly, so that no cluster forms around one value."
        )
    return notes


def _check_units(scaling: Scaling, names: Sequence[str] | None) -> None:
    """The fit itself has units of its own, but its variances are kept in those of the table."""
    spreads, (least, most) = np.abs(scaling.scale), _SPREADS
    for wrong, size, remedy in (
        (spreads > most, "large", "Divide"),
        (spreads < least, "small", "Multiply"),
    ):
        if len(columns := np.flatnonzero(wrong)):
            raise InputError(
                f"The values in {name_columns(columns, names)} vary by about "
                f"{spreads[columns[0]]:.0e}, which is too {size} for a variance to be stored. "
                f"{remedy} them by a power of ten: the unit changes no cluster."
            )


def describe_ties(problem: Problem, names: Sequence[str] | None) -> list[str]:
    """A note on finely measured columns in which many rows share one value."""
    scaling, ties = problem.scaling, problem.ties
    if ties is None:
        return []
    rough = np.unique(ties.columns[ties.variances > _COARSE * scaling.scale[ties.columns] ** 2])
    if not len(rough := rough[scaling.rounding[rough] <= _COARSE]):
        return []
    return [
        f"Many rows share one value in {name_columns(rough, names)}. That value is taken as known "
        "only roughly, so that the other rows do not all look like outliers."
    ]


def name_columns(columns: Sequence[int] | Array, names: Sequence[Hashable] | None) -> str:
    called = [int(c) if names is None else names[c] for c in columns[:_NAMES_SHOWN]]
    shown = [repr(str(name)) if isinstance(name, str) else str(name) for name in called]
    rest = f" and {len(columns) - len(shown):,} more" if len(columns) > len(shown) else ""
    return f"column{'s' if len(columns) > 1 else ''} {', '.join(shown)}{rest}"
