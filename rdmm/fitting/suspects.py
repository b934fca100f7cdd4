"""Taking turns between fitting the model and testing the cells, whose suspects become gaps."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from rdmm.fitting.initialisation.short_runs import best_short_run
from rdmm.fitting.problem import Problem
from rdmm.model.counting import count_parameters
from rdmm.model.parameters import Architecture, Array, Parameters
from rdmm.model.suspects.law import FAR, estimate_law
from rdmm.model.suspects.odds import CellOdds
from rdmm.model.suspects.search import Suspects, find_suspects, gather_evidence

# Suspects that gain less log odds than this for each cell of the table cannot move the fit.
_LEAST_GAIN = 1e-3
# The turns end once no more than this share of the suspects come or go, or after so many.
_SETTLED, MOST_TURNS = 0.15, 2


def clear_the_sample(problem: Problem, start: Parameters, is_trial: bool = False) -> bool:
    """Set aside the sample's suspects, if they weigh enough to have misled this start.

    They do when they gain more than BIC charges for a cluster. A trial of the number of clusters
    may have given wrong cells small clusters of their own, so it is then judged without those.
    """
    found, rows = _judge_sample(problem, start), problem.sample_positions
    one_cluster = Architecture((1,), start.architecture.latent_dims[:1])
    price = count_parameters(one_cluster, problem.n_features) * math.log(len(rows)) / 2
    if found.log_odds[rows].sum() <= price:
        return False
    while is_trial and (is_small := _small_clusters(start, problem.cell_law.share)).any():
        start = start.select(0, np.flatnonzero(~is_small))
        found = _judge_sample(problem, start)
    problem.set_aside(found)
    # The wrong cells had widened the start, and so hid the milder ones.
    problem.set_aside(_judge_sample(problem, best_short_run(problem, [start]).run.parameters))
    return True


def judge_cells(problem: Problem, parameters: Parameters) -> Suspects:
    """Estimate the law of the cells under this model, and find all the table's suspects by it."""
    share = problem.cell_law.share
    found = _judge_sample(problem, parameters)
    is_whole = len(np.unique(problem.sample_positions)) == len(problem.order)
    if is_whole and problem.cell_law.share == share:
        return found
    model = _in_given_units(problem, parameters)
    return find_suspects(model, problem.cell_law, problem.given, problem.trusted)


def _judge_sample(problem: Problem, parameters: Parameters) -> Suspects:
    """The same, with suspects only in the sample. It has each row as often as its weight."""
    rows, share = problem.sample_positions, problem.cell_law.share
    odds = CellOdds(_in_given_units(problem, parameters), share)
    evidence = gather_evidence(odds, problem.given, rows, problem.trusted)
    # One far cell that is trusted would otherwise excuse all the others, as a heavy tail.
    far = (evidence.scores > FAR) & np.isfinite(evidence.log_wrong)
    n_cells = np.count_nonzero(~np.isnan(problem.given[rows, : problem.n_features]))
    law = estimate_law(evidence.scores[far], evidence.log_wrong[far], int(n_cells))
    # A share that has settled is kept, so that the candidates need not be sought again.
    problem.cell_law = (
        law if abs(law.share - share) > _SETTLED * share else replace(law, share=share)
    )
    return evidence.suspects(problem.cell_law, *problem.aside.shape)


def _small_clusters(parameters: Parameters, share: float) -> Array:
    """Those that the wrong cells of a column or two could fill."""
    weights = parameters.layers[0].weights
    return np.asarray(weights < min(2 * share, weights.max()))


def _in_given_units(problem: Problem, parameters: Parameters) -> Parameters:
    return replace(problem.scaling.to_original(parameters), ties=problem.ties)


def needs_another_turn(problem: Problem, found: Suspects) -> bool:
    gain = found.log_odds.sum() if problem.weights is None else problem.weights @ found.log_odds
    matters = gain > _LEAST_GAIN * problem.n_rows * problem.n_features or problem.aside.any()
    return bool(matters and not _is_settled(problem.aside, found.mask))


def _is_settled(before: Array, after: Array) -> bool:
    return bool(np.count_nonzero(before != after) <= _SETTLED * np.count_nonzero(after))
