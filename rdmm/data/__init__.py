"""Files, examples and simulated designs, prepared for fitting."""

from rdmm.data.corrections import Correction
from rdmm.data.dataset import Dataset, prepare, prepare_like
from rdmm.data.examples import EXAMPLES, load_example
from rdmm.data.loading import load_dataset
from rdmm.data.mending import apply_corrections
from rdmm.data.options import Preparation, ReadOptions
from rdmm.data.reading import read_table
from rdmm.data.table import Table

__all__ = [
    "EXAMPLES",
    "Correction",
    "Dataset",
    "Preparation",
    "ReadOptions",
    "Table",
    "apply_corrections",
    "load_dataset",
    "load_example",
    "prepare",
    "prepare_like",
    "read_table",
]
