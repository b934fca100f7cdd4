"""Figures for the paper's experiments, with its figures marked on ours."""

from __future__ import annotations

import plotly.graph_objects as go

from rdmm.plots.parts.layout import named_axis, new_figure
from rdmm.plots.parts.palette import CLUSTER_COLOURS, NEUTRAL
from rdmm.studies.experiments import MODELS, SIMULATIONS
from rdmm.studies.results import StudyResults
from rdmm.studies.tables import MEASURES, PAPER, case_grid, simulation_summary

_COLOURS = {"DGMM": CLUSTER_COLOURS[5], "RDMM": CLUSTER_COLOURS[0]}
_AXES = {"ν": "True degrees of freedom ν", "ε": "Share of contaminated rows ε"}


def simulation_boxes(
    results: StudyResults, study: str, measure: str = "cluster_ari", method: str = "default"
) -> go.Figure:
    """Box plots of one measure over the replications, beside the paper's mean and sd."""
    design = SIMULATIONS[study]
    fits = results.tables[study].query("method == @method")
    paper = simulation_summary(results, study).query(f"source == {PAPER!r} and measure == @measure")
    centres = {"RDMM": 0.0} if measure == "nu" else {"DGMM": -0.22, "RDMM": 0.22}
    traces = []
    for model, centre in centres.items():
        ours, theirs = fits[fits["model"] == model], paper[paper["model"] == model]
        colour = _COLOURS[model]
        traces += [
            go.Box(
                x=ours["condition"].map(design.conditions.index) + centre - 0.06,
                y=ours[measure],
                name=f"{model}, ours",
                width=0.2,
                boxmean=True,
                marker={"color": colour, "size": 3, "opacity": 0.6},
                line={"color": colour, "width": 1.5},
                hoverinfo="y",
                yhoverformat=".3f",
            ),
            go.Scatter(
                x=theirs["condition"].map(design.conditions.index) + centre + 0.12,
                y=theirs["mean"],
                error_y={"array": theirs["sd"], "thickness": 1, "width": 0},
                name=f"{model}, paper",
                mode="markers",
                marker={"color": colour, "symbol": "diamond", "size": 9},
                hovertemplate="%{y:.3f}",
            ),
        ]
    names = [f"{value:g}" for value in design.conditions]
    return new_figure(
        traces,
        height=340,
        xaxis=named_axis(names, title=_AXES[design.symbol], showgrid=False),
        yaxis={"title": MEASURES[measure]},
    )


def case_scores(results: StudyResults, study: str, method: str = "default") -> go.Figure:
    """Each architecture's ARI by its first latent dimension, with the paper's where it has one."""
    grid = case_grid(results, study, method)
    traces = []
    for model, centre in zip(MODELS, (-0.2, 0.2), strict=True):
        fits = grid[grid["model"] == model]
        sources = {"ours": ("ari", "circle", -0.07), "paper": ("paper_ari", "diamond-open", 0.07)}
        traces += [
            go.Scatter(
                x=fits["r1"] + centre + shift,
                y=fits[column],
                name=f"{model}, {source}",
                mode="markers",
                marker={"color": _COLOURS[model], "symbol": symbol, "size": 9, "opacity": 0.75},
                text=fits["architecture"],
                hovertemplate="%{text}<br>ARI %{y:.3f}",
            )
            for source, (column, symbol, shift) in sources.items()
            if column in fits
        ]
    return new_figure(
        traces,
        height=320,
        xaxis={"title": "First latent dimension r₁", "dtick": 1, "showgrid": False},
        yaxis={"title": "ARI against the known classes", "zerolinecolor": NEUTRAL},
    )
