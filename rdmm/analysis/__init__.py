"""What a fit says about its rows, clusters and variables, and how fits compare."""

from rdmm.analysis.explanations import Explanation, explain_row
from rdmm.analysis.grid import Candidate, architecture_grid
from rdmm.analysis.outliers import outlier_table
from rdmm.analysis.profiles import Profiles, cluster_profiles, describe_clusters
from rdmm.analysis.projections import Projection, latent_view, separating_view
from rdmm.analysis.result import FitResult, fit_dataset
from rdmm.analysis.rules import OutlierRule
from rdmm.analysis.scores import adjusted_rand_index, misclassification_rate
from rdmm.analysis.summaries import Agreement, label_agreement, pathway_table, standardised_loadings

__all__ = [
    "Agreement",
    "Candidate",
    "Explanation",
    "FitResult",
    "OutlierRule",
    "Profiles",
    "Projection",
    "adjusted_rand_index",
    "architecture_grid",
    "cluster_profiles",
    "describe_clusters",
    "explain_row",
    "fit_dataset",
    "label_agreement",
    "latent_view",
    "misclassification_rate",
    "outlier_table",
    "pathway_table",
    "separating_view",
    "standardised_loadings",
]
