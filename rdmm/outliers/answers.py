"""How improbable a row's categories are, all together, for its cluster."""

from __future__ import annotations

import numpy as np
from scipy import fft

from rdmm.model.columns.categories import Categories, first_slots, slots_of
from rdmm.model.parameters import Array

# Surprise, which is −log probability, is counted in steps. They widen if there would be more.
_STEP, _MOST_STEPS = 0.05, 2**14
# The Fourier transform gives no smaller chance reliably.
_LEAST_CHANCE = 1e-12
# Bounds the working arrays, which would otherwise be several times the size of a long table.
_CELLS_AT_ONCE = 100_000


def answers_log_chance(categories: Categories, codes: Array, clusters: Array) -> Array:
    """The log of the chance (n,) that a row of the same cluster gives answers as improbable.

    Answers that are just as improbable count half, so that a typical row gets about a half. A gap
    counts as an answer of average surprise. NaN for a row without answers.
    """
    starts, known = first_slots(categories.n_levels), ~np.isnan(codes)
    logs, at_once = np.empty(len(codes)), max(_CELLS_AT_ONCE // len(starts), 1)
    for cluster, probabilities in enumerate(categories.probabilities):
        surprises = -np.log(probabilities)
        step = max(_STEP, np.maximum.reduceat(surprises, starts).sum() / _MOST_STEPS)
        steps = np.rint(surprises / step).astype(int)
        table = _log_tail(np.split(steps, starts[1:]), np.split(probabilities, starts[1:]), step)
        members = np.flatnonzero(clusters == cluster)
        average = np.add.reduceat(steps * probabilities, starts)
        for first in range(0, len(members), at_once):
            rows = members[first : first + at_once]
            own = steps.take(slots_of(codes[rows], categories.n_levels).T, mode="clip")
            totals = np.where(known[rows], own, average).sum(axis=1)
            logs[rows] = table[np.rint(totals).astype(int)]
    return np.where(known.any(axis=1), logs, np.nan)


def _log_tail(steps: list[Array], probabilities: list[Array], step: float) -> Array:
    """By total steps of surprise, the log chance of more, with half the chance of as many."""
    size = sum(int(own.max()) for own in steps) + 1
    length = fft.next_fast_len(size, real=True)
    spectrum = np.ones(length // 2 + 1, dtype=complex)
    for own, chances in zip(steps, probabilities, strict=True):
        spectrum *= fft.rfft(np.bincount(own, chances), length)
    masses = np.maximum(fft.irfft(spectrum, length)[:size], 0.0)
    tail = np.cumsum(masses[::-1])[::-1] - masses / 2
    # Further out, the order of the rows is kept by their probability alone.
    beyond = step * np.cumsum(tail < _LEAST_CHANCE)
    return np.asarray(np.log(np.clip(tail, _LEAST_CHANCE, 1.0)) - beyond)
