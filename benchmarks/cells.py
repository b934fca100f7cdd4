"""Wrong cells in real tables: python -m benchmarks.cells FOLDER_OF_TABLES FILE [PYTHON_WITH_ROBPY]

FILE defines ``with_wrong_cells(rows, share, rng)``, which gives a spoiled copy and its mask.
"""

from __future__ import annotations

import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.metrics import adjusted_rand_score, f1_score

from benchmarks import public_tables
from benchmarks.timing import print_table
from rdmm import RDMM
from rdmm.data.designs import simulation_1, simulation_2
from rdmm.errors import quietly
from rdmm.fitting import driver, problem, suspects
from rdmm.model.columns.ties import Ties
from rdmm.model.parameters import Array
from rdmm.model.suspects import law

Spoiler = Callable[[Array, np.random.Generator], tuple[Array, Array]]

SEEDS, MOST_ROWS = range(3), 400
# The check was developed on these, with the others in view.
TWELVE = {
    "athletes", "diabetes", "electrodes", "fish", "letters", "oslo-plants", "penguins", "possums",
    "roman-pottery", "seeds", "vertebral", "voles",
}  # fmt: skip
ABLATIONS: dict[str, Callable[[], Any]] = {
    "Nothing": nullcontext,
    "The right cells' own tail": partial(patch.object, law, "_TRIED_NU", np.array([200.0])),
    "The lightest tail that fits": partial(patch.object, law, "_SUPPORT", 0.0),
    "The floor from ties": partial(
        patch.object, Ties, "widths", property(lambda t: 0 * t.rounding)
    ),
    "The bold first test": partial(patch.object, problem, "_FIRST_LAW", law.USUAL_LAW),
    "The fresh start": partial(patch.object, driver, "clear_the_sample", lambda *_: False),
    "The early stop": partial(patch.multiple, suspects, _LEAST_GAIN=0.0, _SETTLED=0.0),
}


def visible(rows: Array, spoiled: Array) -> tuple[Array, Array]:
    """Only rows with a change of two deviations are spoiled, since nobody could see a smaller."""
    kept = (np.abs(spoiled - rows) > 2 * rows.std(axis=0)).any(axis=1, keepdims=True)
    return np.where(kept, spoiled, rows), kept & (spoiled != rows)


