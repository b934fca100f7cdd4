"""How often the 95% interval for ν holds the truth: python -m benchmarks.stability [SAMPLES]"""

from __future__ import annotations

import sys

import numpy as np
from joblib import Parallel, delayed

from benchmarks.timing import print_table
from rdmm import RDMM
from rdmm.analysis import bootstrap_stability
from rdmm.analysis.selection.refitting import fit_quietly
from rdmm.data.designs import simulation_1

RESAMPLES = 20
CONDITIONS = ((4.0, 1000), (8.0, 300))


def interval(nu: float, n_rows: int, seed: int) -> list[float]:
    values = simulation_1(nu, n_rows, seed).values
    model = fit_quietly(RDMM((2, 2), (5, 2), random_state=seed), values)
    found = bootstrap_stability(model, values, RESAMPLES, random_state=seed, n_jobs=1).nu_interval()
    return [found["lower"].iloc[0], found["upper"].iloc[0]]


def row(nu: float, n_rows: int, n_samples: int) -> list[str]:
    ends = np.array(Parallel(-1)(delayed(interval)(nu, n_rows, seed) for seed in range(n_samples)))
    n_held = np.count_nonzero((ends[:, 0] <= nu) & (nu <= ends[:, 1]))
    low, high = np.median(ends, axis=0)
    return [f"ν = {nu:g}, n = {n_rows:,}", f"{n_held} of {n_samples}", f"{low:.1f} to {high:.1f}"]


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    header = ["Design", "Holds the true ν", "Median interval"]
    print_table(header, (row(*condition, count) for condition in CONDITIONS))
