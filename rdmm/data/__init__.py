"""Files, examples and simulated designs, prepared for fitting."""

from rdmm.data.dataset import Dataset
from rdmm.data.options import Preparation, ReadOptions

__all__ = ["Dataset", "Preparation", "ReadOptions"]
