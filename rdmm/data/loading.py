"""From a file to a data set in one step."""

from __future__ import annotations

import os
from typing import Any

from rdmm.data.dataset import Dataset, prepare
from rdmm.data.options import ReadOptions
from rdmm.data.reading import read_table


def load_dataset(source: str | os.PathLike[str] | bytes, **choices: Any) -> Dataset:
    """Read a file and give its columns their roles.

    Parameters
    ----------
    source : str, path-like or bytes
        A path or a file's content, in any format that `read_table` takes.
    **choices : dict
        The fields of `ReadOptions`, such as ``sheet`` or ``missing``, and the keywords of
        `prepare`, such as ``labels``, ``categories`` or ``transform``. What is left out is
        detected.

    Returns
    -------
    Dataset
        Its ``values`` have shape (n_rows, n_features), and its ``notes`` say what was assumed.

    Raises
    ------
    InputError
        If the file cannot be read, or holds nothing to fit.

    Examples
    --------
    >>> from rdmm.data import load_dataset
    >>> content = b'''tree;height;girth;species
    ... A1;12,5;80;oak
    ... A2;n/a;95;oak
    ... B1;7,25;41;elm
    ... B2;8,5;52;elm'''
    >>> dataset = load_dataset(content, labels="species")
    >>> dataset.variables
    ('height', 'girth')
    >>> dataset.values[:, 0].tolist()
    [12.5, nan, 7.25, 8.5]
    >>> dataset.row_ids.tolist()
    ['A1', 'A2', 'B1', 'B2']
    >>> dataset.notes[0]
    'The comma is read as the decimal mark.'
    """
    reading = {key: choices.pop(key) for key in ReadOptions.__dataclass_fields__ if key in choices}
    return prepare(read_table(source, ReadOptions(**reading)), **choices)
