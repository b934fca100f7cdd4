"""Tables with a known number of groups: python -m benchmarks.groups FILE_OF_MAKERS

The file defines ``NO_GROUPS`` and ``GROUPS``, as benchmarks/made_up.py does.
"""

from __future__ import annotations

import runpy
import sys
from collections import Counter

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks.timing import print_table
from rdmm import RDMM
from rdmm.analysis import fit_dataset
from rdmm.data import Dataset
from rdmm.errors import quietly
from rdmm.model.parameters import Array

DRAWS = range(100, 120)
TRANSFORMS = ("auto", "none")


def as_dataset(rows: Array, transform: str = "auto") -> Dataset:
    frame = pd.DataFrame(rows).add_prefix("v")
    return Dataset.from_frame(frame, include=list(frame), transform=transform)


def trial(file: str, kind: str, seed: int, transform: str) -> tuple[int, int]:
    """The true number, and the one found."""
    rows, groups = runpy.run_path(file)[kind](np.random.default_rng(seed))
    with quietly():
        result = fit_dataset(as_dataset(rows, transform), RDMM("auto", random_state=seed))
    return len(set(groups)), result.n_clusters


def score(pool: Parallel, file: str, kind: str) -> list[object]:
    cells = []
    for transform in TRANSFORMS:
        truths, found = zip(
            *pool(delayed(trial)(file, kind, s, transform) for s in DRAWS), strict=True
        )
        wrong = Counter(k for k in sorted(found) if k != truths[0])
        others = ", ".join(f"{k} in {times}" for k, times in wrong.items())
        cells.append(f"{found.count(truths[0])}" + (f" ({others})" if others else ""))
    return [f"`{kind}`", truths[0], *cells]


if __name__ == "__main__":
    makers = runpy.run_path(sys.argv[1])
    kinds = [maker.__name__ for maker in (*makers["NO_GROUPS"], *makers["GROUPS"])]
    with Parallel(-1) as workers:
        print_table(
            ["Kind", "Groups", *(f'Right of {len(DRAWS)}, `"{name}"`' for name in TRANSFORMS)],
            (score(workers, sys.argv[1], kind) for kind in kinds),
        )
