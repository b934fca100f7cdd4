"""The levels of a table's categories, and each cell's place among them."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rdmm.data.options import Preparation
from rdmm.data.reading.numbers import GAP_WORDS
from rdmm.data.table import Table, as_text
from rdmm.data.wording import counted, named, quoted
from rdmm.model.parameters import Array

# Among numbers these mark a gap. Among words they can be answers: none, minus, a state.
_ANSWERS = {"none", "nil", "-", "nd", "nat"}
_MOST_NOTES = 8


def find_levels(table: Table, name: str) -> tuple[tuple[str, ...], int]:
    """A column's levels, numbers in order and then words, and how many cells hold one."""
    counts = count_texts(table.frame[name])
    counts = counts[[not is_gap(table, text) for text in counts.index]]
    texts = counts.index.to_numpy(dtype=object)
    numbers = pd.to_numeric(pd.Series(texts), errors="coerce").fillna(np.inf)
    return tuple(text for _, text in sorted(zip(numbers, texts, strict=True))), int(counts.sum())


def read_codes(frame: pd.DataFrame, preparation: Preparation) -> Array:
    """Each cell's position (n, c) among its column's levels, or NaN if it holds none of them."""
    codes = np.empty((len(frame), len(preparation.categories)))
    for column, (name, levels) in enumerate(_pairs(preparation)):
        found, values = pd.factorize(frame[name])
        known = {_tidy(level): code for code, level in enumerate(levels)}
        texts = map(_tidy, as_text(pd.Series(values)))
        codes[:, column] = np.array([*(known.get(text, np.nan) for text in texts), np.nan])[found]
    return codes


def describe_levels(table: Table, preparation: Preparation) -> list[str]:
    """Notes on the cells that hold no level, and on levels that may be one."""
    notes = []
    for name, levels in _pairs(preparation):
        others = count_texts(table.frame[name]).drop(["", *map(_tidy, levels)], errors="ignore")
        if spellings := [text for text in others.index if is_gap(table, text)]:
            notes.append(f"In {quoted(name)}, {named(spellings)} is read as a gap.")
        if len(unseen := others.drop(spellings)):
            notes.append(
                f"In {quoted(name)}, the fit has not seen {named(unseen.index)}: "
                f"{counted(int(unseen.sum()), 'cell')} read as a gap."
            )
        if alike := _alike(levels):
            notes.append(
                f"In {quoted(name)}, {named(alike)} count as different levels. If they are one, "
                "spell them alike."
            )
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"There are {len(notes) - _MOST_NOTES:,} more notes of this kind."]
    return notes


def _pairs(preparation: Preparation) -> list[tuple[str, tuple[str, ...]]]:
    return list(zip(preparation.categories, preparation.levels, strict=True))


def count_texts(column: pd.Series) -> pd.Series:
    counts = column.value_counts(sort=False)
    counts = counts[counts > 0]
    texts = np.array([_tidy(text) for text in as_text(counts.index.to_series())], dtype=object)
    return counts.groupby(texts, sort=False).sum()


def _tidy(text: str) -> str:
    """Spellings that look the same, with other spaces or accents composed otherwise, are one."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def is_gap(table: Table, text: str) -> bool:
    word = text.lower()
    given = {spelling.lower() for spelling in table.options.missing}
    return not word or word in given or (word in GAP_WORDS and word not in _ANSWERS)


def _alike(levels: Sequence[str]) -> list[str]:
    """The first levels that differ only in case or the like. Genotypes do, so none is merged."""
    spellings: dict[str, list[str]] = {}
    for level in levels:
        letters = "".join(unicodedata.normalize("NFKC", level).casefold().split()).rstrip(".")
        spellings.setdefault(letters, []).append(level)
    return next((group for group in spellings.values() if len(group) > 1), [])
