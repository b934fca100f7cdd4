"""From a file to a data set in one step."""

from __future__ import annotations

import os
from typing import Any

from rdmm.data.dataset import Dataset, prepare
from rdmm.data.options import ReadOptions
from rdmm.data.reading import read_table


def load_dataset(source: str | os.PathLike[str] | bytes, **choices: Any) -> Dataset:
    """Read and prepare a file. Takes the fields of `ReadOptions` and the keywords of `prepare`."""
    reading = {key: choices.pop(key) for key in ReadOptions.__dataclass_fields__ if key in choices}
    return prepare(read_table(source, ReadOptions(**reading)), **choices)
