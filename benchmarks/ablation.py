"""What each rule of the default fit is worth: python -m benchmarks.ablation FOLDER_OF_TABLES

Each row takes one rule away. The real tables are those of the development half.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks import generated, outliers, public_tables
from benchmarks.timing import print_table
from rdmm import RDMM
from rdmm.analysis import adjusted_rand_index, fit_dataset
from rdmm.data import Dataset
from rdmm.data.designs import simulation_1, simulation_2
from rdmm.errors import quietly
from rdmm.fitting import health, problem
from rdmm.fitting.initialisation import default, dimensions, partitions, short_runs
from rdmm.fitting.initialisation.views import views
from rdmm.model.parameters import Array

Change = Callable[[], AbstractContextManager[Any]]

N_SAMPLES = 20


def without_view(place: int) -> Change:
    def fewer(*arguments: Any) -> list[Array]:
        found = views(*arguments)
        # A table of categories alone has none of the measurements' five views.
        is_absent = len(found) < 5 or place >= len(found)
        return found if is_absent else found[:place] + found[place + 1 :]

    return partial(patch.object, partitions, "views", fewer)


CHANGES: dict[str, Change] = {
    "Nothing": nullcontext,
    "The prior": partial(patch.object, problem, "_PRIOR_STRENGTH", 0.0),
    "All factors but one": partial(patch.object, dimensions, "_MOST_FACTORS", 1),
    "The view of the rows": without_view(1),
    "The whitened view": without_view(2),
    "Its spectral embedding": without_view(3),
    "That of the directions": without_view(0),
    "The view of gaps": without_view(4),
    "The categories' own view": without_view(5),
    "Their joint view": without_view(6),
    "The consensus": partial(
        patch.object, partitions, "consensus", lambda rows, *_: np.zeros(len(rows), int)
    ),
    "The rule on far groups": partial(patch.object, short_runs, "outlying_clusters", lambda _: []),
    "The second layer": partial(patch.object, default, "_with_second_layer", lambda _, best: best),
    "The floor on ν": partial(patch.object, health, "safe_nu", lambda *_: 0.0),
}


def labelled(values: Array, labels: Array) -> Dataset:
    frame = pd.DataFrame(values).add_prefix("x")
    return Dataset.from_frame(frame.assign(group=labels), labels="group", include=list(frame))


def one_telling_column(seed: int) -> Dataset:
    """Two groups 7 deviations apart in one column, beside 24 that are skewed noise."""
    rng, labels = np.random.default_rng(seed), np.arange(200) % 2
    noise = rng.gamma(8, size=(200, 24)) + 2 * rng.normal(size=(200, 1))
    return labelled(np.c_[7 * labels + rng.normal(size=200), noise], labels)


def telling_categories(seed: int) -> Dataset:
    """Three groups that show in six categories, beside twelve measurements of noise."""
    rng, labels = np.random.default_rng(seed), np.arange(240) % 3
    frame = pd.DataFrame(rng.normal(size=(240, 12)) + rng.normal(size=(240, 1))).add_prefix("x")
    answers = np.where(rng.random((6, 240)) < 0.6, labels, rng.integers(3, size=(6, 240)))
    frame[[f"c{j}" for j in range(6)]] = np.array(["a", "b", "c"])[answers.T]
    return Dataset.from_frame(frame.assign(group=labels), labels="group", categories="all")


def kinds(folder: Path) -> Iterator[tuple[str, list[Dataset]]]:
    for kind in ("measurements", "mixed", "genes"):
        yield kind.capitalize(), [*map(public_tables.load, public_tables.find(folder, kind)[::2])]
    yield "Random", [labelled(*generated.draw(seed)[:2]) for seed in range(10 * N_SAMPLES)]
    seeds = range(N_SAMPLES)
    for name, draw in (
        ("n = 100", partial(simulation_1, 4, 100)),
        ("ε = 0.5", partial(simulation_2, 0.5, 1000)),
    ):
        yield name, [labelled(sample.values, sample.clusters) for sample in map(draw, seeds)]
    yield "One column", [*map(one_telling_column, seeds)]
    yield "Categories", [*map(telling_categories, seeds)]
    yield "Far group", [labelled(*outliers.far_group(seed)[:2]) for seed in seeds]


def score(change: str, dataset: Dataset) -> tuple[float, bool]:
    assert dataset.labels is not None
    with CHANGES[change](), quietly():
        result = fit_dataset(dataset, RDMM(len(set(dataset.labels)), random_state=0))
    return adjusted_rand_index(dataset.labels, result.clusters), result.model.degenerate_


def row(change: str, tables: dict[str, list[Dataset]]) -> list[object]:
    runs = [np.array([score(change, table) for table in own]) for own in tables.values()]
    n_degenerate = int(sum(run[:, 1].sum() for run in runs))
    return [change, *(f"{run[:, 0].mean():.2f}" for run in runs), n_degenerate]


if __name__ == "__main__":
    data = dict(kinds(Path(sys.argv[1])))
    rows = Parallel(-1)(delayed(row)(change, data) for change in CHANGES)
    print_table(["Without", *data, "Degenerate"], rows)
