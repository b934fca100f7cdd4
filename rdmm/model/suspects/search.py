"""Each row's likeliest set of wrong cells."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rdmm.model.parameters import Array, Parameters
from rdmm.model.suspects.odds import CellOdds, LeftOut
from rdmm.model.tails import tails_of

# Stands in for a share that has not been estimated: 1 cell in 500.
USUAL_SHARE = 0.002
_LOG_TWO_PI = math.log(2 * math.pi)


@dataclass(frozen=True, eq=False)
class Suspects:
    """Of n rows with p measurements.

    Attributes
    ----------
    mask : (n, p) the suspect cells
    log_odds : (n,) of each row's suspects being wrong, against none; 0 if it has none
    log_prior : (n,) what they add to the log density of the row's other cells
    """

    mask: Array
    log_odds: Array
    log_prior: Array

    @classmethod
    def none(cls, n_rows: int, n_features: int) -> Suspects:
        return cls(np.zeros((n_rows, n_features), dtype=bool), *np.zeros((2, n_rows)))


def find_suspects(
    parameters: Parameters, share: float, cells: Array, trusted: Array | None = None
) -> Suspects:
    """``share`` of all cells are taken to be wrong, but never those in the mask ``trusted``."""
    found = Suspects.none(len(cells), parameters.n_features)
    if parameters.n_features < 2 or not len(cells):
        return found
    odds = CellOdds(parameters, share)
    for part in odds.parts(len(cells)):
        rows, roughness = odds.standardise(cells[part])
        priors = odds.log_prior(rows)
        if trusted is not None:
            priors[trusted[part]] = -np.inf
        found.mask[part], found.log_odds[part] = _search(odds, rows, roughness, priors)
        found.log_prior[part] = (priors - np.log(odds.spread)).sum(axis=1, where=found.mask[part])
    return found


def as_gaps(cells: Array, mask: Array) -> Array:
    """The cells with NaN for these measurements. Without any, they are not copied."""
    if not mask.any():
        return cells
    gapped = cells.copy()
    gapped[:, : mask.shape[1]][mask] = np.nan
    return gapped


def _search(odds: CellOdds, rows: Array, roughness: Array, priors: Array) -> tuple[Array, Array]:
    """Set cells aside, the worst first, and keep each row's best stage.

    One wrong cell makes those correlated with it look wrong, so the row is judged again after each.
    """
    values = rows[:, : odds.n_features]
    most = np.count_nonzero(~np.isnan(values), axis=1) // 2
    aside, best = np.zeros((2, *values.shape), dtype=bool)
    paid, top = np.zeros((2, len(rows)))
    live, left = np.arange(len(rows)), odds.leave_one_out(rows, roughness)
    whole, lead = left.log_density, np.zeros(len(rows))
    while True:
        open_priors = np.where(aside[live], -np.inf, priors[live])
        wanted = _promising(left, open_priors, top[live] - lead)
        n_aside = aside[live].sum(axis=1)
        going = (wanted > 0) & (n_aside <= most[live]) & (most[live] > 0)
        if not going.any():
            break
        gains = np.where(np.isinf(open_priors[going]), -np.inf, left.gains[going])
        live = live[going]
        # A wide row can have hundreds, so the steps lengthen once the very worst have gone.
        ranks = np.argsort(np.argsort(-gains, axis=1, kind="stable"), axis=1)
        taken = ranks < np.maximum(np.minimum(wanted, n_aside)[going] // 2, 1)[:, None]
        aside[live] |= taken
        values[live] = np.where(taken, np.nan, values[live])
        paid[live] += priors[live].sum(axis=1, where=taken)

        left = odds.leave_one_out(rows[live], roughness[:, live])
        lead = left.log_density + paid[live] - whole[live]
        better = live[lead > top[live]]
        best[better], top[live] = aside[better], np.maximum(top[live], lead)
    # Where most cells would have to go, it is the row that is far, and the tails discount it.
    is_far = best.sum(axis=1) > most
    return best & ~is_far[:, None], np.where(is_far, 0.0, top)


def _promising(left: LeftOut, priors: Array, needed: Array) -> Array:
    """How many more cells of each row might together gain the log odds ``needed``; 0 if none.

    Under heavy tails wrong cells hide each other, by making their row look noisy. So in a row with
    a cell that Gaussian tails would suspect, the worst are also tried together, as if independent.
    """
    alone, costs = (left.gains + priors).max(axis=1), priors + left.log_widths
    counts = (alone > needed).astype(int)
    rows = np.flatnonzero((costs + (left.squares + _LOG_TWO_PI) / 2).max(axis=1) > 0)
    squares = np.where(np.isinf(priors[rows]), 0.0, left.squares[rows])
    order = np.argsort(-squares, axis=1)
    tails, distances = tails_of(left.nu[rows, None]), left.distances[rows, None]
    n_observed = left.n_observed[rows, None]
    n_left = np.maximum(n_observed - 1 - np.arange(order.shape[1]), 0)
    rest = np.maximum(distances - np.take_along_axis(squares, order, axis=1).cumsum(axis=1), 0.0)

    together = np.take_along_axis(costs[rows], order, axis=1).cumsum(axis=1)
    together += tails.normalise(tails.log_kernel(rest, n_left)[0], n_left)
    together -= tails.normalise(tails.log_kernel(distances, n_observed)[0], n_observed)
    together[:, 0] = alone[rows]
    counts[rows] = (together.argmax(axis=1) + 1) * (together.max(axis=1) > needed[rows])
    return counts
