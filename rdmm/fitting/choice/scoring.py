"""Scoring a number of clusters by BIC: of their sketches and, on enough rows, of the model."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import logsumexp

from rdmm.fitting.problem import Problem
from rdmm.fitting.starts.heats import Entrant
from rdmm.fitting.starts.sketches import describe, has_few_rows, sketches
from rdmm.model.columns.categories import log_chances, log_table, slots_of
from rdmm.model.parameters import Array


class Scorer:
    """Scores runs of one layer on a problem's sample. The first must have one cluster."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._price = problem, math.log(len(problem.sample))
        self._sketches = sketches(problem) if problem.n_features else ()
        self._alone: Array | None = None
        self._has_seen_groups = not self._sketches

    def __call__(self, entrant: Entrant) -> float:
        """How much lower BIC is than for one cluster, under the most favourable description."""
        values = self._criteria(entrant)
        if self._alone is None:
            self._alone = values
        gains = self._alone - values
        # In the model, a second cluster can stand in for a factor that one cloud lacks. So it has
        # a say in how many groups there are, but not in whether there are any.
        sketched = gains[: len(self._sketches)]
        self._has_seen_groups |= bool((sketched > 0).any())
        return float((gains if self._has_seen_groups else sketched).max())

    def _criteria(self, entrant: Entrant) -> Array:
        """BIC under each description, less a constant of that description."""
        problem, categories = self._problem, entrant.run.parameters.categories
        answers: Array | float = 0.0
        penalty = 0.0
        if categories is not None and problem.levels is not None:
            slots = slots_of(problem.sample_codes, categories.n_levels)
            answers = log_chances(log_table(categories), slots)
            penalty = problem.levels.penalty(categories)
        found = []
        for sketch in self._sketches:
            joint, size = describe(sketch, entrant.posterior)
            log_likelihood = np.sum(logsumexp(joint + answers, axis=0)) - penalty
            found.append(size * self._price - 2 * log_likelihood)
        if not has_few_rows(problem):
            found.append(entrant.criterion(self._price))
        return np.array(found)
