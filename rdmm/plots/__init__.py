"""Functions from results to Plotly figures."""

from rdmm.plots.architecture import architecture_diagram
from rdmm.plots.cells import suspect_map
from rdmm.plots.choice import cluster_scores
from rdmm.plots.comparison import compared_scatters, cross_heatmap
from rdmm.plots.estimates import other_column_plot, profile_plot
from rdmm.plots.outliers import distance_quantiles, layer_shares, row_against_band, weight_curve
from rdmm.plots.pathways import confusion_heatmap, pathway_flow, responsibility_heatmap
from rdmm.plots.profiles import (
    category_heatmap,
    loadings_heatmap,
    profile_heatmap,
    variable_spreads,
)
from rdmm.plots.projections import projection_scatter
from rdmm.plots.scores import score_histogram
from rdmm.plots.search import cluster_stability, row_stability, search_grid
from rdmm.plots.tails import tail_strips
from rdmm.plots.traces import compared_traces, fit_traces

__all__ = [
    "architecture_diagram",
    "category_heatmap",
    "cluster_scores",
    "cluster_stability",
    "compared_scatters",
    "compared_traces",
    "confusion_heatmap",
    "cross_heatmap",
    "distance_quantiles",
    "fit_traces",
    "layer_shares",
    "loadings_heatmap",
    "other_column_plot",
    "pathway_flow",
    "profile_heatmap",
    "profile_plot",
    "projection_scatter",
    "responsibility_heatmap",
    "row_against_band",
    "row_stability",
    "score_histogram",
    "search_grid",
    "suspect_map",
    "tail_strips",
    "variable_spreads",
    "weight_curve",
]
