"""Which of a stability check's figures for ν lie on a bound: the fit, refits, or the interval."""

from __future__ import annotations

from rdmm.analysis.limits import AT_ITS_LIMIT, is_on_bound, nu_limit
from rdmm.analysis.selection.stability import Stability
from rdmm.estimator import DGMM, RDMM


def describe_nu_limits(model: RDMM | DGMM, stability: Stability) -> list[str]:
    """Sentences on the bounds of ν. An interval can reach one that no estimate does."""
    sentences = [limit.sentence] if (limit := nu_limit(model)) else []
    ends = stability.nu_interval()[["lower", "upper"]].to_numpy()
    for bound, which in zip(stability.nu_bounds, ("least", "greatest"), strict=True):
        if count := is_on_bound(stability.nu.to_numpy(), bound).any(axis=1).sum():
            refits = f"{count:,} of the {stability.n_resamples:,} refits"
            sentences.append(f"In {refits}, ν is {AT_ITS_LIMIT} of {bound:g}.")
        if is_on_bound(ends, bound).any():
            sentences.append(f"The interval is cut off at {bound:g}, the {which} ν allowed.")
    return sentences
