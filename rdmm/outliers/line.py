"""Where the rows that stand apart begin, judged from the scores alone.

In a clean table the squared score follows a scaled F(p, ν), as d² does. Contamination makes the
fitted ν small, so a line that trusts it moves out with the outliers. This one trusts no tail beyond
a limit, and looks for a second, further group.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy import optimize, special

from rdmm.model.parameters import Array
from rdmm.model.tails import StudentTails

Basis: TypeAlias = Literal["tail", "heaviest tail", "long tail", "second group", "answers"]

TAIL_CHANCE = 0.01
# Tails heavier than this are put down to outliers. A clean t with ν = 4 has 2% beyond its line.
_HEAVIEST_NU = 5.0
# A tail with more of the rows beyond its line, and no gap, is the table's shape and not its errors.
MOST_IN_TAIL = 0.1
# The likelihood is taken over this many quantiles of the scores.
_QUANTILES = 400
_LOG_NU_BOUNDS = (0.0, 7.0)
# The second group is a minority, and at least 1.65 times as far out.
_SHARE_BOUNDS, _LEAST_LOG_RATIO = (0.005, 0.45), 1.0
_START_SHARES, _START_LOG_NU = (0.01, 0.05, 0.25), 2.3
_TOLERANCE = 1e-6
# On fewer rows than this, BIC's penalty is too low to keep chance groups out.
_FEW_ROWS = 200
# The second group sets the line unless the tail's takes in clearly more, or it is half the table.
_SAME_ROWS, _MOST_APART = 0.95, 0.45
# A missed outlier costs more than a second look, so a row is flagged from these odds.
_ODDS = 1 / 3
_GRID_POINTS, _GRID_MARGIN = 400, 4.0


@dataclass(frozen=True)
class Line:
    """Rows that score above ``threshold`` stand apart. ``basis`` says what put it there."""

    threshold: float
    basis: Basis


def draw_line(scores: Array, own_scores: Array, n_features: int) -> Line:
    """The nearer of the second group's line, if there is such a group, and the tail's.

    ``own_scores`` are the same rows' under the fitted model alone. They follow an F more closely,
    so they decide whether there is a second group.
    """
    logs = _log_squares(scores, n_features)
    if not _has_second_group(own_scores, n_features):
        return _tail_line(scores, n_features, math.exp(_fit_one_group(logs, n_features).x[1]), 0.0)
    two = _fit_two_groups(logs, n_features)
    tail = _tail_line(scores, n_features, math.exp(two.x[1]), two.x[2])
    boundary = math.exp(_boundary(two.x, n_features) / 2)
    in_tail, in_group = (np.mean(scores > at) for at in (tail.threshold, boundary))
    return Line(boundary, "second group") if _SAME_ROWS * in_tail < in_group < _MOST_APART else tail


def _has_second_group(scores: Array, n_features: int) -> bool:
    """Whether BIC prefers two groups, with their two further parameters, to one."""
    logs, n_rows = _log_squares(scores, n_features), len(scores)
    gain = _fit_one_group(logs, n_features).fun - _fit_two_groups(logs, n_features).fun
    return bool(n_rows * gain > math.log(max(n_rows, _FEW_ROWS)))


def _tail_line(scores: Array, n_features: int, nu: float, share_apart: float) -> Line:
    """Where the tail of the rows outside any second group falls to `TAIL_CHANCE`."""
    middle, top = np.quantile(scores, [(1 - share_apart) / 2, 1 - MOST_IN_TAIL]).tolist()
    far = middle * math.exp(_log_reach(TAIL_CHANCE, n_features, max(nu, _HEAVIEST_NU)) / 2)
    if top > far:
        return Line(top, "long tail")
    return Line(far, "tail" if nu > _HEAVIEST_NU else "heaviest tail")


def _log_squares(scores: Array, n_features: int) -> Array:
    count = min(len(scores), _QUANTILES)
    logs = 2 * np.quantile(np.log(scores), (np.arange(count) + 0.5) / count)
    # Rows at the very centre say nothing of the tail, and must not decide it.
    least = np.median(logs) + _log_reach(1 - TAIL_CHANCE, n_features, _HEAVIEST_NU)
    return np.asarray(np.maximum(logs, least))


def _log_reach(chance: float, n_features: int, nu: float) -> float:
    """The log of the d² that is exceeded with this chance, over the median d²."""
    far, median = StudentTails(nu).distance_at(np.array([chance, 0.5]), n_features)
    return math.log(far / median)


def _log_f(logs: Array, n_features: int, log_nu: float) -> tuple[Array, Array, Array]:
    """The log density of log F(p, ν), and its derivatives by a shift of the law and by log ν."""
    half_p, half_nu = n_features / 2, math.exp(log_nu) / 2
    logit = logs + math.log(half_p / half_nu)
    softplus = np.logaddexp(0.0, logit)
    density = half_p * logit - (half_p + half_nu) * softplus - special.betaln(half_p, half_nu)
    by_shift = (half_p + half_nu) * special.expit(logit) - half_p
    shape_term = special.digamma(half_p + half_nu) - special.digamma(half_nu)
    return density, by_shift, by_shift + half_nu * (shape_term - softplus)


def _one_group(point: Array, logs: Array, n_features: int) -> tuple[float, Array]:
    """The mean loss and its gradient, at a centre and a log ν."""
    losses = -np.mean(_log_f(logs - point[0], n_features, point[1]), axis=1)
    return losses[0], losses[1:]


def _two_groups(point: Array, logs: Array, n_features: int) -> tuple[float, Array]:
    """The same, with a share of the rows a further distance out."""
    centre, log_nu, share, further = point
    shifted = logs - centre - np.array([[0.0], [further]])
    density, by_shift, by_nu = _log_f(shifted, n_features, log_nu)
    joint = density + np.log([[1 - share], [share]])
    total = np.logaddexp(*joint)
    members = np.exp(joint - total)
    shifts, found = np.vecdot(members, by_shift), members[1].sum()
    by_share = found / share - (len(logs) - found) / (1 - share)
    gradient = np.array([shifts.sum(), np.vdot(members, by_nu), by_share, shifts[1]])
    return -total.mean(), -gradient / len(logs)


def _fit_one_group(logs: Array, n_features: int) -> optimize.OptimizeResult:
    start, bounds = [np.median(logs), _START_LOG_NU], [(None, None), _LOG_NU_BOUNDS]
    return optimize.minimize(
        _one_group, start, (logs, n_features), jac=True, bounds=bounds, tol=_TOLERANCE
    )


def _fit_two_groups(logs: Array, n_features: int) -> optimize.OptimizeResult:
    bounds = [(None, None), _LOG_NU_BOUNDS, _SHARE_BOUNDS, (_LEAST_LOG_RATIO, None)]
    starts = []
    for share in _START_SHARES:
        near, far = np.quantile(logs, [(1 - share) / 2, 1 - share / 2])
        starts.append(np.array([near, _START_LOG_NU, share, max(far - near, _LEAST_LOG_RATIO)]))
    start = min(starts, key=lambda point: _two_groups(point, logs, n_features)[0])
    return optimize.minimize(
        _two_groups, start, (logs, n_features), jac=True, bounds=bounds, tol=_TOLERANCE
    )


def _boundary(point: Array, n_features: int) -> float:
    """The log squared score at which the odds of the further group reach `_ODDS`."""
    centre, log_nu, share, further = point
    grid = np.linspace(0.0, further + _GRID_MARGIN, _GRID_POINTS)
    near, far = (_log_f(grid - shift, n_features, log_nu)[0] for shift in (0.0, further))
    likely = far - near + special.logit(share) > math.log(_ODDS)
    return float(centre + grid[likely.argmax()]) if likely.any() else math.inf
