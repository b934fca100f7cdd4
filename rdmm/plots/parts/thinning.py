"""Which rows of a large table to draw."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from rdmm.model.parameters import Array
from rdmm.plots.parts.layout import add_note

MAX_POINTS = 3000


def thin(
    n_rows: int, keep: Array | None = None, severity: Array | None = None, limit: int = MAX_POINTS
) -> Array:
    """Positions, in order, of the rows to draw: those to keep, and a fixed sample of the others.

    Parameters
    ----------
    keep : (n,) bool
        Rows that are drawn on top of the sample of ``limit``: the outliers.
    severity : (n,)
        If there are over four times ``limit`` of those, the most severe stay.
    """
    if n_rows <= limit:
        return np.arange(n_rows)
    drawn = np.zeros(n_rows, dtype=bool)
    # The seed is fixed so that points stay put from one redraw, and one chart, to the next.
    drawn[np.random.default_rng(0).choice(n_rows, limit, replace=False)] = True
    if keep is not None:
        kept = np.flatnonzero(keep)
        if severity is not None:
            kept = kept[np.argsort(-severity[kept], kind="stable")]
        drawn[kept[: 4 * limit]] = True
    return np.flatnonzero(drawn)


def note_thinning(
    figure: go.Figure,
    drawn: Array,
    n_rows: int,
    keep: Array | None = None,
    remark: str = "",
    corner: str = "bottom right",
) -> None:
    """Say on the chart, when it is so, that only the rows ``drawn`` are shown.

    A ``remark`` shares the line, and is written even if nothing was thinned.
    """
    text = ""
    if len(drawn) < n_rows:
        text = f"Drawing {len(drawn):,} of {n_rows:,} rows"
        if keep is not None and keep.any():
            shown, total = int(keep[drawn].sum()), int(keep.sum())
            share = "every outlier" if shown == total else f"{shown:,} of the {total:,} outliers"
            text += f", with {share}"
    if text or remark:
        add_note(figure, " · ".join(filter(None, [remark, text])), corner)
