"""Whether a new file's columns, or its clusters' shares, differ from those that made the fit."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import stats

from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.result import FitResult, is_scored, once_per_result
from rdmm.analysis.wording import format_number, format_odds, format_share
from rdmm.data.dataset import original_units
from rdmm.data.transforms import ASSAY
from rdmm.data.wording import named, quoted
from rdmm.model.parameters import Array
from rdmm.model.weights import repeated
from rdmm.outliers.baseline import Baseline

# The chance of any false alarm, for the columns and for the clusters. Together they leave a margin
# under 1 file in 20, since real columns are skewed and tied.
_COLUMNS_LEVEL, _SHARES_LEVEL = 0.02, 0.01
# Beyond these, a shift that could still be found is too small to matter.
_MOST_ROWS = 5000
# Fewer cells than this do not show how much a column varies.
LEAST_CELLS = 5
# One shifted column makes others look shifted, so the worst few are set aside one at a time.
_ONE_BY_ONE = 8
_TOLD_IN_FULL = 3
_NO_BASELINE = (
    "This fit was saved without a summary of its rows, so shifts of the columns cannot be found. "
    "To have them found, fit it again and save it with rdmm fit --save or on the Export page."
)
_SHIFTS = ["column", "shift", "low", "high", "relative", "chance"]
_LEVELS = ["column", "level", "before", "after", "chance"]


@dataclass(frozen=True, eq=False)
class Drift:
    """How new rows differ from those that made the fit. ``str`` of it says so in sentences.

    Each ``chance`` is that of so large a difference in a file from the same source, allowing for
    the number of things tested.

    Attributes
    ----------
    shifts : DataFrame with a line for each measurement that has shifted
        The surest first: its ``column``, the ``shift`` of a typical value within its cluster with a
        95% range from ``low`` to ``high``, the ``relative`` shift of a positive column, and the
        ``chance``. They are in the table's own units, unless it is an assay.
    levels : DataFrame with a line for each category whose answers have changed
        Its ``column``, the ``level`` that changed most surely, that level's share ``before`` and
        ``after``, and the ``chance``.
    shares : DataFrame with a line for each cluster
        The ``cluster``, its share ``before`` and ``after``, the ``chance``, and whether it has
        ``changed``. Shifted columns have no say in these.
    n_rows : int
        The new rows that have values.
    """

    shifts: pd.DataFrame
    levels: pd.DataFrame
    shares: pd.DataFrame
    n_rows: int

    @property
    def has_changed(self) -> bool:
        """Whether anything differs by more than chance would make it."""
        return bool(len(self.shifts) or len(self.levels) or self.shares["changed"].any())

    @property
    def sentences(self) -> list[str]:
        """The changes, the surest of each kind first, or else that there are none."""
        if self.n_rows < LEAST_CELLS:
            return ["There are too few rows to tell whether any column has shifted."]
        if not self.has_changed:
            return ["No column has shifted, and the clusters' shares are as before, within chance."]
        lines = [*map(_describe_shift, self.shifts.itertuples())]
        lines += [
            _describe_share(f"In {quoted(line.column)}, {quoted(line.level)}", line)
            for line in self.levels.itertuples()
        ]
        if others := [*self.shifts["column"], *self.levels["column"]][_TOLD_IN_FULL:]:
            lines[_TOLD_IN_FULL:] = [f"There is also a change in {named(others)}."]
        if len(self.shifts):
            lines.append("If the instrument or the unit has changed, correct that before you act.")
        changed = self.shares[self.shares["changed"]].sort_values("chance")
        return (lines or ["No column has shifted."]) + (
            [_describe_share(line.cluster, line) for line in changed.itertuples()]
            or ["The clusters' shares are as before, within chance."] * (len(self.shares) > 1)
        )

    def __str__(self) -> str:
        return " ".join(self.sentences)


def find_drift(result: FitResult) -> Drift | None:
    """Compare a scored file with the rows that made its fit.

    Parameters
    ----------
    result : FitResult
        From `SavedAnalysis.score` or `SavedAnalysis.score_file`.

    Returns
    -------
    Drift or None
        None for a fit's own rows, and for a fit that was saved with neither its rows nor their
        summary, as by the estimator's own ``save``.
    """
    return None if result._baseline is None else _drift(result)


def describe_drift(result: FitResult) -> list[str]:
    """`Drift.sentences` for a scored file, or why there are none. Nothing for a fit's own rows."""
    if drift := find_drift(result):
        return drift.sentences
    return [_NO_BASELINE] * is_scored(result)


