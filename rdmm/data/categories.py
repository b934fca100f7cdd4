"""The levels of a table's categories, and each cell's place among them."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from rdmm.data.options import Preparation
from rdmm.data.reading.numbers import GAP_WORDS
from rdmm.data.table import Table, as_text
from rdmm.data.wording import counted, named
from rdmm.model.parameters import Array

# Among numbers these mark a gap. Among words they can be answers: none, minus, a state.
_ANSWERS = {"none", "nil", "-", "nd", "nat"}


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
    gaps, unseen, alike = {}, {}, {}
    for name, levels in _pairs(preparation):
        others = count_texts(table.frame[name]).drop(["", *map(_tidy, levels)], errors="ignore")
        gaps[name] = [text for text in others.index if is_gap(table, text)]
        unseen[name], alike[name] = others.drop(gaps[name]).to_dict(), _alike(levels)
    n_unseen = counted(sum(sum(counts.values()) for counts in unseen.values()), "cell")
    return [
        *_on_columns(gaps, "{} is read as a gap."),
        *_on_columns(unseen, f"the fit has not seen {{}}: {n_unseen} read as a gap."),
        *_on_columns(alike, "{} count as different levels. If they are one, spell them alike."),
    ]


def _on_columns(texts: Mapping[str, Collection[str]], sentence: str) -> list[str]:
    names = [name for name, own in texts.items() if own]
    words = dict.fromkeys(text for name in names for text in texts[name])
    return [f"In {named(names)}, {sentence.format(named(words))}"] if names else []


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