def swapped_pairs(rows: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    spoiled = rows.copy()
    for row in rng.choice(len(rows), len(rows) // 10, replace=False):
        pair = rng.choice(rows.shape[1], 2, replace=False)
        spoiled[row, pair] = rows[row, pair[::-1]]
    return visible(rows, spoiled)


def slipped_unit(rows: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    spoiled = rows.copy()
    spoiled[rng.choice(len(rows), len(rows) // 20, replace=False), rng.integers(rows.shape[1])] *= (
        2.54
    )
    return visible(rows, spoiled)


def zeros_for_gaps(rows: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    wrong = (rng.random(rows.shape) < 0.02) & (np.abs(rows) > 2 * rows.std(axis=0))
    return np.where(wrong, 0.0, rows), wrong


def unspoiled(rows: Array, _: np.random.Generator) -> tuple[Array, Array]:
    return rows, np.zeros(rows.shape, dtype=bool)


def planted(file: str, share: float, rows: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    return runpy.run_path(file)["with_wrong_cells"](rows, share, rng)


def tables_in(folder: Path) -> Iterator[tuple[str, Array, Array]]:
    """Complete rows only, and no constant column."""
    for path in public_tables.find(folder, "measurements"):
        dataset = public_tables.load(path)
        rows = np.flatnonzero(~np.isnan(dataset.values).any(axis=1))
        rows = np.random.default_rng(0).permutation(rows)[:MOST_ROWS]
        values, labels = dataset.values[rows], np.asarray(dataset.labels)[rows]
        yield public_tables.describe(path)["Table"], values[:, values.std(axis=0) > 0], labels


def trial(
    rows: Array, labels: Array, wrong: Array, seed: int, without: str = "", auto: bool = False
) -> dict[str, float]:
    """An ablation leaves out the fit that has no check."""
    figures, seconds = {}, {}
    for name, checks in (("ARI", True), ("ARI, unchecked", False))[: 1 if without else 2]:
        model = RDMM("auto" if auto else len(set(labels)), random_state=seed, check_cells=checks)
        with quietly(), ABLATIONS[without or "Nothing"]():
            began = time.process_time()
            model.fit(rows)
            seconds[checks] = time.process_time() - began
            figures[name] = adjusted_rand_score(labels, model.predict(rows))
            if checks:
                found = model.suspect_cells(rows)
                figures |= {"Suspected": found.mean(), "F1": _f1(wrong, found)}
                figures["Seconds"] = seconds[checks]
    return figures | ({} if without else {"Time": seconds[True] / seconds[False]})


def _f1(wrong: Array, found: Array) -> float:
    return f1_score(wrong.ravel(), found.ravel()) if wrong.any() else np.nan


def ddc_masks(python: str, tables: dict[str, Array]) -> dict[str, Array]:
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "tables.npz"), Path(folder, "masks.npz")
        np.savez(given, **tables)  # type: ignore[arg-type]
        subprocess.run([python, Path(__file__).with_name("ddc.py"), given, found], check=True)
        return dict(np.load(found))


def report_tables(folder: Path, file: str, python: str | None, pool: Parallel) -> None:
    spoilers: dict[str, Spoiler] = {
        "None": unspoiled,
        "0.5% of cells": partial(planted, file, 0.005),
        "5% of cells": partial(planted, file, 0.05),
        "Swapped pairs": swapped_pairs,
        "A slipped unit": slipped_unit,
        "Zeros for gaps": zeros_for_gaps,
    }
    cases = {}
    for name, rows, labels in tables_in(folder):
        for errors, spoil in spoilers.items():
            for seed in SEEDS:
                spoiled, wrong = spoil(rows, np.random.default_rng(seed))
                group = "twelve" if name in TWELVE else "other"
                cases[group, errors, name, seed] = (spoiled, labels, wrong, seed)
    index = pd.MultiIndex.from_tuples(cases, names=["Tables", "Errors", "Table", "Seed"])
    runs = pd.DataFrame(pool(delayed(trial)(*case) for case in cases.values()), index)
    if python:
        wanted = {repr(key): case for key, case in cases.items() if key[0] == "twelve"}
        masks = ddc_masks(python, {key: case[0] for key, case in wanted.items()})
        found = [(masks.get(repr(key)), case[2]) for key, case in cases.items()]
        runs["Suspected, DDC"] = [np.nan if own is None else own.mean() for own, _ in found]
        runs["F1, DDC"] = [np.nan if own is None else _f1(wrong, own) for own, wrong in found]
    groups = runs.groupby(["Tables", "Errors"], sort=False)
    means = groups.mean().assign(**{"Time, median": groups["Time"].median()})
    _print(means.reset_index())

    kinds = list(spoilers)[:3]
    some = {key: case for key, case in cases.items() if key[1] in kinds[::2] and not key[3]}
    index = pd.MultiIndex.from_tuples([key[:2] for key in some], names=["Tables", "Errors, Auto"])
    runs = pd.DataFrame(pool(delayed(trial)(*case, auto=True) for case in some.values()), index)
    _print(runs.groupby(index.names, sort=False).mean().reset_index())

    some = {key: case for key, case in cases.items() if key[1] in kinds and not key[3]}
    lines = []
    for without in ABLATIONS:
        own = pd.DataFrame(pool(delayed(trial)(*case, without) for case in some.values()))
        clean, few, many = (own[[key[1] == kind for key in some]].mean() for kind in kinds)
        lines.append((without, clean["Suspected"], few["F1"], many["F1"], many["ARI"]))
    _print(pd.DataFrame(lines, columns=["Without", "Suspected", "F1, 0.5%", "F1, 5%", "ARI, 5%"]))


def report_designs(file: str, pool: Parallel) -> None:
    designs = {f"ν = {nu:g}": partial(simulation_1, nu) for nu in (3, 5.5, 1e7)}
    designs |= {f"ε = {epsilon}": partial(simulation_2, epsilon) for epsilon in (0.1, 0.3, 0.5)}
    lines = []
    for name, draw in designs.items():
        samples = [draw(1000, seed) for seed in range(10)]
        tasks = (delayed(trial)(s.values, s.clusters, np.zeros(1), 0) for s in samples)
        lines.append({"Design": name, **pd.DataFrame(pool(tasks)).drop(columns="F1").mean()})
    _print(pd.DataFrame(lines))

    lines = []
    for n_rows, copies in ((10_000, 1), (100_000, 1), (200, 10), (200, 100)):
        drawn = [simulation_1(4, n_rows, 0)] * copies
        noise = np.random.default_rng(0).normal(size=(n_rows, 20 * copies)) * (copies > 1)
        rows = np.hstack([sample.values for sample in drawn]) + noise
        line: dict[str, Any] = {"Table": "{:,} × {:,}".format(*rows.shape)}
        for name, share in (("clean", 0), ("5% wrong", 0.05)):
            own = planted(file, share, rows, np.random.default_rng(0))[0] if share else rows
            runs = pd.DataFrame(trial(own, drawn[0].clusters, np.zeros(1), 0) for _ in range(3))
            line |= runs[["Time", "Seconds"]].median().add_suffix(f", {name}").to_dict()
        lines.append(line)
    _print(pd.DataFrame(lines))


def _print(table: pd.DataFrame) -> None:
    def text(value: Any, name: str) -> str:
        form = ".3%" if name.startswith("Suspected") else ".2f" if "Time" in name else ".3f"
        return value if isinstance(value, str) else "" if np.isnan(value) else format(value, form)

    print_table(list(table), ([*map(text, line, table)] for line in table.to_numpy()))


if __name__ == "__main__":
    with Parallel(-1) as workers:
        report_tables(Path(sys.argv[1]), sys.argv[2], next(iter(sys.argv[3:]), None), workers)
        report_designs(sys.argv[2], workers)
