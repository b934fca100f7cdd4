"""Which of R's objects are tables, and their columns."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rdmm.data.reading.calendars import DAY, calendar_of, moments, periods
from rdmm.data.reading.formats.r import objects as r
from rdmm.data.reading.formats.r.objects import Node
from rdmm.data.reading.formats.r.stream import NA_INTEGER
from rdmm.data.reading.labelled import Codebook, TypedColumns
from rdmm.data.table import Role
from rdmm.data.wording import quoted
from rdmm.model.parameters import Array


class Found(NamedTuple):
    """A table, under the name that R uses. ``is_result`` if it is part of a model or the like."""

    name: str
    node: Node
    is_result: bool

    @property
    def merit(self) -> tuple[bool, bool, int, int]:
        """Data come before a model's own copy of them, and that before its other matrices."""
        is_model_frame = self.is_result and "terms" in self.node.attributes
        size = math.prod(shape_of(self.node) or ())
        return not self.is_result, is_model_frame, size, -self.name.count("$")


def find_tables(node: Node, name: str, seen: set[int], is_result: bool = False) -> Iterator[Found]:
    """Data frames, matrices and time series, also within lists."""
    if id(node) in seen:
        return
    seen.add(id(node))
    if shape_of(node) is not None:
        yield Found(name or "data", node, is_result)
    elif node.type == r.S4:
        for slot, item in node.attributes.items():
            yield from find_tables(item, f"{name}@{slot}".removeprefix("@"), seen, is_result)
    elif node.type in (r.LIST, r.PAIRS, r.ENVIRONMENT):
        tags = node.tags or node.attribute("names")
        for place, item in enumerate(node.items):
            tag = tags[place] if place < len(tags) else None
            is_plain = tag and tags.index(tag) == place if shape_of(item) else tag
            path = f"{name}${tag}".removeprefix("$") if is_plain else f"{name}[[{place + 1}]]"
            yield from find_tables(item, path, seen, is_result or "class" in node.attributes)


def shape_of(node: Node) -> tuple[int, int] | None:
    """The rows and columns of a table, from its outline alone. None for any other object."""
    if node.type == r.LIST and (node.inherits("data.frame") or _is_list_of_columns(node)):
        shapes = [_column_shape(item) for item in node.items]
        return max((rows for rows, _ in shapes), default=0), sum(width for _, width in shapes)
    if node.type == r.S4 and len(size := node.attribute("Dim")) == 2:
        rows, width = map(int, size)
        # The package Matrix lists the places of the values, or has them all. A packed one has half.
        is_full = "x" in node.attributes and node.attributes["x"].length == rows * width
        return (rows, width) if is_full or node.attributes.keys() & set("ij") else None
    if node.is_vector and (len(node.attribute("dim")) == 2 or "tsp" in node.attributes):
        return _column_shape(node)
    return None


def _is_list_of_columns(node: Node) -> bool:
    return (
        set(node.attributes) == {"names"}
        and len(node.items) > 1
        and all(item.is_vector and "dim" not in item.attributes for item in node.items)
        and min(item.length for item in node.items) == max(item.length for item in node.items) > 1
    )


def _column_shape(node: Node) -> tuple[int, int]:
    if node.inherits("data.frame"):
        return shape_of(node) or (0, 0)
    if node.inherits("POSIXlt"):
        return node.items[0].length, 1
    rows, *rest = map(int, node.attribute("dim") or [node.length])
    return rows, math.prod(rest)


def columns_of(table: Node) -> TypedColumns:
    """Of a table whose vectors are loaded. Row names, or a series' times, come first."""
    columns = TypedColumns()
    n_rows, width = shape_of(table) or (0, 0)
    dimnames = table.attributes.get("dimnames") or table.attributes.get("Dimnames")
    row_names = dimnames.items[0] if dimnames else table.attributes.get("row.names")
    # R's own numbering of the rows is stored as NA and their count.
    if row_names and row_names.length == n_rows > 0 and row_names.values[0] != NA_INTEGER:
        names = pd.Series(row_names.values)
        if names.astype("str").tolist() != list(map(str, range(1, n_rows + 1))):
            # Whole numbers are mostly what is left of a count, after rows were filtered.
            is_named = row_names.type == r.STRINGS and names.is_unique
            columns.add("", names, Role.IDENTIFIER if is_named else Role.ANNOTATION)
    if times := table.attribute("tsp"):
        columns.add("time", times[0] + np.arange(n_rows) / times[2], Role.ANNOTATION)
    elif table.inherits("zoo") and "index" in table.attributes:
        columns.add("time", _plain(table.attributes["index"], columns, "time"), Role.ANNOTATION)
    if table.type == r.S4:
        _add_matrix(columns, "", _written_out(table, (n_rows, width)), dimnames)
    elif table.type == r.LIST:
        _add_frame(columns, "", table, n_rows)
    else:
        _add_matrix(columns, "", _as_matrix(table, columns, "", n_rows), dimnames)
    return columns


def _written_out(matrix: Node, shape: tuple[int, int]) -> Array:
    """Of the package Matrix: dense, or sparse by column, by row or as triplets."""
    from scipy.sparse import coo_array

    i, j, p, x = (matrix.attributes.get(slot, Node(r.NULL)).values for slot in "ijpx")
    if p is not None:
        runs = np.searchsorted(p, np.arange(len(j if i is None else i)), side="right") - 1
        i, j = (runs, j) if i is None else (i, runs)
    x = np.ones(len(i)) if x is None else np.where(np.isnan(x) | (x == NA_INTEGER), np.nan, x)
    values = x.reshape(shape, order="F") if i is None else coo_array((x, (i, j)), shape).toarray()
    if side := matrix.attribute("uplo"):
        values = np.triu(values) if side == ["U"] else np.tril(values)
        if "diag" not in matrix.attributes:  # It is symmetric, and only one half is stored.
            values = np.where(np.eye(len(values)), values, values + values.T)
        elif matrix.attribute("diag") == ["U"]:
            np.fill_diagonal(values, 1)
    return np.asarray(values)


