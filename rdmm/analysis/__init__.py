"""What a fit says about its rows, clusters and variables, and how fits compare."""

from rdmm.analysis.agreement import adjusted_rand_index, misclassification_rate
from rdmm.analysis.assignment.rules import AssignmentRules, assignment_rules
from rdmm.analysis.categories import category_profiles
from rdmm.analysis.clusters.centres import classification_table, profile_table
from rdmm.analysis.comparison import Comparison, compare_fits, fit_counterpart
from rdmm.analysis.drift import Drift, find_drift
from rdmm.analysis.methods import methods_paragraph
from rdmm.analysis.others.comparison import OtherColumns, compare_other_columns
from rdmm.analysis.outliers import Explanation, explain_row, outlier_table, suspect_table
from rdmm.analysis.overview import fit_summary
from rdmm.analysis.profiles import Profiles, cluster_profiles
from rdmm.analysis.projections import Projection, latent_view, separating_view
from rdmm.analysis.result import FitResult, fit_dataset
from rdmm.analysis.selection.grid import Candidate, architecture_grid
from rdmm.analysis.selection.needs import ModelCheck, check_model
from rdmm.analysis.selection.numbers import BootstrapTest, bootstrap_test, compare_cluster_numbers
from rdmm.analysis.selection.search import SearchResult, search_architectures
from rdmm.analysis.selection.stability import Stability, bootstrap_stability
from rdmm.analysis.summaries import Agreement, label_agreement, pathway_table, standardised_loadings
from rdmm.analysis.tails import tail_table
from rdmm.analysis.totals import cluster_totals
from rdmm.analysis.traits import describe_clusters
from rdmm.outliers.rules import OutlierRule, ScoreRule

__all__ = [
    "Agreement",
    "AssignmentRules",
    "BootstrapTest",
    "Candidate",
    "Comparison",
    "Drift",
    "Explanation",
    "FitResult",
    "ModelCheck",
    "OtherColumns",
    "OutlierRule",
    "Profiles",
    "Projection",
    "ScoreRule",
    "SearchResult",
    "Stability",
    "adjusted_rand_index",
    "architecture_grid",
    "assignment_rules",
    "bootstrap_stability",
    "bootstrap_test",
    "category_profiles",
    "check_model",
    "classification_table",
    "cluster_profiles",
    "cluster_totals",
    "compare_cluster_numbers",
    "compare_fits",
    "compare_other_columns",
    "describe_clusters",
    "explain_row",
    "find_drift",
    "fit_counterpart",
    "fit_dataset",
    "fit_summary",
    "label_agreement",
    "latent_view",
    "methods_paragraph",
    "misclassification_rate",
    "outlier_table",
    "pathway_table",
    "profile_table",
    "search_architectures",
    "separating_view",
    "standardised_loadings",
    "suspect_table",
    "tail_table",
]
