"""The transforms that can be applied to every variable. A new one joins `TRANSFORMS`."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rdmm.data.wording import quoted
from rdmm.errors import InputError

NO_TRANSFORM, ASSAY = "none", "assay"


@dataclass(frozen=True)
class Transform:
    """A rising function of a value. Undoing it is right for values and quantiles, not for means.

    Attributes
    ----------
    lower_limit : values must lie above this
    """

    formula: str
    apply: np.ufunc
    undo: np.ufunc
    lower_limit: float


TRANSFORMS = {
    NO_TRANSFORM: Transform("x", np.positive, np.positive, -math.inf),
    "log": Transform("log(x)", np.log, np.exp, 0.0),
    "log1p": Transform("log(1 + x)", np.log1p, np.expm1, -1.0),
    # It mixes the values of a row, in `rdmm.data.assay`, and results stay on its scale.
    ASSAY: Transform("standardised rows", np.positive, np.positive, -math.inf),
}
# What the assay transform may apply first. Intensities less a background can be negative.
ASSAY_SCALES = {name: TRANSFORMS[name] for name in (NO_TRANSFORM, "log", "log1p")} | {
    "asinh": Transform("asinh(x), a logarithm that allows any sign", np.arcsinh, np.sinh, -math.inf)
}


def find_transform(name: str) -> Transform:
    if name not in TRANSFORMS:
        raise InputError(
            f"The transform must be one of {', '.join(TRANSFORMS)}, not {quoted(name)}."
        )
    return TRANSFORMS[name]
