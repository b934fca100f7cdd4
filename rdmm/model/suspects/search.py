"""Each row's likeliest set of wrong cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from rdmm.model.parameters import Array, Parameters
from rdmm.model.suspects.law import FAR, LEAST_NU, CellLaw
from rdmm.model.suspects.odds import LOG_TWO_PI, CellOdds, LeftOut
from rdmm.model.tails import tails_of

# At most this many steps set aside all the cells that a row may lose, however wide it is.
_STEPS_IN_A_ROW = 16
# Two wrong cells can hide each other, so the search tries pairs that show no gain yet. It gives
# that up this many cells past a row's likeliest set, or a noisy row would cost a pass per pair.
_LOOK_AHEAD = 4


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


@dataclass(frozen=True, eq=False)
class Evidence:
    """The m cells of a table that are far or candidates, each given its row less the candidates.

    Attributes
    ----------
    rows, columns : (m,) where they are
    scores : (m,) their standard scores
    log_wrong : (m,) the log density of that score for a wrong cell
    log_prior : (m,) `CellOdds.log_prior`, in the units of the table
    is_candidate : (m,) whether the cell is in its row's likeliest set of wrong cells
    row_odds : (m,) the log odds of that set
    """

    rows: Array
    columns: Array
    scores: Array
    log_wrong: Array
    log_prior: Array
    is_candidate: Array
    row_odds: Array

    def suspects(self, law: CellLaw, n_rows: int, n_features: int) -> Suspects:
        """The candidates that the tails of right cells cannot account for either."""
        found = Suspects.none(n_rows, n_features)
        kept = self.is_candidate & (law.log_odds(self.scores, self.log_wrong) > 0)
        found.mask[self.rows[kept], self.columns[kept]] = True
        found.log_odds[self.rows[kept]] = self.row_odds[kept]
        # A weighted sample can hold a row several times.
        cells = np.unique([self.rows[kept], self.columns[kept]], axis=1, return_index=True)[1]
        np.add.at(found.log_prior, self.rows[kept][cells], self.log_prior[kept][cells])
        return found


def find_suspects(
    parameters: Parameters, law: CellLaw, cells: Array, trusted: Array | None = None
) -> Suspects:
    """Cells in the mask ``trusted`` are never suspects."""
    if parameters.n_features < 2:
        return Suspects.none(len(cells), parameters.n_features)
    odds = CellOdds(parameters, law.share)
    doubts = [
        odds.might_be_wrong(*odds.standardise(cells[part])) for part in odds.parts(len(cells))
    ]
    if not len(rows := np.flatnonzero(np.concatenate(doubts))):
        return Suspects.none(len(cells), parameters.n_features)
    return gather_evidence(odds, cells, rows, trusted).suspects(law, len(cells), odds.n_features)


def gather_evidence(odds: CellOdds, cells: Array, wanted: Array, trusted: Array | None) -> Evidence:
    """On the rows at the positions ``wanted``, which may repeat."""
    parts = []
    for part in (wanted[run] for run in odds.parts(len(wanted))):
        whole, roughness = odds.standardise(cells[part])
        priors = odds.log_prior(whole)
        if trusted is not None:
            priors[trusted[part]] = -np.inf
        first = odds.leave_one_out(whole, roughness)
        candidates, row_odds = _search(odds, whole.copy(), roughness, priors, first)
        squares, log_scales = _given_the_rest(odds, whole, roughness, candidates, first)
        rows, columns = place = np.nonzero(
            candidates | (squares > FAR**2) & ~np.isnan(whole[:, : odds.n_features])
        )
        parts.append(
            (
                part[rows],
                columns,
                np.sqrt(squares[place]),
                priors[place] - special.logit(odds.share) + log_scales[place],
                priors[place] - np.log(odds.spread[columns]),
                candidates[place],
                row_odds[rows],
            )
        )
    return Evidence(*map(np.concatenate, zip(*parts, strict=True)))


def as_gaps(cells: Array, mask: Array) -> Array:
    """The cells with NaN for these measurements. Without any, they are not copied."""
    if not mask.any():
        return cells
    gapped = cells.copy()
    gapped[:, : mask.shape[1]][mask] = np.nan
    return gapped


def _given_the_rest(
    odds: CellOdds, whole: Array, roughness: Array, candidates: Array, first: LeftOut
) -> tuple[Array, Array]:
    """Each cell's squared standard score and log scale, given its row less the candidates."""
    squares, log_scales = first.studentised(odds.least_scales)
    if len(rows := np.flatnonzero(candidates.any(axis=1))):
        rest, own = as_gaps(whole[rows], candidates[rows]), roughness[:, rows]
        squares[rows], log_scales[rows] = odds.leave_one_out(rest, own).studentised(
            odds.least_scales
        )
        for gaps in odds.predict_gaps(rest, own):
            place = rows[gaps.rows], gaps.columns
            values = np.nan_to_num(whole[place])
            # A cell is judged in the pathway that excuses it best.
            best = gaps.log_densities(values, LEAST_NU).argmax(axis=0), np.arange(len(values))
            squares[place] = (values - gaps.means[best]) ** 2 / gaps.judged_scales[best]
            log_scales[place] = 0.5 * np.log(gaps.judged_scales[best])
    return squares, log_scales


