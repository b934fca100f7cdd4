"""How rows are shared among pathways, and how that agrees with known labels."""

from __future__ import annotations

from collections import Counter

import numpy as np
import plotly.graph_objects as go

from rdmm.analysis.grouping import Grouping, cluster_labels, groups_of
from rdmm.analysis.result import FitResult, flagged
from rdmm.analysis.summaries import label_agreement, rows_by_pathway
from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.outliers.rules import DEFAULT_RULE, Rule
from rdmm.plots.parts import palette
from rdmm.plots.parts.grids import cell_grid, heading, largest
from rdmm.plots.parts.layout import add_note, named_axis, new_figure
from rdmm.plots.parts.points import Points
from rdmm.plots.parts.thinning import note_thinning
from rdmm.plots.text import escape_all

_MAX_PATHWAYS = 32
_MAX_LABELS = 24
_MAX_HEATMAP_ROWS = 1000


def pathway_flow(result: FitResult) -> go.Figure:
    """A Sankey diagram of the rows' routes, from the clusters down through the layers.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.

    Returns
    -------
    plotly.graph_objects.Figure
        Each band is as wide as its number of rows.
    """
    architecture = result.architecture
    sizes = _pathway_sizes(result)
    names = groups_of(result, "pathway")[1]
    clusters = escape_all(cluster_labels(result))
    shades = palette.pathway_colours(architecture)
    separate = np.count_nonzero(sizes) <= _MAX_PATHWAYS
    nodes = {(0, 0): 0}
    flows: Counter[tuple[int, int, str, str]] = Counter()
    for pathway, route in enumerate(architecture.pathways.tolist()):
        if not sizes[pathway]:
            continue
        colour = shades[pathway] if separate else palette.cluster_colour(route[0])
        name = names[pathway] if separate else clusters[route[0]]
        source = 0
        for stop in enumerate(route, start=1):
            target = nodes.setdefault(stop, len(nodes))
            flows[source, target, colour, name] += int(sizes[pathway])
            source = target
    sources, targets, colours, labels = zip(*flows, strict=True)
    sankey = go.Sankey(
        node={
            "label": [_node_name(layer, component, clusters) for layer, component in nodes],
            "color": [palette.cluster_colour(k if layer == 1 else -1) for layer, k in nodes],
            "thickness": 14,
            "pad": 14,
            "line": {"width": 0},
            "hovertemplate": "%{label}: %{value:,d} rows<extra></extra>",
        },
        link={
            "source": sources,
            "target": targets,
            "value": list(flows.values()),
            "color": [palette.translucent(colour, 0.55) for colour in colours],
            "label": labels,
            "hovertemplate": "%{label}: %{value:,d} rows<extra></extra>",
        },
        arrangement="fixed",
        textfont={"shadow": "none", "size": 13},
    )
    height = min(640, max(300, 40 * max(architecture.n_components)))
    return new_figure([sankey], height, margin={"t": 12, "b": 12})


def responsibility_heatmap(
    result: FitResult, selected: Array | None = None, rule: Rule = DEFAULT_RULE
) -> go.Figure:
    """Each row's probability of each pathway, with rows sorted by pathway and certainty.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    selected : ndarray of shape (n_selected,), optional
        Positions of rows to mark.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers, and so are drawn even in a large table.

    Returns
    -------
    plotly.graph_objects.Figure
        A lane for each of the 32 largest pathways.
    """
    order, outliers = rows_by_pathway(result), flagged(result, rule)
    points = Points(result, outliers, selected, _MAX_HEATMAP_ROWS)
    places = np.flatnonzero(np.isin(order, points.rows))
    rows = order[places]
    # A drawn row stands for the undrawn ones after it, so that widths stay true to sizes.
    edges = np.concatenate([[0], places[1:], [len(order)]]).astype(np.int32)
    sizes = _pathway_sizes(result)
    shown = largest(sizes, _MAX_PATHWAYS)
    names, shades = groups_of(result, "pathway")[1], palette.pathway_colours(result.architecture)
    traces = [
        go.Heatmap(
            z=result.responsibilities[rows, pathway][None].astype(np.float32),
            x=edges,
            y=[lane - 0.46, lane + 0.46],
            colorscale=[palette.translucent(shades[pathway], 0.04), shades[pathway]],
            zmin=0,
            zmax=1,
            showscale=False,
            hovertemplate=f"{names[pathway]}: %{{z:.0%}}<extra></extra>",
        )
        for lane, pathway in enumerate(shown)
    ]
    lanes = [names[pathway] for pathway in shown]
    if points.is_selected.any():
        marked = np.isin(rows, points.rows[points.is_selected])
        traces.append(
            go.Scatter(
                x=places[marked] + 0.5,
                y=np.full(marked.sum(), len(lanes)),
                mode="markers",
                marker={"symbol": "line-ns-open", "size": 14, "color": palette.SELECTED},
                text=escape_all(result.dataset.row_ids[rows[marked]], 60),
                hoverinfo="text",
            )
        )
        lanes.append("Selected")
    figure = new_figure(
        traces,
        height=max(300, 80 + 18 * len(lanes)),
        xaxis={"title": {"text": "Rows, by pathway and certainty"}, "range": [0, len(order)]},
        yaxis=named_axis(lanes, range=[len(lanes) - 0.5, -0.5], showgrid=False, fixedrange=True),
        showlegend=False,
        margin={"t": 22},
    )
    filled = np.count_nonzero(sizes)
    remark = f"The {len(shown)} largest of {filled} pathways" if len(shown) < filled else ""
    note_thinning(figure, rows, len(order), outliers, remark, corner="above")
    return figure


def confusion_heatmap(result: FitResult, by: Grouping = "cluster") -> go.Figure:
    """Rows counted by known label and by cluster, or by pathway label and pathway.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    by : {"cluster", "pathway"}, default="cluster"
        How the rows are grouped.

    Returns
    -------
    plotly.graph_objects.Figure
        A grid of counts, each shaded by its share of its label's rows.

    Raises
    ------
    InputError
        If the data have no such labels.
    """
    agreement = label_agreement(result, by)
    if agreement is None:
        raise InputError(f"The data have no labels for {by}s. Name a column of labels first.")
    whole = agreement.confusion
    down = largest(whole.sum(axis=1).to_numpy(), _MAX_LABELS)
    table = whole.iloc[down, largest(whole.sum(axis=0).to_numpy(), _MAX_PATHWAYS)]
    figure = cell_grid(
        table.to_numpy() / whole.to_numpy()[down].sum(axis=1, keepdims=True),
        [[f"{count:,}" for count in line] for line in table.to_numpy()],
        list(table.index),
        [heading(name, by) for name in table.columns],
        colorscale=palette.INTENSITY,
        zmin=0,
        zmax=1,
        showscale=False,
    )
    figure.update_layout(yaxis_title_text="Known label")
    if (left_out := whole.to_numpy().sum() - table.to_numpy().sum()) > 0:
        add_note(figure, f"{left_out:,} rows of rarer labels or groups are not shown", "below")
    return figure


def _pathway_sizes(result: FitResult) -> Array:
    return np.bincount(result.pathways[result.assigned], minlength=result.architecture.n_pathways)


def _node_name(layer: int, component: int, clusters: list[str]) -> str:
    if layer == 0:
        return "All rows"
    return clusters[component] if layer == 1 else f"Layer {layer}: {component + 1}"
