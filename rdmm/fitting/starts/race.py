"""The default start: short robust runs from several partitions compete, one layer at a time."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rdmm.fitting.problem import Problem
from rdmm.fitting.starts.heats import Entrant, Leeway, race
from rdmm.fitting.starts.layers import (
    append_layer,
    deepest_scores,
    first_layer_from_labels,
    layer_from_labels,
    share_factors,
)
from rdmm.fitting.starts.leads import clearest_leader, standard_error
from rdmm.fitting.starts.partitions import partitions, score_views
from rdmm.fitting.starts.sketches import describe, has_few_rows, sketches
from rdmm.model.canonical import information
from rdmm.model.counting import count_parameters
from rdmm.model.parameters import Array, Parameters

# Each view of the rows gives its tightest partition, and a single try.
STARTS_PER_VIEW = 2
# Factor scores have few dimensions and only two views, so they offer fewer distinct partitions.
_DEEPER_STARTS = 5
# With many variables the standard error is huge, and would excuse any loss of likelihood.
_MOST_EXCUSED_PER_ROW = 0.25
# Each parameter gains about half a unit of log-likelihood by chance, and on few rows that gain
# differs from one partition to the next by up to a third.
_CHANCE_PER_PARAMETER = 1 / 6
# A sketch overrules the likelihood only with a lead that chance gives one time in twenty.
_CLEAR_ERRORS = 1.645


def race_first_layer(problem: Problem, candidates: Sequence[Array], n_factors: int) -> Entrant:
    n_clusters = problem.settings.n_components[0]
    # A group too small for its factors could only make a degenerate run.
    viable = [c for c in candidates if np.bincount(c, minlength=n_clusters).min() > n_factors + 1]
    starts = [
        first_layer_from_labels(problem, labels, n_factors) for labels in viable or candidates
    ]
    # The sketch is blind to categories.
    if problem.levels is not None or not has_few_rows(problem):
        # A standard error is not known until the end, so this is a generous guess at it.
        n_rows = len(problem.sample)
        error = min(_MOST_EXCUSED_PER_ROW * n_rows, 2 * math.sqrt(n_rows))
        return _first_near_best(race(problem, starts, leeway=Leeway(error, 0.0)))
    margin = _CHANCE_PER_PARAMETER * count_parameters(starts[0].architecture, problem.n_features)
    return _best_sketched(problem, race(problem, starts, leeway=Leeway(margin, margin)), margin)


def run_on(problem: Problem, entrant: Entrant) -> Entrant:
    """Give a run of the first layer as many iterations again."""
    further = race(problem, [entrant.run.parameters])[0]
    return further if further.run.n_iter else entrant


def race_next_layer(
    problem: Problem,
    above: Parameters,
    n_components: int,
    n_factors: int,
    to_beat: float = -math.inf,
) -> Entrant:
    """The race is given up once no run can reach the log-likelihood ``to_beat``."""
    above = share_factors(above)
    scores, last = deepest_scores(above, problem.sample), above.layers[-1]
    values, vectors = np.linalg.eigh(np.tensordot(last.weights, information(last), axes=1))
    views = score_views(scores, vectors * np.sqrt(np.abs(values)))
    floor = problem.settings.min_noise
    starts = [
        append_layer(above, layer_from_labels(scores, labels, n_components, n_factors, floor))
        for labels in partitions(views, n_components, _DEEPER_STARTS, problem.rng)
    ]
    entrants = race(problem, starts, to_beat)
    return max(entrants, key=lambda entrant: entrant.run.log_likelihood)


def _best_sketched(problem: Problem, entrants: Sequence[Entrant], margin: float) -> Entrant:
    """The most likely entrant, unless one within a margin is clearly better in the sketch."""
    best = max(entrants, key=lambda entrant: entrant.run.log_likelihood)
    bar = best.run.log_likelihood - margin
    rivals = [e for e in entrants if e is not best and e.run.log_likelihood >= bar]
    if not rivals:
        return best
    sketch = sketches(problem)[0]

    def log_densities(entrant: Entrant) -> Array:
        return np.asarray(np.logaddexp.reduce(describe(sketch, entrant.posterior)[0]))

    reference = log_densities(best)
    leads = ((rival, log_densities(rival) - reference) for rival in rivals)
    return clearest_leader(best, leads, _CLEAR_ERRORS)


def _first_near_best(entrants: Sequence[Entrant]) -> Entrant:
    """The earliest entrant within one standard error of the highest likelihood.

    On few rows an odd partition can gain a little by chance. Entrants come in order of how
    resistant their view is, so a later one has to be clearly better.
    """
    best = max(entrants, key=lambda entrant: entrant.run.log_likelihood)
    for entrant in entrants[: entrants.index(best)]:
        losses = best.posterior.log_density - entrant.posterior.log_density
        if losses.mean() < min(standard_error(losses), _MOST_EXCUSED_PER_ROW):
            return entrant
    return best
