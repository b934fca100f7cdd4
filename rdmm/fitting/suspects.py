"""Taking turns between fitting the model and testing the cells, whose suspects become gaps."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from rdmm.fitting.initialisation.short_runs import best_short_run
from rdmm.fitting.problem import Problem
from rdmm.model.counting import count_parameters
from rdmm.model.parameters import Architecture, Array, Parameters
from rdmm.model.suspects.search import Suspects, find_suspects

# However clean a long table is, one of its cells, or of the next file's, may be wrong.
_LEAST_SHARE = 1e-4
# Suspects that gain less log odds than this for each row cannot move the fit.
_LEAST_GAIN = 0.01
# The turns end once no more than this share of the suspects come or go, or after so many.
_SETTLED, MOST_TURNS = 0.15, 2


def clear_the_sample(problem: Problem, start: Parameters) -> bool:
    """Set aside the sample's suspects, if they weigh enough to have misled this start.

    They do when they gain more than BIC charges for a cluster.
    """
    rows = problem.sample_positions
    found, share = judge_cells(problem, start, rows)
    one_cluster = Architecture((1,), start.architecture.latent_dims[:1])
    price = count_parameters(one_cluster, problem.n_features) * math.log(len(rows)) / 2
    if found.log_odds.sum() <= price:
        return False
    problem.set_aside(rows, found, share)
    # The wrong cells had widened the start, and so hid the milder ones.
    narrower = best_short_run(problem, [start]).run.parameters
    problem.set_aside(rows, *judge_cells(problem, narrower, rows))
    return True


def judge_cells(
    problem: Problem, parameters: Parameters, rows: Array | slice = slice(None)
) -> tuple[Suspects, float]:
    """The suspects of these rows under a model in internal units, and the share that they imply."""
    model = replace(problem.scaling.to_original(parameters), ties=problem.ties)
    cells, trusted = problem.given[rows], None if problem.trusted is None else problem.trusted[rows]
    # The sample has each row as often as its weight.
    weights = problem.weights if isinstance(rows, slice) else None
    n_observed = np.count_nonzero(~np.isnan(cells[:, : problem.n_features]), axis=1)

    def share_of(found: Suspects) -> float:
        counts = np.stack([found.mask.sum(axis=1), n_observed])
        wrong, total = counts.sum(axis=1) if weights is None else counts @ weights
        return max(float((wrong + 1) / (total + 2)), _LEAST_SHARE)

    share = problem.wrong_share
    found = find_suspects(model, share, cells, trusted)
    implied = share_of(found)
    if abs(implied - share) <= _SETTLED * share:
        return found, share
    # At a lower share, no row gains a suspect.
    again = np.flatnonzero(found.mask.any(axis=1) | (implied > share))
    second = find_suspects(
        model, implied, cells[again], None if trusted is None else trusted[again]
    )
    for name, values in vars(second).items():
        getattr(found, name)[again] = values
    return found, implied


def needs_another_turn(problem: Problem, found: Suspects) -> bool:
    gain = found.log_odds.sum() if problem.weights is None else problem.weights @ found.log_odds
    matters = gain > _LEAST_GAIN * problem.n_rows or problem.aside.any()
    return bool(matters and not _is_settled(problem.aside, found.mask))


def _is_settled(before: Array, after: Array) -> bool:
    return bool(np.count_nonzero(before != after) <= _SETTLED * np.count_nonzero(after))
