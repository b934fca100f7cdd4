"""RDMM and DGMM, in scikit-learn's manner."""

from rdmm.estimator.models import DGMM, RDMM, load, model_from_section

__all__ = ["DGMM", "RDMM", "load", "model_from_section"]
