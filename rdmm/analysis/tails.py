"""How heavy each variable's tails are, before any model is fitted."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdmm.analysis.profiles import column_quantiles
from rdmm.data import Dataset
from rdmm.data.dataset import before_column_transforms

# A Gaussian's quartiles are this many standard deviations apart, and its 5% and 95% points this.
_QUARTILE_RANGE, _OUTER_RANGE = 1.349, 3.290
FAR = 4.0


def tail_table(dataset: Dataset) -> pd.DataFrame:
    """Measure how far each variable's values reach, before any fit.

    Parameters
    ----------
    dataset : Dataset
        Its values are taken after any transform.

    Returns
    -------
    DataFrame of shape (n_features, 8)
        Indexed by column, with the furthest value's variable first. Beside ``variable``, ``gaps``,
        ``least``, ``median`` and ``most``, ``spread`` is a standard deviation judged from the
        quartiles, ``furthest`` is the largest distance from the median in spreads, and ``far``
        counts the values beyond four.
    """
    values = before_column_transforms(dataset)
    low, first, median, third, high = column_quantiles(values)
    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
    spread = (third - first) / _QUARTILE_RANGE
    for fallback in (high - low) / _OUTER_RANGE, most - least, 1.0:
        spread = np.where(spread > 0, spread, fallback)
    table = pd.DataFrame(
        {
            "variable": np.array(dataset.variables, dtype=object),
            "gaps": np.isnan(values).sum(axis=0),
            "least": least,
            "median": median,
            "most": most,
            "spread": spread,
            "furthest": np.maximum(most - median, median - least) / spread,
            "far": ((values < median - FAR * spread) | (values > median + FAR * spread)).sum(
                axis=0
            ),
        }
    )
    return table.sort_values("furthest", ascending=False, kind="stable")