def baseline_of(result: FitResult) -> Baseline | None:
    """The summary of the rows that made the fit, if they or it are at hand."""
    return result._baseline or _own_baseline(result)


@once_per_result
def _own_baseline(result: FitResult) -> Baseline | None:
    return None if is_scored(result) else Baseline.of(result.parameters, _sample(result))


def _sample(result: FitResult) -> Array:
    """A copy of the rows. A survey's weights are left out, since rows are what vary by chance."""
    weights, rows = result.dataset.sample_weight, np.flatnonzero(result.assigned)
    rows = rows if weights is None else repeated(rows, weights[rows])
    if len(rows) > _MOST_ROWS:
        rows = np.random.default_rng(0).choice(rows, _MOST_ROWS, replace=False)
    return np.array(result.cells[rows], dtype=float)


@once_per_result
def _drift(result: FitResult) -> Drift:
    before, cells = result._baseline, _sample(result)
    assert before is not None
    if len(cells) < LEAST_CELLS:
        shares = pd.DataFrame(columns=["cluster", "before", "after", "chance", "changed"])
        return Drift(
            pd.DataFrame(columns=_SHIFTS), pd.DataFrame(columns=_LEVELS), shares, len(cells)
        )
    shifts, after = _shifted_columns(result, before, cells)
    chances = np.minimum(_share_chances(before.clusters, after.clusters), 1.0)
    shares = {
        "cluster": cluster_labels(result),
        "before": before.clusters / before.clusters.sum(),
        "after": after.clusters / (after.clusters.sum() or 1),
        "chance": chances,
        "changed": chances < _SHARES_LEVEL,
    }
    return Drift(shifts, _changed_levels(result, before, after), pd.DataFrame(shares), len(cells))


def _shifted_columns(
    result: FitResult, before: Baseline, cells: Array
) -> tuple[pd.DataFrame, Baseline]:
    """The table of shifts, and the summary of the rows with gaps in those columns."""

    def without(columns: list[int]) -> Baseline:
        gapped = cells.copy()
        gapped[:, columns] = np.nan
        return Baseline.of(result.parameters, gapped)

    found: list[int] = []
    while True:
        after = without(found)
        tests = _yuen(before, after, cells.shape[1])
        shifted = tests[tests["chance"] < _COLUMNS_LEVEL]
        if shifted.empty or len(found) == _ONE_BY_ONE:
            break
        found.append(int(shifted["size"].idxmax()))
    # Each was measured beside those that were found after it, so it is measured again.
    again = [
        _yuen(before, without([other for other in found if other != column]), cells.shape[1])
        for column in found
    ]
    lines = [tests.loc[[column]] for tests, column in zip(again, found, strict=True)]
    table = pd.concat([*lines, shifted]).query(f"chance < {_COLUMNS_LEVEL}").sort_values("chance")
    after = without([*found, *shifted.index]) if len(shifted) else after
    return _in_table_units(result, cells, table), after


