"""The one objective that every run raises: the log-likelihood, less the priors' penalties."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rdmm.fitting.em.exact import exact_sums, prior_regressions
from rdmm.fitting.em.maximisation import Constraints
from rdmm.fitting.em.statistics import Regression, Sums
from rdmm.model.blocks import Block
from rdmm.model.parameters import Array, Parameters
from rdmm.model.posterior import Evaluator
from rdmm.model.prior import imagine_rows


@dataclass(frozen=True, eq=False)
class Expectation:
    """The result of an E-step.

    Attributes
    ----------
    value : the objective at the evaluator's parameters
    sums : over the real rows
    prior : each layer's sums over the imaginary rows; empty if there are none
    volumes : of the imaginary rows, for the next E-step
    """

    value: float
    evaluator: Evaluator
    sums: Sums
    prior: Sequence[Regression] = ()
    volumes: Array | None = None

    @property
    def parameters(self) -> Parameters:
        return self.evaluator.parameters


@dataclass(frozen=True, eq=False)
class Objective:
    """Some rows, what the M-step must respect, and the imaginary rows in each cluster."""

    blocks: Sequence[Block]
    constraints: Constraints
    prior_rows: float = 0.0

    def expect(
        self,
        parameters: Parameters,
        volumes: Array | None = None,
        add_up: Callable[[Evaluator, Sequence[Block]], Sums] = exact_sums,
    ) -> Expectation:
        """The E-step. ``volumes`` are those of the one before."""
        evaluator = Evaluator(parameters)
        sums = add_up(evaluator, self.blocks)
        value = sums.log_likelihood - self.constraints.penalty(parameters)
        # A single pathway has the shared shape already.
        if not (self.prior_rows and parameters.n_features and len(parameters.nu) > 1):
            return Expectation(value, evaluator, sums)
        rows = imagine_rows(evaluator, self.prior_rows, volumes)
        prior = prior_regressions(evaluator, rows)
        return Expectation(value - rows.penalty, evaluator, sums, prior, rows.volumes)
