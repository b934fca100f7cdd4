"""Finding a shift in next month's file: python -m benchmarks.drift FOLDER_OF_TABLES

Each table is split at random, 20 times. One part is fitted, and the other scored: as it is, and
with one positive column raised by 6%.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks import public_tables
from benchmarks.timing import print_table
from rdmm import RDMM
from rdmm.analysis import Drift, find_drift, fit_dataset
from rdmm.data import Dataset, ReadOptions, prepare_like
from rdmm.data.reading.frames import table_from_frame
from rdmm.errors import quietly
from rdmm.output.saved import scorer_of

N_SPLITS, MOST_ROWS, RISE = 20, 900, 1.06


def trial(dataset: Dataset, seed: int) -> dict[str, float]:
    assert dataset.labels is not None
    rng, roles = np.random.default_rng(seed), dataset.preparation
    rows = dataset.table.iloc[rng.permutation(dataset.n_rows)[:MOST_ROWS]].reset_index(drop=True)
    old, new = rows[: 2 * len(rows) // 3], rows[2 * len(rows) // 3 :].reset_index(drop=True)
    with quietly():
        fitted = prepare_like(table_from_frame(old, "old", ReadOptions()), roles)
        model = RDMM(len(set(dataset.labels)), random_state=seed)
        saved = scorer_of(fit_dataset(fitted, model))

        def drift_of(frame: pd.DataFrame) -> Drift:
            drift = find_drift(saved.score(table_from_frame(frame, "new", ReadOptions())))
            assert drift is not None
            return drift

        found = {"False alarms": float(drift_of(new).has_changed)}
        numbers = new[list(roles.variables)].select_dtypes("number")
        if len(positive := numbers.columns[(numbers > 0).all()]) and roles.transform == "none":
            name = rng.choice(positive)
            named = set(drift_of(new.assign(**{name: RISE * new[name]})).shifts["column"])
            found |= {"6% found": name in named, "Another column named": bool(named - {name})}
    return found


def trials(path: Path) -> pd.DataFrame:
    dataset = public_tables.load(path)
    runs = pd.DataFrame([trial(dataset, seed) for seed in range(N_SPLITS)], dtype=float)
    return runs.assign(**public_tables.describe(path))


if __name__ == "__main__":
    kinds = ("measurements", "mixed", "genes")
    paths = [path for kind in kinds for path in public_tables.find(Path(sys.argv[1]), kind)]
    runs = pd.concat(Parallel(-1)(delayed(trials)(path) for path in paths))
    means = runs.drop(columns="Table").groupby("Tables", sort=False).mean()
    print_table(
        ["Tables", *means], means.map("{:.1%}".format, na_action="ignore").fillna("").itertuples()
    )
    alarms = runs.groupby("Table")["False alarms"].sum().nlargest(5)
    print(f"Most false alarms of {N_SPLITS}:", ", ".join(f"{n} {c:.0f}" for n, c in alarms.items()))
