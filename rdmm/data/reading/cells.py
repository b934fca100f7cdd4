"""A file as a grid of cells, before anything is known about its header or its columns."""

from __future__ import annotations

import datetime
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from rdmm.data.limits import check_cells
from rdmm.data.reading import numbers
from rdmm.model.parameters import Array

BLOCK_CELLS = 200_000
_PADDING = " \t\r\n\0\u00a0\u202f\u3000\u200b\ufeff"


@dataclass(frozen=True, eq=False)
class _Store:
    """Every cell in the file's order. Cell 0 is a blank, which pads short rows."""

    text: list[pa.Array]
    values: Array
    kinds: Array


@dataclass(frozen=True, eq=False)
class Cells:
    """A rectangle of cells. Selecting from it copies positions, and never text.

    Attributes
    ----------
    index : (n, p) each cell's position in the store
    lines : (n,) the line of the file on which each row starts, from 1
    lengths : (n,) how many cells each row had before padding
    """

    store: _Store
    index: Array
    lines: Array
    lengths: Array

    @classmethod
    def from_rows(
        cls,
        rows: Iterable[tuple[int, Sequence[Any]]],
        missing: Collection[str] = (),
        typed: bool = False,
    ) -> Cells:
        """Collect (line, cells) pairs. Cells are text, or any Python value if ``typed``."""
        lines: list[int] = []
        lengths: list[int] = []
        parts = [_text_block([""], missing)]
        width = 0
        for block_lines, block in _blocks(rows):
            lines += block_lines
            lengths += map(len, block)
            width = max(width, *map(len, block))
            check_cells(len(lines), width)
            flat = list(chain.from_iterable(block))
            parts.append((_typed_block if typed else _text_block)(flat, missing))
        text, values, kinds = zip(*parts, strict=True)
        store = _Store(list(text), np.concatenate(values), np.concatenate(kinds))
        gaps = np.isin(store.values, numbers.gap_numbers(missing))
        store.values[gaps], store.kinds[gaps] = np.nan, numbers.GAP

        sizes = np.array(lengths, dtype=np.int32)
        index = np.zeros((len(sizes), width), dtype=np.int32)
        index[np.arange(width) < sizes[:, None]] = np.arange(1, len(store.kinds), dtype=np.int32)
        return cls(store, index, np.array(lines, dtype=np.int64), sizes)

    @cached_property
    def kinds(self) -> Array:
        return np.asarray(self.store.kinds[self.index])

    def values(self) -> Array:
        return np.asarray(self.store.values[self.index])

    def has(self, kind: int) -> Array:
        return np.asarray(self.kinds & kind != 0)

    def rows(self, which: Array | slice | list[int]) -> Cells:
        return Cells(self.store, self.index[which], self.lines[which], self.lengths[which])

    def columns(self, which: Array | slice | list[int]) -> Cells:
        return replace(self, index=self.index[:, which])

    def transposed(self) -> Cells:
        n, p = self.index.shape
        return Cells(self.store, self.index.T, np.arange(1, p + 1), np.full(p, n))

    def row_text(self, row: int) -> list[str]:
        return list(self.text_at(self.index[row]).to_pylist())

    def text_at(self, positions: Array) -> pa.Array:
        """The text of the cells at these positions of the store."""
        order = np.argsort(positions, kind="stable")
        wanted = positions[order]
        starts = np.cumsum([0, *map(len, self.store.text)])
        cuts = np.searchsorted(wanted, starts)
        pieces = [
            block.take(wanted[cuts[b] : cuts[b + 1]] - starts[b]).cast(pa.large_string())
            for b, block in enumerate(self.store.text)
        ]
        text = pa.concat_arrays(pieces).take(np.argsort(order, kind="stable"))
        if text.null_count:
            values = self.store.values[positions]
            spelled = pa.array(values, from_pandas=True).cast(pa.large_string())
            whole = np.flatnonzero((np.abs(values) < 2**63) & (values == np.round(values)))
            exact = np.zeros(len(values), dtype=np.int64)
            exact[whole] = values[whole]
            digits = pa.array(exact, mask=exact != values).cast(pa.large_string())
            text = pc.coalesce(text, digits, spelled).fill_null("")
        return text


def _blocks(
    rows: Iterable[tuple[int, Sequence[Any]]],
) -> Iterator[tuple[list[int], list[Sequence[Any]]]]:
    """Rows in batches, so that only one batch is ever held as Python objects."""
    lines, block, size = [], [], 0
    for line, row in rows:
        lines.append(line)
        block.append(row)
        size += len(row) + 1
        if size >= BLOCK_CELLS:
            yield lines, block
            lines, block, size = [], [], 0
    if block:
        yield lines, block


def _text_block(cells: list[str], missing: Collection[str]) -> tuple[pa.Array, Array, Array]:
    text = pc.utf8_trim(pa.array(cells, pa.string()), _PADDING)
    return text, *numbers.classify(text, missing)


def _typed_block(cells: list[Any], missing: Collection[str]) -> tuple[pa.Array, Array, Array]:
    """Cells stored as numbers keep their exact value, and have a null for their text."""
    values = np.array([cell if type(cell) in (float, int) else np.nan for cell in cells], float)
    other = np.isnan(values)
    kinds = np.full(len(cells), numbers.NUMBER, dtype=np.uint16)
    words = [_spell(cells[position]) for position in np.flatnonzero(other)]
    text, values[other], kinds[other] = _text_block(words, missing)
    return text.take(pa.array(np.cumsum(other) - 1, mask=~other)), values, kinds


def _spell(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return str(cell).upper()
    if pd.isna(cell) is True:
        return ""
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return str(cell)
