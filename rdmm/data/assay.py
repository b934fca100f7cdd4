"""The transform for variables that share one unit, such as the genes of an expression table."""

from __future__ import annotations

import numpy as np

from rdmm.data.transforms import ASSAY, ASSAY_SCALES, NO_TRANSFORM
from rdmm.errors import InputError
from rdmm.model.parameters import Array

# Standardising a row uses up two of its values.
_LEAST_VARIABLES = 3
# The ends of the values are taken here, so that a few wrong cells do not decide the scale.
_END = 0.005
# Intensities reach at least this many times as far above their median as below it.
_LEAST_SKEW = 2.0
# No logarithm of an intensity gets this large, or spans this ratio.
_LARGEST_LOG, _WIDEST_LOG_RATIO = 30.0, 10.0
# With fewer variables, a wide table is more likely a short one of unlike measurements.
_MANY_VARIABLES = 50
# In one unit, neither the columns' spreads nor their centres differ by more than this many times
# a typical spread. Expression tables reach 2.7, and tables in mixed units pass 6.
_MOST_UNLIKE = 4.0


def suggests_assay(shape: tuple[int, ...], transform: str) -> bool:
    """Whether a table's measurements, of this shape, are worth an offer of the transform."""
    return transform != ASSAY and shape[1] > shape[0] and shape[1] >= _LEAST_VARIABLES


def is_in_one_unit(values: Array) -> bool:
    """Whether a table is wide, and its columns are alike on the scale that the assay would take."""
    if not len(values) < values.shape[1] >= _MANY_VARIABLES or np.isnan(values).all(axis=0).any():
        return False
    scaled = ASSAY_SCALES[choose_scale(values)].apply(values)
    spreads = np.nanstd(scaled, axis=0)
    if not spreads.any():
        return False
    least, typical, most = np.quantile(spreads[spreads > 0], [0.1, 0.5, 0.9])
    return bool(max(most / least, np.nanmean(scaled, axis=0).std() / typical) < _MOST_UNLIKE)


def choose_scale(values: Array) -> str:
    """The entry of `ASSAY_SCALES` for these values: a logarithm, unless they have had one."""
    if values.shape[1] < _LEAST_VARIABLES:
        raise InputError(
            f"The assay transform compares the variables within each row, and needs at least "
            f"{_LEAST_VARIABLES}, but the table has {values.shape[1]}. Use another transform."
        )
    cells = values[~np.isnan(values)]
    least, low, median, high = np.quantile(cells, [0.0, _END, 0.5, 1 - _END])
    are_counts = least >= 0 and bool((cells == np.round(cells)).all())
    are_ratios = least > 0 and high > _WIDEST_LOG_RATIO * low
    is_skewed = high - median > _LEAST_SKEW * (median - low)
    if not (is_skewed and (high > _LARGEST_LOG or are_counts or are_ratios)):
        return NO_TRANSFORM
    return "log" if least > 0 else "log1p" if least == 0 else "asinh"


def standardise_rows(values: Array) -> None:
    """Give every row mean 0 and deviation 1, in place. A row of equal values becomes zeros."""
    counts = np.maximum(np.count_nonzero(~np.isnan(values), axis=1, keepdims=True), 1)
    # Without this step, the rounding of a mean would give a row of equal values a deviation.
    values -= np.fmin.reduce(values, axis=1, keepdims=True)
    values -= np.nansum(values, axis=1, keepdims=True) / counts
    deviations = np.sqrt(np.nansum(np.square(values), axis=1, keepdims=True) / counts)
    values /= np.where(deviations > 0, deviations, 1.0)


def describe_assay(scale: str) -> str:
    first = (
        "The values do not look like raw intensities, so no logarithm is taken."
        if scale == NO_TRANSFORM
        else f"The values look like intensities, so each is taken as {ASSAY_SCALES[scale].formula}."
    )
    return (
        f"{first} Each row is then given mean 0 and standard deviation 1, and variables that vary "
        "more count for more in the fit. Parameters and profiles are on that scale."
    )
