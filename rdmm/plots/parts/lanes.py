"""A chart of one variable, which gives each cluster a lane."""

from __future__ import annotations

from typing import Any

import numpy as np

from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.result import FitResult
from rdmm.model.parameters import Array
from rdmm.plots.parts.layout import named_axis

LANE_WIDTH = 0.5


def lane_places(result: FitResult) -> Array:
    """Each row's height within its cluster's lane, the same at every redraw."""
    jitter = np.random.default_rng(0).uniform(-0.5, 0.5, result.n_rows)
    return np.asarray(result.clusters + LANE_WIDTH * jitter)


def lane_axis(result: FitResult) -> dict[str, Any]:
    lanes = cluster_labels(result)
    return named_axis(lanes, range=[len(lanes) - 0.4, -0.5], showgrid=False)
