"""Means and shares of latent clusters from assigned ones (Bolck, Croon and Hagenaars, 2004).

An assigned cluster is a known mixture of the true ones, so its mean is the same mixture of theirs.
The BCH weights undo that mixing. It follows that the true clusters differ just when the assigned
ones do, so the tests are made on the assigned clusters, where they hold in small samples too.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from rdmm.analysis.categories import cramers_v
from rdmm.analysis.intervals import mean_interval, share_interval
from rdmm.model.parameters import Array


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows that have a value in one column.

    Attributes
    ----------
    clusters : (n,) as assigned
    weights, squares : (n,) what each adds to a sum, and to that sum's variance
    n_clusters : K
    """

    clusters: Array
    weights: Array
    squares: Array
    n_clusters: int

    def total(self, values: Array) -> Array:
        return np.bincount(self.clusters, values, self.n_clusters)

    def table(self, codes: Array, n_levels: int, values: Array) -> Array:
        cells = self.clusters * n_levels + codes
        return np.bincount(cells, values, self.n_clusters * n_levels).reshape(-1, n_levels)

    @property
    def sizes(self) -> Array:
        """Each cluster's effective number of rows, by Kish's formula."""
        return np.asarray(self.total(self.weights) ** 2 / self.total(self.squares).clip(1e-300))


@dataclass(frozen=True, eq=False)
class Finding:
    """Each cluster's mean (K, 1) or shares (K, L) with their intervals, and a test of them."""

    estimates: Array
    low: Array
    high: Array
    effect: float
    statistic: float
    p_value: float


def bch_weights(joint: Array) -> Array:
    """What a row assigned to each cluster (down) counts for in each true one (across).

    ``joint`` has the expected rows by true cluster and by assigned one. A cluster to which no row
    is assigned cannot be told from the others, and gets no weight.
    """
    filled = np.ix_(*[joint.any(axis=0)] * 2)
    weights, own = np.zeros_like(joint), joint[filled]
    weights[filled] = np.linalg.pinv(own / own.sum(axis=1, keepdims=True))
    return weights


def compare_means(values: Array, rows: Rows, bch: Array) -> Finding:
    """The effect is the correlation ratio η, and the test is an analysis of variance."""
    # Centred and scaled, since the variances are differences of sums of squares.
    centre = np.average(values, weights=rows.weights)
    unit = np.abs(values - centre).max() or 1.0
    values = (values - centre) / unit
    totals, sums = rows.total(rows.weights), rows.total(rows.weights * values)
    moments = np.array([rows.total(rows.squares * values**power) for power in range(3)])
    sizes = _true_sizes(totals, bch)
    means = sums @ bch / sizes
    errors = np.sqrt(_spread(moments @ bch**2, means) * _unbiasing(rows.sizes)) / sizes
    low, high = mean_interval(means, errors, rows.sizes - 1)
    effect = np.sqrt(np.nansum(sizes * means**2) / (rows.weights @ values**2 or 1.0))
    means, low, high = (centre + unit * own[:, None] for own in (means, low, high))
    return Finding(
        means, low, high, min(float(effect), 1.0), *_anova(totals, sums, moments, rows.sizes)
    )


def compare_shares(codes: Array, n_levels: int, rows: Rows, bch: Array) -> Finding:
    """The effect is Cramér's V, and the test is χ²."""
    counts, squares = (rows.table(codes, n_levels, own) for own in (rows.weights, rows.squares))
    sizes = _true_sizes(counts.sum(axis=1), bch)[:, None]
    shares = bch.T @ counts / sizes
    errors = np.sqrt(_share_spread(bch.T**2 @ squares, shares)) / sizes
    # A rare level can come out below 0.
    shares = shares.clip(0) / shares.clip(0).sum(axis=1, keepdims=True)
    low, high = share_interval(shares, errors, rows.sizes[:, None])
    effect = cramers_v(np.nan_to_num(shares * sizes))
    return Finding(shares, low, high, effect, *_chi_square(counts, squares, rows.sizes))


def holm(p_values: Array) -> Array:
    """Adjusted so that the chance of any false finding is at most the level. NaN is no test."""
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1)


def _true_sizes(totals: Array, bch: Array) -> Array:
    sizes = totals @ bch
    return np.where((totals > 0) & (sizes > 0), sizes, np.nan)


def _spread(moments: Array, means: Array) -> Array:
    """Σ w² (y − mean)², from Σ w², Σ w² y and Σ w² y²."""
    return np.asarray((moments[2] - 2 * means * moments[1] + means**2 * moments[0]).clip(0))


def _share_spread(squares: Array, shares: Array) -> Array:
    return _spread(np.stack(np.broadcast_arrays(squares.sum(1)[:, None], squares, squares)), shares)


def _unbiasing(sizes: Array) -> Array:
    return np.asarray(sizes / np.where(sizes > 1, sizes - 1, np.nan))


def _anova(totals: Array, sums: Array, moments: Array, sizes: Array) -> tuple[float, float]:
    """Welch's F or the classical one, whichever has the larger p-value.

    Skew in a small cluster misleads the first, and unequal spreads the second.
    """
    usable = sizes.round(9) >= 2
    if (k := np.count_nonzero(usable)) < 2:
        return np.nan, np.nan
    totals, sizes = totals[usable], sizes[usable]
    means = sums[usable] / totals
    variances = _spread(moments[:, usable], means) * _unbiasing(sizes) / totals**2
    # A cluster of equal values, such as zeros, would have all the say. It borrows a spread.
    pooled = max(np.average(variances * sizes, weights=sizes - 1), 1e-12)
    precisions = 1 / np.where(variances * sizes > 1e-12, variances, pooled / sizes)
    between = precisions @ (means - np.average(means, weights=precisions)) ** 2 / (k - 1)
    doubt = np.sum((1 - precisions / precisions.sum()) ** 2 / (sizes - 1)) / (k**2 - 1)
    welch = between / (1 + 2 * (k - 2) * doubt)
    fisher = sizes @ (means - np.average(means, weights=sizes)) ** 2 / (k - 1) / pooled
    tests = ((welch, 1 / (3 * doubt)), (fisher, sizes.sum() - k))
    p_value, statistic = max((stats.f.sf(f, k - 1, degrees), f) for f, degrees in tests)
    return float(statistic), float(p_value)


def _chi_square(counts: Array, squares: Array, sizes: Array) -> tuple[float, float]:
    """Pearson's statistic or the likelihood ratio, whichever is less.

    In a sparse table each is too large in its own way. Under survey weights a cluster counts as
    the unweighted rows that would give its shares the same variance.
    """
    filled = np.ix_(counts.any(axis=1), counts.any(axis=0))
    counts, squares, sizes = counts[filled], squares[filled], sizes[filled[0][:, 0]]
    if min(counts.shape) < 2:
        return np.nan, np.nan
    totals = counts.sum(axis=1)
    shares = counts / totals[:, None]
    variances = _share_spread(squares, shares).sum(axis=1) / totals**2
    binomial = (shares * (1 - shares)).sum(axis=1)
    sizes = np.divide(binomial, variances, out=sizes.copy(), where=variances > 0)
    tests = (
        stats.chi2_contingency(shares * sizes[:, None], correction=False, lambda_=kind)
        for kind in ("pearson", "log-likelihood")
    )
    test = min(tests, key=lambda one: one.statistic)
    return float(test.statistic), float(test.pvalue)
