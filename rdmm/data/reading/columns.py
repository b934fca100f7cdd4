"""From cells to typed columns: settles the decimal mark, and keeps as text whatever needs it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from rdmm.data.notes import doubt
from rdmm.data.options import ReadOptions
from rdmm.data.reading import numbers as kind
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.quantities import read_quantities, settle_limits
from rdmm.data.table import Parsed, Table, distinct_names
from rdmm.data.wording import counted, named, quoted
from rdmm.errors import InputError
from rdmm.model.parameters import Array

_MARKS = {".": kind.POINT, ",": kind.COMMA}
_ZERO_WORDS = {"none", "nil", "-", "–", "—"}
_SPELLINGS = {
    kind.PERCENT: "Percentages are read as fractions (12% is 0.12) in {}.",
    kind.CURRENCY: "Currency signs are dropped, with no conversion, in {}.",
    kind.GROUPED: "Thousands separators are dropped in {}.",
}


def build_table(
    name: str, header: list[str], body: Cells, options: ReadOptions, groups: Collection[int] = ()
) -> Table:
    """Name and type the columns of ``body``. Those at the positions ``groups`` stay words."""
    if options.decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be “.” or “,”, not {quoted(options.decimal)}.")
    names, unnamed, renaming_notes = distinct_names(header)
    titles = np.array(names, dtype=object)
    values, kinds = body.values(), body.kinds.copy()
    quantities = read_quantities(body, values, kinds, options.missing)
    for j in groups:
        kinds[kinds[:, j] & kind.NUMBER != 0, j] = kind.TEXT
    numeric = (kinds & kind.NUMBER != 0).sum(axis=0) > (kinds & kind.TEXT != 0).sum(axis=0)
    written = np.bitwise_or.reduce(np.bitwise_or.reduce(kinds, axis=0)[numeric])
    decimal, notes = _settle_marks(values, kinds, numeric, titles, options)
    if codes := kind.gap_numbers(options.missing):
        # Only now is "9,999" or "-99 g" known as a number.
        is_gap = np.isin(values, codes)
        values[is_gap], kinds[is_gap] = np.nan, kind.GAP
    settle_limits(values, quantities)

    seen = np.bitwise_or.reduce(kinds, axis=0)
    for spelling, sentence in _SPELLINGS.items():
        if (marked := numeric & (seen & spelling != 0)).any():
            notes.append(sentence.format(named(titles[marked])))
    percent = np.flatnonzero(numeric & (seen & kind.PERCENT != 0))
    bare = (kinds[:, percent] & (kind.NUMBER | kind.PERCENT) == kind.NUMBER) & (
        values[:, percent] != 0
    )
    if bare.any():
        text = f"Only some cells have a percent sign in {named(titles[percent[bare.any(axis=0)]])}"
        text += ", so 12 there is a hundred times 12%. Correct the file if they mean the same."
        notes.append(doubt(text))
    notes += _zero_notes(body, values, numeric & (seen & kind.GAP != 0), titles, options.missing)
    notes += renaming_notes

    as_text = (seen & (kind.TEXT | kind.CODE) != 0) | ((seen & kind.NUMBER == 0) & (seen != 0))
    as_text[quantities.columns] = True
    as_text |= _spellings_differ(body, values, as_text)
    text_columns = np.flatnonzero(as_text)
    cells = body.text_at(body.index[:, text_columns].ravel(order="F"))
    n = len(values)
    columns, parsed = {}, {}
    for order, j in enumerate(text_columns.tolist()):
        column = cells.slice(order * n, n).to_pandas()
        columns[names[j]] = column.where(column != "")
        if seen[j] & kind.NUMBER:
            strays = np.flatnonzero(kinds[:, j] & kind.TEXT)
            is_code, unit = bool(seen[j] & kind.CODE), quantities.units.get(j, "")
            limits = quantities.limits(j)
            parsed[names[j]] = Parsed(values[:, j].copy(), strays, is_code, unit, limits)
    plain = pd.DataFrame(values[:, ~as_text], columns=titles[~as_text], copy=False)
    frame = pd.concat([plain, pd.DataFrame(columns)], axis=1)[names] if columns else plain
    return Table(
        name,
        frame,
        parsed,
        unnamed,
        tuple(notes),
        detected=replace(options, decimal=decimal),
        decimal_marks=frozenset(m for m, bit in _MARKS.items() if written & bit),
        has_ambiguous_numbers=bool(written & (kind.POINT_OR_GROUP | kind.COMMA_OR_GROUP)),
    )


def _zero_notes(
    body: Cells, values: Array, has_gaps: Array, names: Array, missing: Collection[str]
) -> list[str]:
    """Among counts, "None" or a dash can mean 0 as well as a gap."""
    own = values[:, has_gaps]
    least, most = np.fmin.reduce(own, axis=0), np.fmax.reduce(own, axis=0)
    is_count = ~(own > np.floor(own)).any(axis=0) & (least >= 0) & (least <= np.fmax(3, most / 10))
    counts = body.columns(np.flatnonzero(has_gaps)[is_count])
    rows, columns = np.nonzero(counts.has(kind.GAP))
    words = counts.text_at(counts.index[rows, columns]).to_pandas()
    is_zero = words.str.lower().isin(_ZERO_WORDS - {word.lower() for word in missing}).to_numpy()
    if not is_zero.any():
        return []
    where = names[has_gaps][is_count][np.unique(columns[is_zero])]
    text = f"{named(words[is_zero].unique())} is read as a gap among the counts in {named(where)} "
    return [doubt(f"{text}({counted(is_zero.sum(), 'cell')}). If it means 0, write that instead.")]


def _settle_marks(
    values: Array, kinds: Array, numeric: Array, names: Array, options: ReadOptions
) -> tuple[str, list[str]]:
    """Decide what 1.234 and 1,234 mean, in place: by the column, else by the whole file."""
    points = np.count_nonzero(kinds & kind.POINT, axis=0) * numeric
    commas = np.count_nonzero(kinds & kind.COMMA, axis=0) * numeric
    seen = np.bitwise_or.reduce(kinds, axis=0) * numeric
    open_point, open_comma = seen & kind.POINT_OR_GROUP != 0, seen & kind.COMMA_OR_GROUP != 0
    notes: list[str] = []
    if options.decimal is not None:
        decimal = options.decimal
        uses_comma = np.full(len(names), decimal == ",")
        contrary = kinds & (kind.POINT if decimal == "," else kind.COMMA) != 0
        values[contrary], kinds[contrary] = np.nan, kind.TEXT
    else:
        if points.any() or commas.any():
            decimal = "," if commas.sum() > points.sum() else "."
        else:
            decimal = _likelier_mark(kinds[:, open_point | open_comma], options.separator)
        uses_comma = np.where(points == commas, decimal == ",", commas > points)
        unsure = (points == commas) & (open_comma | (open_point & uses_comma))
        if unsure.any():
            example = ("1.234", "1,234")[int(open_comma[unsure].any())]
            meaning = "a little over one" if decimal in example else "over a thousand"
            other = "," if decimal == "." else "."
            notes.append(
                doubt(
                    f"Numbers such as {example} in {named(names[unsure])} could be read two ways. "
                    f"They are taken as {meaning}: set the decimal mark if that is wrong."
                ).offering(f"Read the {kind.MARK_NAMES[other]} as the decimal mark", decimal=other)
            )
        if (both := (points > 0) & (commas > 0)).any():
            notes.append(
                f"Both points and commas are read as decimal marks in {named(names[both])}."
            )
        elif commas.any():
            where = f" in {named(names[commas > 0])}" if points.any() else ""
            notes.append(f"The comma is read as the decimal mark{where}.")

    group_mark = np.where(uses_comma, kind.POINT_OR_GROUP, kind.COMMA_OR_GROUP).astype(np.uint16)
    grouped = kinds & group_mark != 0
    values[grouped] = np.round(values[grouped] * 1000, 6)
    kinds[grouped] |= kind.GROUPED
    return decimal, notes


def _likelier_mark(kinds: Array, separator: str | None) -> str:
    """The decimal mark of a file whose every marked number has three digits after the mark."""
    # 987 beside 1,234, or a price, suggests whole numbers with thousands separators.
    whole = (
        (kinds & (kind.NUMBER | kind.MARKED) == kind.NUMBER) | (kinds & kind.CURRENCY != 0)
    ).any()
    if (kinds & kind.COMMA_OR_GROUP).any():
        return "." if whole or separator == "comma" else ","
    return "," if whole and separator == "semicolon" else "."


def _spellings_differ(body: Cells, values: Array, skip: Array) -> Array:
    """Whether the first column tells 1.1 from 1.10, as codes of plots and sections do."""
    differ = np.zeros(len(skip), dtype=bool)
    if len(skip) and not skip[0]:
        text = body.text_at(body.index[:, 0])
        differ[0] = len(text.unique()) == len(text) > len(np.unique(values[:, 0], equal_nan=False))
    return differ
