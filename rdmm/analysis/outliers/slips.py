"""Slips that would account for a suspect cell: a power of ten, or two cells swapped."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rdmm.analysis.figures import without_noise
from rdmm.analysis.result import FitResult, judge_altered
from rdmm.data.units import in_fitted_units, in_table_units
from rdmm.data.wording import quoted
from rdmm.model.inference import RowPosterior
from rdmm.model.parameters import Array
from rdmm.model.suspects.estimates import FEW_SUSPECTS
from rdmm.model.suspects.search import find_suspects

_POWERS = np.array([-3, -2, -1, 1, 2, 3])
# A slip has to land within this many times the cell's range, which takes in nearly all right cells.
_REACH = 1.5
# Among more columns, some value would fit by chance, so only other suspects are tried.
_FEW_COLUMNS = 20
NO_PARTNER = -1


def find_slips(result: FitResult, found: pd.DataFrame) -> dict[str, Array]:
    """For each line of `estimate_suspects`, the slip whose undoing best mends its row.

    ``slip`` describes it, ``suggested`` is the cell's value then, and ``partner`` the other column
    of a swap. The row's other suspects are gaps meanwhile.
    """
    slips = np.full(len(found), "", dtype=object)
    suggested, partners = np.full(len(found), np.nan), np.full(len(found), NO_PARTNER)
    tried = _candidates(result, found)
    if len(tried):
        best = _ordinary(result, found, tried).drop_duplicates("line")
        lines, names = best["line"].to_numpy(), result.dataset.variables
        suggested[lines] = [without_noise(number) for number in best["number"]]
        partners[lines] = best["partner"]
        slips[lines] = [
            f"swapped with {quoted(names[partner])}"
            if partner != NO_PARTNER
            else f"{10 ** abs(power):,} times too {'large' if power < 0 else 'small'}"
            for partner, power in zip(best["partner"], best["power"], strict=True)
        ]
    return {"slip": slips, "suggested": suggested, "partner": partners}


def find_swap(result: FitResult, row: int, columns: Array) -> tuple[str, ...]:
    """For a row without suspects: any two of these columns whose swap would make it ordinary.

    Two wrong cells among a few can pass for one far row. The swap has to be likelier than that,
    although it is as rare as a wrong cell and could have been any pair.
    """
    columns = columns[~_is_ordered(result)[columns]][:_FEW_COLUMNS]
    if len(columns) < 2:
        return ()
    pairs = columns[np.stack(np.triu_indices(len(columns), 1))]
    rows, lines = np.full(pairs.size, row), np.tile(np.arange(pairs.shape[1]), 2)
    numbers = _numbers(result, rows, pairs[::-1].ravel())
    cells = np.tile(result.cells[row].astype(float), (pairs.shape[1] + 1, 1))
    cells[lines, pairs.ravel()] = in_fitted_units(result.dataset, rows, pairs.ravel(), numbers)
    is_possible = np.isfinite(cells[:, columns]).all(axis=1)
    cells[~is_possible] = cells[-1]
    posterior, is_ordinary = _judge(result, cells)
    gains = np.where(is_ordinary, posterior.log_density - posterior.log_density[-1], -np.inf)[:-1]
    share = result.model._law().share
    if gains.max() <= np.log(len(gains) / share):
        return ()
    return tuple(result.dataset.variables[column] for column in np.sort(pairs[:, gains.argmax()]))


def _is_ordered(result: FitResult) -> Array:
    """Ordered answers are chosen, and not typed."""
    dataset = result.dataset
    return np.isin(dataset.variables, [name for name, _ in dataset.preparation.scales])


def _judge(result: FitResult, cells: Array) -> tuple[RowPosterior, Array]:
    """These rows' posterior, and whether each is free of suspects and within the fit's line."""
    posterior, scores = judge_altered(result, cells)
    left = find_suspects(result.parameters, result.model._law(), cells).mask
    return posterior, (scores <= result.model.outlier_threshold_) & ~left.any(axis=1)


def _candidates(result: FitResult, found: pd.DataFrame) -> pd.DataFrame:
    """The ``number`` that a ``power`` or a ``partner`` would give the cell of a ``line``."""
    dataset, is_ordered = result.dataset, _is_ordered(result)
    is_few = found.groupby("row")["row"].transform("size") <= FEW_SUSPECTS
    lines = found.loc[is_few & ~is_ordered[found["column"]]].rename_axis("line").reset_index()
    lines["own"] = _numbers(result, lines["row"], lines["column"])

    scaled = lines.merge(pd.DataFrame({"power": _POWERS, "partner": NO_PARTNER}), how="cross")
    scaled["number"] = scaled["own"] * 10.0 ** scaled["power"]
    # Where about zero is expected, any division would fit. It must give a size that the column has.
    least = {column: _least_size(result, column) / 2 for column in set(lines["column"])}
    scaled = scaled[scaled["number"].abs() >= scaled["column"].map(least)]
    if dataset.n_features <= _FEW_COLUMNS:
        swapped = lines.merge(pd.DataFrame({"partner": np.flatnonzero(~is_ordered)}), how="cross")
    else:
        swapped = lines.merge(lines[["row", "column"]].rename(columns={"column": "partner"}))
    swapped = swapped.assign(power=0, number=_numbers(result, swapped["row"], swapped["partner"]))

    tried = pd.concat([scaled, swapped], ignore_index=True)
    tried["value"] = in_fitted_units(
        dataset, *(tried[n].to_numpy() for n in ("row", "column", "number"))
    )
    return tried[
        (tried["value"] - tried["expected"]).abs() < _REACH * (tried["high"] - tried["expected"])
    ]


def _ordinary(result: FitResult, found: pd.DataFrame, tried: pd.DataFrame) -> pd.DataFrame:
    """The candidates that leave no suspect and no outlier, the likeliest first."""
    rows, columns, partners, own = (
        tried[n].to_numpy() for n in ("row", "column", "partner", "own")
    )
    cells = np.array(result.cells[rows], dtype=float)
    suspects = tried[["row"]].reset_index(drop=True).reset_index().merge(found[["row", "column"]])
    cells[suspects["index"], suspects["column"]] = np.nan
    cells[np.arange(len(rows)), columns] = tried["value"]
    swaps = np.flatnonzero(partners != NO_PARTNER)
    given = in_fitted_units(result.dataset, rows[swaps], partners[swaps], own[swaps])
    is_possible = np.ones(len(rows), dtype=bool)
    is_possible[swaps] = np.isfinite(given)
    cells[swaps, partners[swaps]] = np.where(is_possible[swaps], given, np.nan)

    posterior, is_ordinary = _judge(result, cells)
    # A swap of two suspects accounts for both. After that, the smaller slip is the likelier.
    order = np.lexsort((posterior.mahalanobis, tried["power"].abs().clip(1), -posterior.n_observed))
    return tried.iloc[order[(is_ordinary & is_possible)[order]]]


def _least_size(result: FitResult, column: int) -> float:
    cells = pd.to_numeric(result.dataset.table[result.dataset.variables[column]], "coerce").abs()
    return float(np.nan_to_num(cells[cells > 0].min()))


def _numbers(result: FitResult, rows: ArrayLike, columns: ArrayLike) -> Array:
    place = np.asarray(rows, dtype=int), np.asarray(columns, dtype=int)
    return in_table_units(result.dataset, *place, result.dataset.values[place])
