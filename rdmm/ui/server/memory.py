"""How much memory a visitor's work holds, how much a fit will take, and giving it back."""

from __future__ import annotations

import ctypes
import gc
import io
import math
import sys
from collections import deque
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa

if TYPE_CHECKING:
    from rdmm.data import Dataset
    from rdmm.estimator import DGMM, RDMM

# Arrays that a fit and its result hold at their peak: copies of the table, more of those while
# starts are tried on at most so many rows, arrays of rows by pathways, and of rows alone.
_COPIES, _SAMPLE_COPIES, _SAMPLE_ROWS = 3, 20, 5000
_BY_PATHWAY, _BY_ROW = 3, 25
# Matrices of variables by variables for each cluster, with full noise.
_FULL_MATRICES = 40
# Blocks of rows, the trace, the parameters of every start, and the distances behind the verdict.
_OVERHEAD = 32 * 2**20
# The most pathways to a cluster that a depth chosen from the data has.
_CHOSEN_BRANCHES = 4


def memory_of(*roots: object) -> int:
    """Bytes held by these objects and all they refer to, counting shared parts once."""
    # Holding each object keeps its id from being reused during the walk.
    seen: dict[int, object] = {}
    waiting, total = list(roots), 0
    while waiting:
        item = waiting.pop()
        if id(item) in seen or isinstance(item, type | ModuleType | FunctionType):
            continue
        seen[id(item)] = item
        if isinstance(item, np.ndarray):
            if isinstance(item.base, np.ndarray):
                waiting.append(item.base)
            else:
                total += item.nbytes + _memory_of_objects(item)
        elif isinstance(item, pd.DataFrame):
            total += _memory_of_frame(item)
        elif isinstance(item, pd.Series | pd.Index):
            total += int(item.memory_usage(deep=True))
        elif isinstance(item, io.BytesIO):
            total += len(item.getvalue())
        else:
            total += sys.getsizeof(item)
            waiting.extend(_parts(item))
    return total


def memory_to_fit(dataset: Dataset, estimator: RDMM | DGMM, refits: bool = False) -> int:
    """The most bytes that fitting should take. ``refits`` copy the rows of a fold or a resample."""
    asked = estimator.n_components
    sizes = [asked] if isinstance(asked, int | str) else list(asked)
    counts = [estimator.max_components if isinstance(size, str) else size for size in sizes]
    n_pathways = math.prod(counts)
    if len(counts) == 1 and isinstance(estimator.latent_dims, str):
        n_pathways *= _CHOSEN_BRANCHES
    n_rows, n_features = dataset.values.shape
    width = n_features + sum(map(len, dataset.preparation.levels))
    numbers = n_rows * ((_COPIES + 2 * refits) * width + _BY_PATHWAY * n_pathways + _BY_ROW)
    numbers += _SAMPLE_COPIES * min(n_rows, _SAMPLE_ROWS) * width
    if estimator.noise == "full":
        numbers += _FULL_MATRICES * counts[0] * n_features**2
    return _OVERHEAD + 8 * numbers


def release_memory() -> None:
    """Hand what has been freed back to the system. Arrow and glibc would keep it for reuse."""
    gc.collect()
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _memory_of_objects(array: np.ndarray) -> int:
    """Such as the rows' names, judged from a sample of them."""
    if array.dtype != object or not array.size:
        return 0
    sample = array.flat[:: array.size // 100 + 1]
    return array.size * sum(map(sys.getsizeof, sample)) // len(sample)


def _memory_of_frame(frame: pd.DataFrame) -> int:
    # pandas measures column by column, which takes seconds on a gene table.
    numbers = frame.select_dtypes("number")
    others = frame.select_dtypes(exclude="number")
    return 8 * int(numbers.size) + int(others.memory_usage(deep=True).sum())


def _parts(item: object) -> list[object]:
    if isinstance(item, dict):
        return list(item.values())
    if isinstance(item, list | tuple | set | frozenset | deque):
        return list(item)
    return list(getattr(item, "__dict__", {}).values())
