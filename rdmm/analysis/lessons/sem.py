"""Stochastic EM an iteration at a time, for both models from one start."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rdmm.analysis.lessons.plane import PlaneFit, fit_plane
from rdmm.estimator import DGMM, RDMM
from rdmm.model.parameters import Array, Layer, Parameters
from rdmm.model.sampling import sample

N_ITERATIONS = 30
_CENTRES = np.array([[-4.0, -1.0], [0.0, 2.5], [4.0, -1.0]])
# The starts that are placed by hand. A bad one has two centres in one group, and one for the rest.
_GUESSES = {
    "rough": [[-1.5, -2.5], [-1.0, 0.5], [1.0, -2.0]],
    "bad": [[-5.0, -2.4], [-4.0, -0.4], [2.0, 0.8]],
}


@dataclass(frozen=True, eq=False)
class Film:
    """Each model at the start, and then after each iteration."""

    points: Array
    gaussian: tuple[PlaneFit, ...]
    robust: tuple[PlaneFit, ...]

    def falls(self, until: int) -> int:
        """The iterations so far that lowered the robust model's log-likelihood."""
        steps = pairwise(self.robust[: until + 1])
        return sum(after.log_likelihood < before.log_likelihood for before, after in steps)


def three_groups() -> Array:
    truth = Layer(
        weights=np.full(3, 1 / 3),
        means=_CENTRES,
        loadings=np.array([[[0.5], [0.9]], [[1.0], [0.1]], [[0.6], [-0.8]]]),
        noise=np.full((3, 2), 0.2),
    )
    points, _ = sample(Parameters((truth,), np.full(3, 3.0)), 360, np.random.default_rng(0))
    # The planes show every point, and a few very far ones would leave the groups no room.
    return points[(np.abs(points) < [10, 5.5]).all(axis=1)]


def film(start: str) -> Film:
    """From the start "kmeans", "rough" or "bad"."""
    points = three_groups()
    first = _start(start, points)
    return Film(points, _frames(DGMM, first, points), _frames(RDMM, first, points))


def _start(name: str, points: Array) -> PlaneFit:
    init: str | Parameters = name
    if name in _GUESSES:
        guess = Layer(
            weights=np.full(3, 1 / 3),
            means=np.array(_GUESSES[name]),
            loadings=np.full((3, 2, 1), 0.2),
            noise=np.full((3, 2), 1.5),
        )
        init = Parameters((guess,), np.full(3, 20.0))
    start = fit_plane(_stepper(RDMM, init, 0, seed=0), points)
    return start.in_order(np.argsort(start.means[:, 0]))


def _frames(model: type[RDMM | DGMM], start: PlaneFit, points: Array) -> tuple[PlaneFit, ...]:
    frames = [start]
    for iteration in range(N_ITERATIONS + 1):
        last = frames[-1]
        stepper = _stepper(model, last.parameters, min(iteration, 1), seed=iteration)
        frames.append(fit_plane(stepper, points).matched_to(last.means))
    return tuple(frames[1:])


def _stepper(
    model: type[RDMM | DGMM], init: str | Parameters, n_iter: int, seed: int
) -> RDMM | DGMM:
    """Without the prior, the log-likelihood that is drawn is the very thing that SEM climbs."""
    return model(
        (3,),
        (1,),
        init=init,
        max_iter=n_iter,
        burn_in=0,
        polish=False,
        prior_rows=0,
        check_cells=False,
        random_state=seed,
    )