def _yuen(before: Baseline, after: Baseline, n_columns: int) -> pd.DataFrame:
    """For each measurement, the sharper of the tests of its two kinds of residual.

    That given the other cells finds a small shift of one column, and that from the cluster's
    centre finds columns that shift together. ``size`` ranks the columns by the former.
    """
    counts = np.maximum(np.stack([before.counts, after.counts]), 1)
    # The fitted rows lie closer to the model than new ones, so the larger variance stands for both.
    variances = np.maximum(np.maximum(before.variances, after.variances), np.finfo(float).tiny)
    shifts, errors = after.means - before.means, np.sqrt(variances * (1 / counts).sum(axis=0))
    sharper = (np.abs(shifts) / errors).argmax(axis=0)
    shift, error = (np.choose(sharper, each) for each in (shifts, errors))
    freedom = np.maximum(counts.min(axis=0) - 1, 1)
    chances = 4 * n_columns * stats.t.sf(np.abs(shift) / error, freedom)
    return pd.DataFrame(
        {
            "shift": shift,
            "margin": stats.t.ppf(0.975, freedom) * error,
            "chance": np.where(counts.min(axis=0) < LEAST_CELLS, 1.0, chances),
            "size": np.abs(shifts[1])
            / np.sqrt(np.maximum(before.variances[1], np.finfo(float).tiny)),
        }
    )


def _in_table_units(result: FitResult, cells: Array, table: pd.DataFrame) -> pd.DataFrame:
    """At each column's median, since a transform makes a shift depend on the value."""
    dataset, columns = result.dataset, table.index.to_numpy(dtype=int)
    medians = np.array([np.nanmedian(cells[:, column]) for column in columns])
    steps = table["shift"].to_numpy() + np.outer([0, -1, 1], table["margin"])
    now, then = (original_units(dataset, at, columns) for at in (medians, medians - steps))
    least = original_units(dataset, np.fmin.reduce(cells[:, columns], axis=0), columns)
    is_amount = (least > 0) & (then[0] > 0) & (dataset.preparation.transform != ASSAY)
    relative = np.divide(now - then[0], then[0], np.full(len(columns), np.nan), where=is_amount)
    names = np.array(dataset.variables, dtype=object)[columns]
    figures = (names, *(now - then), relative, table["chance"].to_numpy())
    return pd.DataFrame(dict(zip(_SHIFTS, figures, strict=True)))


def _changed_levels(result: FitResult, before: Baseline, after: Baseline) -> pd.DataFrame:
    lines, edges = [], np.cumsum([0, *map(len, result.levels)])
    for name, levels, ends in zip(
        result.dataset.categories, result.levels, pairwise(edges), strict=True
    ):
        old, new = before.levels[slice(*ends)], after.levels[slice(*ends)]
        chances = result.cells.shape[1] * _share_chances(old, new)
        if chances[worst := int(chances.argmin())] < _COLUMNS_LEVEL:
            shares = (old[worst] / old.sum(), new[worst] / new.sum())
            lines.append((name, levels[worst], *shares, chances[worst]))
    return pd.DataFrame(lines, columns=_LEVELS).sort_values("chance", ignore_index=True)


def _share_chances(before: Array, after: Array) -> Array:
    """Fisher's exact test of each count against the rest, times the number of such tests."""
    old, new = before.round().astype(int), after.round().astype(int)
    law = stats.hypergeom(max(old.sum() + new.sum(), 1), old + new, new.sum())
    return np.asarray(
        2 * np.minimum(law.cdf(new), law.sf(new - 1)) * (len(old) if len(old) > 2 else 1)
    )


def _describe_shift(line: pd.Series) -> str:
    sizes = np.abs([line.shift, *sorted([line.low, line.high], key=abs)])
    if np.isnan(line.relative):
        size, low, high = (format_number(each, 2) for each in sizes)
    else:
        percents = 100 * sizes * line.relative / line.shift
        size, low, high = (f"{format_number(each, 2)}%" for each in percents)
    return (
        f"{quoted(line.column)} is about {size} {'higher' if line.shift > 0 else 'lower'} than in "
        f"the fitted rows ({low} to {high}); {_by_chance(line.chance)}."
    )


def _describe_share(subject: str, line: pd.Series) -> str:
    return (
        f"{subject} has gone from {format_share(line.before)} to {format_share(line.after)} of the "
        f"rows; {_by_chance(line.chance)}."
    )


def _by_chance(chance: float) -> str:
    return f"the chance of that from the same source is {format_odds(chance)}"