def _add_frame(columns: TypedColumns, prefix: str, frame: Node, n_rows: int) -> None:
    names = frame.attribute("names") or [""] * len(frame.items)
    for name, item in zip(names, frame.items, strict=True):
        _add(columns, _joined(prefix, name or ""), item, n_rows)


def _joined(outer: str, inner: str) -> str:
    return f"{outer}.{inner}" if outer else inner


def _add(columns: TypedColumns, name: str, node: Node, n_rows: int) -> None:
    if node.inherits("data.frame"):
        _add_frame(columns, name, node, n_rows)
    elif node.inherits("POSIXlt"):
        columns.add(name, _broken_down_times(node))
    elif not node.is_vector or _column_shape(node)[0] != n_rows:
        columns.leave_out(name)
    elif node.inherits("factor"):
        codes = np.where(node.values == NA_INTEGER, 0, node.values)
        levels = [None, *node.attribute("levels")]
        kind = pd.CategoricalDtype(pd.Series(levels).dropna().unique(), node.inherits("ordered"))
        values = pd.Series(np.array(levels, dtype=object)[codes], dtype=kind)
        columns.add_coded(name, values, Codebook(question=_codebook(node).question))
    elif "dim" in node.attributes:
        matrix = _as_matrix(node, columns, name, n_rows)
        _add_matrix(columns, name, matrix, node.attributes.get("dimnames"))
    else:
        columns.add_coded(name, pd.Series(_plain(node, columns, name)), _codebook(node))


def _as_matrix(node: Node, columns: TypedColumns, name: str, n_rows: int) -> Array:
    values = np.asarray(_plain(node, columns, name))
    return values.reshape((n_rows, _column_shape(node)[1]), order="F")


def _add_matrix(columns: TypedColumns, name: str, values: Array, dimnames: Node | None) -> None:
    width = values.shape[1]
    own = dimnames.items[-1].values if dimnames else None
    if name and width == 1:
        names = [name]
    elif own is not None and len(own) == width:
        names = [_joined(name, inner or "") for inner in own]
    else:
        names = [f"{name}.{j + 1}" if name else f"V{j + 1}" for j in range(width)]
    for title, column in zip(names, values.T, strict=True):
        columns.add(title, column)


def _plain(node: Node, columns: TypedColumns, name: str) -> Any:
    """A vector's values as pandas would hold them."""
    values = node.values
    if node.inherits("integer64"):
        whole = values.view(np.int64)
        return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)
    if node.type == r.LOGICAL:
        return np.where(values == NA_INTEGER, np.array(None), values != 0)
    if node.type == r.INTEGER and (values == NA_INTEGER).any():
        values = np.where(values == NA_INTEGER, np.nan, values)
    elif node.type == r.REAL:
        # R's NA is a NaN of a kind that makes NumPy warn.
        values = np.where(np.isnan(values), np.nan, values)
    if node.type in (r.INTEGER, r.REAL) and node.inherits("Date"):
        return moments(values, DAY)
    if node.type == r.REAL and node.inherits("yearmon", "yearqtr"):
        return periods(np.round(12 * values), 12, origin=0)
    if node.type in (r.INTEGER, r.REAL) and (
        node.inherits("POSIXct") or "tzone" in node.attributes
    ):
        return _local_times(moments(values), node, columns, name)
    if node.inherits("difftime") and (unit := node.attribute("units")):
        columns.notes.append(f"{quoted(name)} holds durations, read as numbers of {unit[0]}.")
    return values


def _local_times(times: pd.Series, node: Node, columns: TypedColumns, name: str) -> pd.Series:
    """The times as R shows them, which is on the clock of their zone."""
    if zone := next(iter(node.attribute("tzone")), None):
        with suppress(LookupError, ValueError, OSError):
            return times.dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None)
    reason = f"its time zone {quoted(zone)} is unknown" if zone else "it names no time zone"
    columns.notes.append(f"{quoted(name)} is shown in UTC, since {reason}.")
    return times


def _broken_down_times(node: Node) -> pd.Series:
    units = ("second", "minute", "hour", "day", "month", "year")
    parts = pd.DataFrame({u: item.values for u, item in zip(units, node.items, strict=False)})
    parts = parts.astype(float).replace(NA_INTEGER, np.nan)
    parts = parts.assign(month=parts["month"] + 1, year=parts["year"] + 1900)
    return pd.to_datetime(parts, errors="coerce")


def _codebook(node: Node) -> Codebook:
    """What the package haven keeps of an SPSS, Stata or SAS variable."""
    labels = node.attributes.get("labels")
    pairs = zip(node.attribute("labels"), labels.attribute("names"), strict=False) if labels else ()
    gaps = [(code, code) for code in node.attribute("na_values")]
    if ends := node.attribute("na_range"):
        gaps.append((ends[0], ends[-1]))
    answers = {code: label for code, label in pairs if code == code and label}
    question = next((text for text in node.attribute("label") if isinstance(text, str)), None)
    calendar = calendar_of("Stata", "".join(node.attribute("format.stata")))
    return Codebook(answers, gaps, question=question, calendar=calendar)
