"""What a suspect cell should have been, and how sure the model is that it is wrong."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special, stats

from rdmm.model.inference import RowPosterior, infer
from rdmm.model.parameters import Array, Parameters
from rdmm.model.suspects.law import CellLaw
from rdmm.model.suspects.odds import CellOdds
from rdmm.model.suspects.search import Suspects, as_gaps

_ESTIMATES = ("expected", "low", "high", "probability", "deviation")
_COVERAGE = 0.95
# To look into one suspect costs another pass over its row, so rows with more than these are spared.
FEW_SUSPECTS = 4


def infer_without(
    parameters: Parameters, cells: Array, found: Suspects, given: RowPosterior | None = None
) -> RowPosterior:
    """With the suspects taken as wrong in the responsibilities and the density.

    ``given`` is the posterior of the rows with all their cells, if it is at hand.
    """
    given, rows = given or infer(parameters, cells), np.flatnonzero(found.mask.any(axis=1))
    if not len(rows):
        return given
    rest = infer(parameters, as_gaps(cells[rows], found.mask[rows]))
    shares, densities = given.responsibilities.copy(), given.log_density.copy()
    shares[rows] = rest.responsibilities
    densities[rows] = rest.log_density + found.log_prior[rows]
    densities += given.n_observed * np.log1p(-found.mask.sum() / given.n_observed.sum())
    # That no cell is wrong is one of the model's cases, and for a stray suspect the likelier.
    likelier = max(given.log_density, densities, key=np.sum)
    return replace(given, responsibilities=shares, log_density=likelier)


def estimate_suspects(
    parameters: Parameters, law: CellLaw, cells: Array, mask: Array, trusted: Array | None = None
) -> pd.DataFrame:
    """A line for each cell of the mask, in the order of the table.

    It has the ``row``, ``column`` and ``value``. Given the row's other cells, less its suspects,
    ``expected`` is its mean, ``deviation`` its scale, ``low`` to ``high`` its range, and
    ``probability`` that it is wrong.
    """
    rows, columns = np.nonzero(mask)
    table = pd.DataFrame({"row": rows, "column": columns, "value": cells[rows, columns]})
    found, marked = np.empty((len(rows), len(_ESTIMATES))), np.unique(rows)
    if len(marked):
        odds = CellOdds(parameters, law.share)
        for own in (marked[part] for part in odds.parts(len(marked))):
            begin, end = np.searchsorted(rows, [own[0], own[-1] + 1])
            known = np.zeros_like(mask[own]) if trusted is None else trusted[own]
            found[begin:end] = _estimate(odds, law, cells[own], mask[own], known)
    return table.assign(**dict(zip(_ESTIMATES, found.T, strict=True)))


def _estimate(odds: CellOdds, law: CellLaw, cells: Array, mask: Array, trusted: Array) -> Array:
    whole, roughness = odds.standardise(cells)
    priors, rest = np.where(trusted, -np.inf, odds.log_prior(whole)), as_gaps(whole, mask)
    means, deviations, reaches, log_odds = np.empty((4, *mask.shape))
    for gaps in odds.predict_gaps(rest, roughness):
        place, shares = (gaps.rows, gaps.columns), np.exp(gaps.log_shares)
        means[place] = (shares * gaps.means).sum(axis=0)
        # Where the other cells leave the pathway open, the range takes in the doubt.
        variances = (shares * (gaps.scales + (gaps.means - means[place]) ** 2)).sum(axis=0)
        deviations[place] = np.sqrt(variances)
        freedom = gaps.freedom[shares.argmax(axis=0), np.arange(len(gaps.rows))]
        reaches[place] = (
            stats.t.ppf((1 + _COVERAGE) / 2, np.minimum(freedom, law.nu)) * deviations[place]
        )
        logs = gaps.log_densities(np.nan_to_num(whole[place]), law.nu)
        log_odds[place] = priors[place] - special.logsumexp(logs, axis=0)

    rows, columns = np.nonzero(mask)
    against = np.full(len(rows), -np.inf)
    few = np.flatnonzero(mask.sum(axis=1)[rows] <= FEW_SUSPECTS)
    # Of two cells that disagree, either may be the wrong one.
    restored, place = rest[rows[few]], (np.arange(len(few)), columns[few])
    restored[place] = whole[rows[few], columns[few]]
    rivals = odds.leave_one_out(restored, roughness[:, rows[few]]).gains + priors[rows[few]]
    own, rivals[place] = rivals[place], -np.inf
    against[few] = special.logsumexp(rivals, axis=1) - own

    ends = means[mask][:, None] + reaches[mask][:, None] * [0, -1, 1]
    ends = odds.centre[columns, None] + odds.spread[columns, None] * ends
    probabilities = special.expit(-np.logaddexp(-log_odds[mask], against))
    return np.column_stack([ends, probabilities, odds.spread[columns] * deviations[mask]])
