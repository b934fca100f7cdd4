"""An outline around each pathway or, where those would bury the points, around each cluster."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from rdmm.analysis.grouping import Grouping, groups_of
from rdmm.analysis.projections import Projection
from rdmm.analysis.result import FitResult
from rdmm.model.parameters import Array
from rdmm.plots.parts.lanes import LANE_WIDTH
from rdmm.plots.parts.points import Points
from rdmm.plots.text import escape

_FEW, _MOST = 6, 24


def outlined_by(result: FitResult) -> Grouping:
    shape = result.architecture
    return "pathway" if result.n_clusters < shape.n_pathways <= _FEW else "cluster"


def shaped(projection: Projection, weights: Array) -> Array:
    """The largest groups among those with a shape."""
    groups = np.flatnonzero(~np.isnan(projection.centres[:, 0]))
    return np.sort(groups[np.argsort(-weights[groups], kind="stable")[:_MOST]])


def outlines(
    projection: Projection, axes: tuple[int, ...], points: Points, colours: list[str]
) -> list[Any]:
    """Intervals, ellipses or ellipsoids. ``colours`` has one for each pathway."""
    result, by = points.result, outlined_by(points.result)
    weights, names = result.parameters.pathway_weights, groups_of(result, by)[1]
    per_cluster = len(weights) // result.n_clusters
    if by == "cluster":
        shares = weights.reshape(result.n_clusters, -1)
        projection, weights = _pooled(projection, shares), shares.sum(axis=1)
        colours, per_cluster = colours[::per_cluster], 1
    groups, traces = shaped(projection, weights), []
    width = 3 if len(axes) != 2 else 1.5 if len(groups) <= _FEW else 0.8
    for group in groups:
        curve = _unit_outline(len(axes)) @ projection.outline(group, axes)
        curve += projection.centres[group, axes]
        if len(axes) == 1:
            cluster, branch = divmod(group, per_cluster)
            lane = cluster + LANE_WIDTH / 2 + 0.05 + 0.2 * branch / per_cluster
            curve = np.column_stack([curve, np.full(len(curve), lane)])
        traces.append(
            points.trace(
                curve,
                mode="lines",
                line={"color": colours[group], "width": width},
                name=f"Outline of {escape(names[group])}",
                showlegend=False,
                hoverinfo="skip",
            )
        )
    return traces


def _pooled(projection: Projection, shares: Array) -> Projection:
    """Each cluster's pathways, with these shares (K, branches), as one t distribution."""
    centres = projection.centres.reshape(*shares.shape, -1)
    shares = np.where(np.isnan(centres[:, :, 0]), 0, shares)
    totals = shares.sum(axis=1, keepdims=True)
    shares = shares / np.where(totals > 0, totals, np.nan)
    means = np.einsum("kb,kbd->kd", shares, np.nan_to_num(centres))
    offsets = np.nan_to_num(centres - means[:, None])
    scales = np.nan_to_num(projection.scales).reshape(*offsets.shape, -1)
    scales = np.einsum("kb,kbde->kde", shares, scales + offsets[..., None] * offsets[:, :, None])
    nu = np.median(projection.nu.reshape(shares.shape), axis=1)
    return replace(projection, centres=means, scales=scales, nu=nu)


def _unit_outline(n_dims: int) -> Array:
    """An interval, a circle, or a sphere's three great circles with breaks between them."""
    if n_dims == 1:
        return np.array([[-1.0], [1.0]])
    angles = np.linspace(0, 2 * np.pi, 65)
    if n_dims == 2:
        return np.column_stack([np.cos(angles), np.sin(angles)])
    circle = np.vstack([np.column_stack([_unit_outline(2), 0 * angles]), np.full(3, np.nan)])
    return np.vstack([np.roll(circle, shift, axis=1) for shift in range(3)])
