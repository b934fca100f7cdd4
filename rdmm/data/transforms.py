"""The transforms of a whole table, in `TRANSFORMS`, and of one column, in `COLUMN_TRANSFORMS`."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rdmm.data.wording import quoted
from rdmm.errors import InputError
from rdmm.model.parameters import Array

NO_TRANSFORM, AUTO, ASSAY, LOG, ROOT = "none", "auto", "assay", "log", "sqrt"


@dataclass(frozen=True)
class Transform:
    """A rising function of a value. Undoing it is right for values and quantiles, not for means.

    Attributes
    ----------
    lower_limit : values must lie above this
    log_slope : the logarithm of its derivative, as a function of the transformed value
    """

    formula: str
    apply: np.ufunc
    undo: np.ufunc
    lower_limit: float
    log_slope: Callable[[Array], Array] = np.zeros_like


TRANSFORMS = {
    NO_TRANSFORM: Transform("x", np.positive, np.positive, -math.inf),
    # It stands for one of `COLUMN_TRANSFORMS` in each column.
    AUTO: Transform("each variable's own scale", np.positive, np.positive, -math.inf),
    LOG: Transform("log(x)", np.log, np.exp, 0.0, np.negative),
    "log1p": Transform("log(1 + x)", np.log1p, np.expm1, -1.0, np.negative),
    # It mixes the values of a row, in `rdmm.data.assay`, and results stay on its scale.
    ASSAY: Transform("standardised rows", np.positive, np.positive, -math.inf),
}
# What the assay transform may apply first. Intensities less a background can be negative.
ASSAY_SCALES = {name: TRANSFORMS[name] for name in (NO_TRANSFORM, "log", "log1p")} | {
    "asinh": Transform("asinh(x), a logarithm that allows any sign", np.arcsinh, np.sinh, -math.inf)
}
COLUMN_TRANSFORMS = {
    NO_TRANSFORM: TRANSFORMS[NO_TRANSFORM],
    ROOT: Transform("√x", np.sqrt, np.square, 0.0, lambda root: -np.log(2 * root)),
    LOG: TRANSFORMS[LOG],
}


@dataclass(frozen=True)
class Rectified:
    """A transform that goes on along its tangent below a floor, and so takes any value.

    The idea is from Raymaekers and Rousseeuw (2021). Here the floor is the least positive value
    that was fitted, so only zeros, negative values and new rows meet the tangent.
    """

    curve: Transform

    def apply(self, values: Array, floor: Array | float) -> Array:
        slope = np.exp(self.curve.log_slope(self.curve.apply(floor)))
        curved = self.curve.apply(np.maximum(values, floor))
        return np.asarray(curved + slope * np.minimum(values - floor, 0.0))

    def undo(self, values: Array, floor: float) -> Array:
        bend = self.curve.apply(floor)
        steps = (values - bend) / (floor * np.exp(self.curve.log_slope(bend)))
        # Rounded, so that a zero comes back as zero.
        straight = floor * np.round(1 + steps, 10)
        return np.where(values > bend, self.curve.undo(values), straight)

    def log_slope(self, values: Array, floor: float) -> Array:
        return self.curve.log_slope(np.maximum(values, self.curve.apply(floor)))


def rectified(name: str) -> Rectified:
    if name not in COLUMN_TRANSFORMS:
        raise InputError(
            f"A column's transform must be one of {', '.join(COLUMN_TRANSFORMS)}, not "
            f"{quoted(name)}."
        )
    return Rectified(COLUMN_TRANSFORMS[name])


def floors_of(values: Array) -> Array:
    """Each column's least positive value, or 1 if it has none."""
    least = values.min(axis=0, where=values > 0, initial=np.inf)
    return np.where(np.isfinite(least), least, 1.0)


def find_transform(name: str) -> Transform:
    if name not in TRANSFORMS:
        raise InputError(
            f"The transform must be one of {', '.join(TRANSFORMS)}, not {quoted(name)}."
        )
    return TRANSFORMS[name]
