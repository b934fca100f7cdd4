"""Which columns are measurements. The others are kept beside the data, each with its reason."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum

import numpy as np
import pandas as pd

from rdmm.data.table import Table
from rdmm.model.parameters import Array

RESULT_COLUMNS = ("cluster", "pathway", "probability", "weight", "distance2", "outlier")

_IDENTIFIER_WORDS = {"id", "identifier", "uuid", "key", "serial", "barcode", "code", "sku"}
_NUMBERING_WORDS = {"no", "nr", "num", "number", "index", "idx", "row", "obs", "unnamed"}
_UNIT_WORDS = {"sample", "subject", "patient", "customer", "case", "record", "participant", "name"}
_UNIT_WORDS |= {"account", "order", "invoice", "respondent", "specimen", "employee", "student"}
_ADDRESS_WORDS = {"zip", "zipcode", "postcode", "postal", "plz", "phone", "telephone"}
_DATE_WORDS = {"date", "datum", "fecha", "timestamp", "datetime", "dob"}
_LABEL_WORDS = {"class", "label", "labels", "species", "variety", "cultivar", "diagnosis"}
_LABEL_WORDS |= {"type", "target", "truth", "cluster", "group"}
_GROUP_WORDS = _LABEL_WORDS | {"category", "region", "area", "site", "batch", "country", "pathway"}
_GROUP_WORDS |= {"condition", "treatment", "sex", "gender", "segment", "cohort", "contaminated"}


class Kind(Enum):
    """What a column appears to be. The value completes "Not fitted, being …"."""

    MEASUREMENT = "measurements"
    TEXT = "text or dates"
    MIXED = "a mixture of numbers and words"
    COUNTER = "a count of the rows"
    CODE = "identifiers or codes"
    DATE = "dates"
    CLASS = "numbered groups"
    CONSTANT = "constant"
    EMPTY = "empty"
    ASIDE = "unnamed and mostly empty"
    RESULT = "the results of an earlier fit"


@dataclass(frozen=True)
class Suggestion:
    """The kind of every column, and the likeliest identifier and labels."""

    kinds: dict[str, Kind]
    identifier: str | None
    labels: str | None
    pathway_labels: str | None

    @property
    def variables(self) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind is Kind.MEASUREMENT]


def column_numbers(table: Table, names: list[str]) -> Array:
    """The named columns as a new (n, len(names)) array, with NaN for whatever is not a number."""
    frame = table.frame
    types = dict(frame.dtypes.items())
    plain = np.array([types[name].kind in "iuf" for name in names], dtype=bool)
    values = np.full((len(frame), len(names)), np.nan)
    values[:, plain] = frame[[n for n, p in zip(names, plain, strict=True) if p]].to_numpy(float)
    for j, name in enumerate(names):
        if name in table.parsed:
            values[:, j] = table.parsed[name].values
    return values


def suggest_roles(table: Table) -> Suggestion:
    names = list(table.frame.columns)
    types = dict(table.frame.dtypes.items())
    values = column_numbers(table, names)
    counts = np.count_nonzero(~np.isnan(values), axis=0)
    constant = np.fmin.reduce(values, axis=0) == np.fmax.reduce(values, axis=0)
    whole = ((values == np.round(values)) | np.isnan(values)).all(axis=0)
    results = _earlier_results(names)
    has_header = len(table.unnamed) < len(names)
    # In a table of counts or ratings, small whole numbers are what is measured.
    mostly_whole = whole[counts > 0].mean() > 0.5 if counts.any() else False

    kinds = {}
    for j, name in enumerate(names):
        parsed = table.parsed.get(name)
        n_words = 0 if parsed is None else len(parsed.strays)
        if name in results:
            kind = Kind.RESULT
        elif not counts[j]:
            kind = Kind.EMPTY if types[name].kind == "f" else Kind.TEXT
        elif n_words > max(1, (counts[j] + n_words) / 5) or n_words >= counts[j]:
            kind = Kind.MIXED if counts[j] > n_words / 4 else Kind.TEXT
        elif name in table.unnamed and has_header and counts[j] < len(values) / 2:
            kind = Kind.ASIDE
        elif constant[j]:
            kind = Kind.CONSTANT
        elif whole[j]:
            kind = _kind_of_whole_numbers(table, name, j, values[:, j], mostly_whole)
        else:
            kind = _kind_of_fractions(name, values[:, j])
        kinds[name] = kind

    labels = _labels(table, kinds)
    pathways = "true_pathway" if labels == "true_cluster" and "true_pathway" in kinds else None
    return Suggestion(kinds, _identifier(table, kinds, labels), labels, pathways)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _names_an_identifier(name: str) -> bool:
    words = _words(name) or [""]
    if words[-1] in _IDENTIFIER_WORDS or (words[0] == "id" and not words[-1].isdigit()):
        return True
    if len(words) == 1:
        return words[0].removesuffix("id") in _UNIT_WORDS or words[0] == "#"
    return words[0] in _UNIT_WORDS and words[-1] in _NUMBERING_WORDS | {"#"}


def _names_a_group(name: str, vocabulary: set[str]) -> bool:
    words = _words(name)
    return bool(words) and words[-1] in vocabulary


def _kind_of_fractions(name: str, values: Array) -> Kind:
    words = _words(name)
    if _DATE_WORDS.intersection(words) and np.nanmin(values) > 10_000:
        return Kind.DATE
    return Kind.CODE if words[-1:] == ["id"] else Kind.MEASUREMENT


def _kind_of_whole_numbers(
    table: Table, name: str, position: int, values: Array, mostly_whole: bool
) -> Kind:
    present = values[~np.isnan(values)]
    levels = np.unique(present)
    n, words = len(present), _words(name)
    with np.errstate(invalid="ignore"):
        span = levels[-1] - levels[0] + 1
    distinct = len(levels) == n
    rising = distinct and bool((present == levels).all())
    is_first = position == 0
    # Shuffled by sorting the sheet, or thinned by filtering it, a counter is still a counter.
    if distinct and span == n and (n >= 12 or (rising and (n >= 5 or is_first))):
        return Kind.COUNTER
    if is_first and rising and n >= 20 and span <= 3 * n:
        return Kind.COUNTER
    parsed = table.parsed.get(name)
    row_names = is_first and table.unnamed == {name}
    numbering = words[:1] == ["unnamed"] or (len(words) == 1 and words[0] in _NUMBERING_WORDS)
    if (
        (parsed is not None and parsed.is_code)
        or _names_an_identifier(name)
        or _ADDRESS_WORDS.intersection(words[:1])
        or (distinct and (row_names or (numbering and is_first)))
    ):
        return Kind.CODE
    if _DATE_WORDS.intersection(words) and levels[0] > 10_000:
        return Kind.DATE
    if len(levels) <= min(30, n / 2):
        consecutive = span == len(levels) and levels[0] in (0, 1)
        in_blocks = np.count_nonzero(np.diff(present)) + 1 == len(levels) and n >= 5 * len(levels)
        at_an_end = position in (0, 1, table.frame.shape[1] - 1)
        if _names_a_group(name, _LABEL_WORDS) or (
            consecutive and _names_a_group(name, _GROUP_WORDS)
        ):
            return Kind.CLASS
        if consecutive and in_blocks and at_an_end and not mostly_whole:
            return Kind.CLASS
    return Kind.MEASUREMENT


def _earlier_results(names: list[str]) -> set[str]:
    """An exported file ends with these six columns, which must not be fitted again."""
    present = set(names)
    return set(RESULT_COLUMNS) if present.issuperset(RESULT_COLUMNS) else set()


def _labels(table: Table, kinds: dict[str, Kind]) -> str | None:
    frame = table.frame
    groups = [
        name
        for name, kind in kinds.items()
        if kind is Kind.CLASS
        or (
            kind in (Kind.TEXT, Kind.MIXED)
            and 2 <= frame[name].nunique() <= min(50, len(frame) / 2)
        )
    ]
    by_name = [name for name in groups if _names_a_group(name, _LABEL_WORDS)]
    from_header = [name for name in groups[:1] if table.detected.transpose]
    numbered = [name for name in groups if kinds[name] is Kind.CLASS and name == frame.columns[0]]
    return next(iter(by_name + from_header + numbered), None)


def _identifier(table: Table, kinds: dict[str, Kind], labels: str | None) -> str | None:
    """A column that tells nearly all rows apart. Names beat a bare count of the rows."""
    frame = table.frame
    merit = {}
    for name, kind in kinds.items():
        if kind in (Kind.TEXT, Kind.MIXED, Kind.CODE, Kind.COUNTER) and name != labels:
            share = frame[name].nunique() / len(frame)
            by_name = _names_an_identifier(name)
            if share >= 0.9 or (by_name and share > 0.5):
                merit[name] = (by_name, kind is not Kind.COUNTER and not _is_date(frame[name]))
    return max(merit, key=lambda name: merit[name], default=None)


def _is_date(column: pd.Series) -> bool:
    return bool(column.dropna()[:20].astype("str").str.match(r"\d+[-/.]\d+[-/.]\d+").all())
