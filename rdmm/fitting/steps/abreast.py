"""Exact EM for several models of one layer at once.

On a small table an iteration is nearly all the overhead of NumPy's calls. Side by side, as one
layer of M × K components in which each model shares out every row, M models pay that only once.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, is_dataclass, replace
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from rdmm.fitting.progress import Reporter
from rdmm.fitting.steps.exact import block_sums
from rdmm.fitting.steps.expansion import expanded_step
from rdmm.fitting.steps.extrapolation import Extrapolation
from rdmm.fitting.steps.loops import STRIDE, Run, recent_gain
from rdmm.fitting.steps.maximisation import Constraints, maximise
from rdmm.fitting.steps.statistics import Sums
from rdmm.fitting.steps.vectors import flatten, unflatten
from rdmm.model.blocks import Block
from rdmm.model.columns.categories import Categories
from rdmm.model.parameters import Array, Layer, Parameters
from rdmm.model.posterior import Evaluator


@dataclass(frozen=True, eq=False)
class _Position:
    """The joined models, with their sums and each one's likelihood (M,).

    A mix of two positions has no evaluator, since the plain step that follows needs none.
    """

    parameters: Parameters
    sums: Sums
    log_likelihoods: Array
    evaluator: Evaluator | None = None


def run_abreast(
    starts: Sequence[Parameters],
    blocks: Sequence[Block],
    constraints: Sequence[Constraints],
    max_iter: int,
    tol: float,
    reports: Sequence[Reporter],
) -> list[Run]:
    """As `run_exact` for each start, but a failed leap costs an iteration, and all end together.

    The models have diagonal noise and one ν each. Their constraints differ only in its floor.
    """
    field = _Field(starts, blocks, constraints)
    position = field.evaluate(_join(starts))
    history, anchor = [position.log_likelihoods], position.parameters
    n_rows = float(position.sums.counts.sum()) / len(starts)
    extrapolation = Extrapolation(len(starts))
    for iteration in range(max_iter + 1):
        nu = position.parameters.nu.reshape(len(starts), -1)
        news = zip(reports, history[-1].tolist(), nu, strict=True)
        stops = [report(iteration, value, own) for report, value, own in news]
        gains = np.broadcast_to(recent_gain(history), len(starts))
        if any(stops) or (gains < tol * n_rows).all() or iteration == max_iter:
            break
        if (iteration + 1) % STRIDE:
            position = field.advance(position, field.plain_step(position))[0]
        else:
            position, fell = field.advance(position, field.leap(position, anchor, extrapolation))
            extrapolation.forget(fell)
            anchor = position.parameters
        history.append(position.log_likelihoods)
    models = field.split(position.parameters)
    ends = zip(models, history[-1], np.split(position.sums.counts, len(starts)), gains, strict=True)
    return [
        Run(model, float(value), counts, iteration, bool(gain < tol * n_rows), float(gain))
        for model, value, counts, gain in ends
    ]


class _Field:
    """The steps of EM for the joined models."""

    def __init__(
        self,
        starts: Sequence[Parameters],
        blocks: Sequence[Block],
        constraints: Sequence[Constraints],
    ) -> None:
        self._blocks, self._n_models, self._size = blocks, len(starts), len(starts[0].nu)
        self._levels = constraints[0].levels
        self._least_nu = np.repeat([own.nu_bounds[0] for own in constraints], self._size)
        groups = np.repeat(np.arange(len(starts)) * self._size, self._size)
        self._constraints = replace(
            constraints[0],
            nu_groups=None if constraints[0].nu_groups is None else groups,
            nu_bounds=(float(self._least_nu.min()), constraints[0].nu_bounds[1]),
        )
        # Each model's categories are judged on their own.
        self._measurements = replace(self._constraints, levels=None)

    def evaluate(self, parameters: Parameters) -> _Position:
        evaluator, values, parts = Evaluator(parameters, self._n_models), 0.0, []
        for block in self._blocks:
            posterior = evaluator(block)
            values += posterior.log_density.sum(axis=1)
            parts.append(block_sums(evaluator, block, posterior))
        if self._levels is not None and parameters.categories is not None:
            each = self._split_categories(parameters.categories)
            values -= np.array([self._levels.penalty(own) for own in each])
        return _Position(parameters, reduce(add, parts), np.asarray(values), evaluator)

    def advance(self, position: _Position, candidate: Parameters) -> tuple[_Position, Array]:
        """Move each model to the candidate, unless its likelihood would fall; and which would."""
        try:
            with np.errstate(all="ignore"):
                trial = self.evaluate(candidate)
        except np.linalg.LinAlgError:
            return position, np.ones(self._n_models, dtype=bool)
        fell = ~(trial.log_likelihoods >= position.log_likelihoods)
        if not fell.any():
            return trial, fell
        stays = np.repeat(fell, self._size)
        return _Position(
            _choose(stays, position.parameters, candidate),
            _choose(stays, position.sums, trial.sums),
            np.where(fell, position.log_likelihoods, trial.log_likelihoods),
        ), fell

    def plain_step(self, position: _Position) -> Parameters:
        current, sums = position.parameters, position.sums
        return self._complete(
            maximise(current, sums, [sums.observations], self._measurements), sums
        )

    def leap(self, position: _Position, anchor: Parameters, past: Extrapolation) -> Parameters:
        evaluator = position.evaluator or Evaluator(position.parameters, self._n_models)
        step = expanded_step(evaluator, position.sums, self._measurements)
        step = self._complete(step, position.sums)
        origin, image = (flatten(end, self._constraints, self._n_models) for end in (anchor, step))
        proposal = past.propose(origin, image)
        if proposal is None:
            return step
        return self._apart(unflatten(proposal, step, self._constraints))

    def split(self, joined: Parameters) -> list[Parameters]:
        arrays = (*vars(joined.layers[0]).values(), joined.nu)
        parts = zip(*(np.split(array, self._n_models) for array in arrays), strict=True)
        models = [Parameters((Layer(*layer),), nu) for *layer, nu in parts]
        if joined.categories is None:
            return models
        each = zip(models, self._split_categories(joined.categories), strict=True)
        return [replace(model, categories=own) for model, own in each]

    def _complete(self, step: Parameters, sums: Sums) -> Parameters:
        if self._levels is not None:
            each = [self._levels.estimate(own) for own in np.split(sums.levels, self._n_models)]
            step = replace(step, categories=_join_categories(each))
        return self._apart(step)

    def _apart(self, joined: Parameters) -> Parameters:
        """Give each model weights that add up to 1, and its own floor of ν."""
        layer = joined.layers[0]
        weights = layer.weights.reshape(self._n_models, -1)
        weights = (weights / weights.sum(axis=1, keepdims=True)).ravel()
        layer = Layer(weights, layer.means, layer.loadings, layer.noise)
        return Parameters((layer,), np.maximum(joined.nu, self._least_nu), joined.categories)

    def _split_categories(self, joined: Categories) -> list[Categories]:
        shape = (self._n_models, self._size, -1)
        each = zip(joined.probabilities.reshape(shape), joined.differs[:: self._size], strict=True)
        return [Categories(joined.n_levels, *own) for own in each]


def _join(models: Sequence[Parameters]) -> Parameters:
    arrays = zip(*(vars(model.layers[0]).values() for model in models), strict=True)
    categories = [model.categories for model in models if model.categories is not None]
    return Parameters(
        (Layer(*map(np.concatenate, arrays)),),
        np.concatenate([model.nu for model in models]),
        _join_categories(categories) if categories else None,
    )


def _join_categories(each: Sequence[Categories]) -> Categories:
    """Here ``differs`` has a row for each component."""
    differs = np.repeat([own.differs for own in each], len(each[0].probabilities), axis=0)
    return Categories(
        each[0].n_levels, np.concatenate([own.probabilities for own in each]), differs
    )


def _choose(mask: Array, one: Any, other: Any) -> Any:
    """A record with the components of one where the mask holds, and else those of the other."""
    if isinstance(one, tuple):
        return tuple(_choose(mask, *pair) for pair in zip(one, other, strict=True))
    if isinstance(one, np.ndarray) and one is not other:
        return np.where(mask.reshape(-1, *[1] * (one.ndim - 1)), one, other)
    if is_dataclass(other) and not isinstance(other, type):
        fields = vars(other).items()
        return replace(other, **{n: _choose(mask, getattr(one, n), own) for n, own in fields})
    return other