def _search(
    odds: CellOdds, rows: Array, roughness: Array, priors: Array, left: LeftOut
) -> tuple[Array, Array]:
    """Set cells aside, the worst first, and keep each row's best stage.

    One wrong cell makes those correlated with it look wrong, so the row is judged again after each.
    """
    values = rows[:, : odds.n_features]
    most = np.count_nonzero(~np.isnan(values), axis=1) // 2
    aside, best = np.zeros((2, *values.shape), dtype=bool)
    paid, top = np.zeros((2, len(rows)))
    live, whole, lead = np.arange(len(rows)), left.log_density, np.zeros(len(rows))
    while True:
        open_priors = np.where(aside[live], -np.inf, priors[live])
        n_aside = aside[live].sum(axis=1)
        tries_pair = n_aside - best[live].sum(axis=1) < _LOOK_AHEAD
        wanted = _promising(left, open_priors, top[live] - lead, tries_pair)
        going = (wanted > 0) & (n_aside <= most[live]) & (most[live] > 0)
        if not going.any():
            break
        gains = np.where(np.isinf(open_priors[going]), -np.inf, left.gains[going])
        live = live[going]
        # A wide row can have hundreds, and there one cell hardly sways another, so many go at once.
        longest = np.maximum(n_aside[going] // 2, most[live] // _STEPS_IN_A_ROW)
        counts = np.maximum(np.minimum(wanted[going], longest), 1)
        # Each row's `counts` highest gains, and any that tie with the last of them.
        taken = ~(gains < np.sort(gains, axis=1)[np.arange(len(live)), -counts][:, None])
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


def _promising(left: LeftOut, priors: Array, needed: Array, tries_pair: Array) -> Array:
    """How many more cells of each row might together gain the log odds ``needed``; 0 if none.

    Under heavy tails wrong cells hide each other, by making their row look noisy. So in a row with
    a cell that Gaussian tails would suspect, the worst are also tried together, as if independent.
    """
    alone, costs = left.gains + priors, priors + left.log_widths
    counts = np.count_nonzero(alone > needed[:, None], axis=1)
    rows = np.flatnonzero((costs + (left.squares + LOG_TWO_PI) / 2).max(axis=1) > 0)
    squares = np.where(np.isinf(priors[rows]), 0.0, left.squares[rows])
    order = np.argsort(-squares, axis=1)
    tails, distances = tails_of(left.nu[rows, None]), left.distances[rows, None]
    n_observed = left.n_observed[rows, None]
    n_left = np.maximum(n_observed - 1 - np.arange(order.shape[1]), 0)
    rest = np.maximum(distances - np.take_along_axis(squares, order, axis=1).cumsum(axis=1), 0.0)
    # That understates what two correlated cells account for, so a pair is given the benefit of it.
    np.minimum(rest[:, 1], n_left[:, 1], out=rest[:, 1], where=tries_pair[rows])

    together = np.take_along_axis(costs[rows], order, axis=1).cumsum(axis=1)
    together += tails.normalise(tails.log_kernel(rest, n_left)[0], n_left)
    together -= tails.normalise(tails.log_kernel(distances, n_observed)[0], n_observed)
    together[:, 0] = alone[rows].max(axis=1)
    in_a_set = (together.argmax(axis=1) + 1) * (together.max(axis=1) > needed[rows])
    counts[rows] = np.maximum(counts[rows], in_a_set)
    return counts
