"""What a fit says about its rows, clusters and variables."""

from rdmm.analysis.result import FitResult, fit_dataset
from rdmm.analysis.rules import OutlierRule

__all__ = [
    "FitResult",
    "OutlierRule",
    "fit_dataset",
]
