"""Which rows and cells lie furthest out, and why."""

from rdmm.analysis.outliers.cells import suspect_table
from rdmm.analysis.outliers.explanations import Explanation, explain_row
from rdmm.analysis.outliers.ranking import outlier_table
from rdmm.analysis.result import flagged

__all__ = ["Explanation", "explain_row", "flagged", "outlier_table", "suspect_table"]
