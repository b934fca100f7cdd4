"""Whether the rows thin out between two clusters, along the line that best tells them apart.

The *thinning* is the share by which the density falls between two centres, from that at the lower
one. It is 1 for an empty gap, and 0.73 for equal Gaussians four deviations apart.
"""

from __future__ import annotations

from functools import cache
from itertools import combinations, product

import numpy as np

from rdmm.fitting.choice.mixtures import Mixture
from rdmm.fitting.choice.sketch import Sketch
from rdmm.model.columns.categories import first_slots
from rdmm.model.parameters import Array

# Less thinning is within what sampling does to a single hump, and counts as none.
_NEGLIGIBLE_THINNING = 0.1
# Overlapping groups of unequal size look lopsided too, so a lopsided hump must lead by this much
# log-likelihood, which is BIC's mark for strong evidence. A symmetric one need only lead.
_LOPSIDED_MARGIN = 5.0
# Single humps are beta distributions with these shapes, blurred by these shares of their spread.
_SHAPES, _BLURS = (1, 1.3, 1.7, 2.5, 4, 10), (0.07, 0.2, 0.4)
# Rows are counted in bins, in standard deviations. The floor keeps a far row from deciding.
_BIN, _FLOOR = 0.05, 1e-3
_GRID = np.arange(-100, 101) * _BIN
_BETWEEN = np.linspace(0.0, 1.0, 17)
# Rows with less of a part in a pair of clusters have no say on it.
_LEAST_SHARE = 0.01


def least_thinning(mixture: Mixture, sketch: Sketch, rng: np.random.Generator) -> float:
    """The thinning between the least separated pair of clusters; 1 for a single cluster."""
    noise, least = rng.uniform(-0.5, 0.5, len(sketch.points)), 1.0
    for pair in map(list, combinations(range(len(mixture.shares)), 2)):
        rows = np.flatnonzero(mixture.shares[pair].sum(axis=0) > _LEAST_SHARE)
        cells = np.ix_(np.array(pair), rows)
        line = _fishers_line(mixture, sketch, pair, noise)[rows]
        least = min(least, thinning(line, mixture.shares[cells], mixture.precisions[cells]))
        if not least:
            break
    return least


def thinning(line: Array, shares: Array, precisions: Array) -> float:
    """The fall in density between two Gaussians that are fitted to the values ``line`` (n,).

    ``shares`` and ``precisions`` (2, n) are the rows' responsibilities and precision weights.

    Two Gaussians also fit a flat or lopsided hump better than one does, and have a dip where it has
    none. So they must hold their own against such humps.
    """
    sizes, weights = shares.sum(axis=1), shares * precisions
    if not sizes.min() > _LEAST_SHARE:
        return 0.0
    centres = weights @ line / weights.sum(axis=1)
    if not (apart := centres[1] - centres[0]):
        return 0.0
    variances = np.vecdot(weights, (line - centres[:, None]) ** 2) / weights.sum(axis=1)
    # Two rows' worth of the pooled variance keeps a small cluster from being a spike.
    variances = (sizes * variances + 2 * sizes @ variances / sizes.sum()) / (sizes + 2)
    spreads = np.sqrt(variances + (apart / 1000) ** 2)[:, None]

    def humps(places: Array) -> Array:
        return np.asarray(sizes @ _normal(places - centres[:, None], spreads) / sizes.sum())

    between = humps(centres[0] + apart * _BETWEEN)
    fall = 1 - float(between.min() / between[[0, -1]].min())
    if fall < _NEGLIGIBLE_THINNING:
        return 0.0

    mass = weights.sum(axis=0)
    centre = mass @ line / mass.sum()
    spread = np.sqrt(mass @ (line - centre) ** 2 / mass.sum())
    bins = np.rint((line - centre) / spread / _BIN).astype(int) + len(_GRID) // 2
    counts = np.bincount(np.clip(bins, 0, len(_GRID) - 1), mass, len(_GRID))
    two = np.log(humps(centre + spread * _GRID) * spread + _FLOOR) @ counts
    logs, is_lopsided = _single_humps()
    return 0.0 if (logs @ counts - _LOPSIDED_MARGIN * is_lopsided).max() > two else fall


def _fishers_line(mixture: Mixture, sketch: Sketch, pair: list[int], noise: Array) -> Array:
    """Each row's log odds for the second cluster, if both had one scale matrix."""
    (one, two), sizes = mixture.means[pair], mixture.shares[pair].sum(axis=1)
    pooled = np.tensordot(sizes / sizes.sum(), mixture.scales[pair], axes=1)
    line = sketch.points @ np.linalg.solve(pooled, two - one)
    if sketch.levels is None or sketch.indicators is None:
        return np.asarray(line)
    odds, firsts = np.diff(mixture.log_levels[pair], axis=0)[0], first_slots(sketch.levels.n_levels)
    # Any one category parts the rows by itself. Noise as wide as its step fills that gap.
    step = (np.maximum.reduceat(odds, firsts) - np.minimum.reduceat(odds, firsts)).max()
    return np.asarray(line + sketch.indicators @ odds + step * noise)


@cache
def _single_humps() -> tuple[Array, Array]:
    """Log densities on the grid, each of mean 0 and variance 1, and which are lopsided."""
    places, logs, is_lopsided = (np.arange(100) + 0.5) / 100, [], []
    for first, second, blur in product(_SHAPES, _SHAPES, _BLURS):
        chances = places ** (first - 1) * (1 - places) ** (second - 1)
        chances /= chances.sum()
        values = places - chances @ places
        values *= np.sqrt((1 - blur**2) / (chances @ values**2))
        logs.append(np.log(_normal(_GRID[:, None] - values, blur) @ chances + _FLOOR))
        is_lopsided.append(first != second)
    return np.array(logs), np.array(is_lopsided)


def _normal(offsets: Array, spreads: Array | float) -> Array:
    return np.asarray(np.exp(-((offsets / spreads) ** 2) / 2) / (spreads * np.sqrt(2 * np.pi)))
