"""What each rule of Auto is worth: python -m benchmarks.choice_ablation FOLDER_OF_TABLES"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks import made_up, public_tables
from benchmarks.groups import as_dataset
from benchmarks.timing import print_table
from rdmm import RDMM
from rdmm.analysis import adjusted_rand_index, fit_dataset
from rdmm.analysis.estimator_input import copy_for
from rdmm.data import Dataset
from rdmm.errors import quietly

DRAWS = range(200, 210)
_CHOICE = "rdmm.fitting.choice."
# Each replaces one name. The last two take nothing away, and show what chance alone does.
VARIANTS: dict[str, tuple[str, Any]] = {
    "Nothing": (_CHOICE + "sweep.SEED", 0),
    "Thinning": (_CHOICE + "sweep.least_thinning", lambda *_: 1.0),
    "The single humps": (
        _CHOICE + "thinning._single_humps",
        lambda: (np.full((1, 201), -99.0), np.zeros(1)),
    ),
    # All that this margin gains is on one real table, bankruptcy.
    "The margin for lopsided ones": (_CHOICE + "thinning._LOPSIDED_MARGIN", 0.0),
    "The least thinning": (_CHOICE + "thinning._NEGLIGIBLE_THINNING", 0.001),
    "The cut for a weak border": (_CHOICE + "evidence._CLEAR_THINNING", 0.01),
    "The least size": (_CHOICE + "mixtures.least_rows", lambda _: 1.5),
    "Counting copies once": ("rdmm.model.repeats._BY_CHANCE", -1.0),
    "Spreading ties": (_CHOICE + "sketch._RARE", 1.0),
    "Normal scores": (_CHOICE + "sketch._COARSE", 1.0),
    "Weights for gaps": (_CHOICE + "sketch._GAP_POWER", 0),
    "Weights for telling columns": (_CHOICE + "sketch.gap_weights", lambda _: 1.0),
    "The start from K − 1": (_CHOICE + "starts._split", lambda *_: []),
    "Nothing, second seed": (_CHOICE + "sweep.SEED", 1),
    "Nothing, third seed": (_CHOICE + "sweep.SEED", 2),
}


def numbers_for(dataset: Dataset) -> list[int]:
    """The number of clusters that Auto takes under each variant."""
    found, chooser = [], copy_for(RDMM("auto"), dataset)
    for name, replacement in VARIANTS.values():
        with patch(name, replacement):
            found.append(chooser._choose(dataset.features, None).n_clusters)
    return found


def real_scores(path: Path) -> list[float]:
    dataset = public_tables.load(path, transform="auto")

    @cache
    def score(count: int) -> float:
        assert dataset.labels is not None
        with quietly():
            clusters = fit_dataset(dataset, RDMM(count, random_state=0)).clusters
        return adjusted_rand_index(dataset.labels, clusters)

    return list(map(score, numbers_for(dataset)))


def are_wrong(maker: Callable[[np.random.Generator], made_up.Table], seed: int) -> list[bool]:
    rows, groups = maker(np.random.default_rng(seed))
    return [count != len(set(groups)) for count in numbers_for(as_dataset(rows))]


def describe_misses(kinds: list[str]) -> str:
    worst = ", ".join(f"`{kind}` {times}" for kind, times in Counter(kinds).most_common(2))
    return f"{len(kinds)} ({worst})" if kinds else "0"


if __name__ == "__main__":
    kinds = ("measurements", "mixed", "genes")
    paths = [path for kind in kinds for path in public_tables.find(Path(sys.argv[1]), kind)]
    draws = [(maker, seed) for maker in (*made_up.NO_GROUPS, *made_up.GROUPS) for seed in DRAWS]
    with Parallel(-1) as pool:
        real = pd.DataFrame(pool(map(delayed(real_scores), paths)), columns=list(VARIANTS))
        wrong = pd.DataFrame(
            pool(delayed(are_wrong)(*draw) for draw in draws), columns=real.columns
        )
    means = real.groupby(
        np.array([public_tables.describe(path)["Tables"] for path in paths]), sort=False
    ).mean()
    names = np.array([maker.__name__ for maker, _ in draws])
    print_table(
        ["Without", f"Wrong of {len(draws)}", *means.index],
        (
            [name, describe_misses(names[wrong[name]].tolist()), *means[name].map("{:.2f}".format)]
            for name in VARIANTS
        ),
    )
