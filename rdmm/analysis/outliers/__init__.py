"""Which rows lie furthest out, and why."""

from rdmm.analysis.outliers.explanations import Explanation, explain_row
from rdmm.analysis.outliers.ranking import flagged, outlier_table

__all__ = ["Explanation", "explain_row", "flagged", "outlier_table"]
