"""Matrices of gene expression, whose samples are in columns: GCT, and GEO's series matrix."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, takewhile

from rdmm.data.limits import check_text_size
from rdmm.data.options import ReadOptions
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.contents import Contents
from rdmm.data.reading.encoding import choose_encoding
from rdmm.data.reading.formats.delimited import lines_of
from rdmm.data.table import Role
from rdmm.data.wording import counted, named
from rdmm.errors import InputError

NAME = "GCT or GEO"
_GCT = re.compile(rb"(?:\xef\xbb\xbf)?#1\.[23][ \t]*[\r\n]+ *\d+[ \t]+\d+")
_GEO = re.compile(rb'(?:\xef\xbb\xbf)?\s*"?!(?:Series|Sample|series_matrix)_')
_BEGIN, _END = "!series_matrix_table_begin", "!series_matrix_table_end"

_Lines = Iterator[tuple[int, list[str]]]


@dataclass
class _Matrix:
    """A file's head, and its lines to come: each a variable's name, ``n_skipped`` cells, values."""

    samples: list[str]
    annotations: list[tuple[str, list[str]]]
    lines: _Lines
    n_skipped: int = 0
    n_promised: int | None = None
    notes: list[str] = field(default_factory=list)


def recognises(data: bytes) -> bool:
    return bool(_GCT.match(data) or (_GEO.match(data) and _BEGIN.encode() in data))


def read(data: bytes, options: ReadOptions) -> Contents:
    check_text_size(len(data))
    encoding, notes = choose_encoding(data, options.encoding)
    texts = enumerate(lines_of(data, encoding), 1)
    lines = ((number, _split(text)) for number, text in texts if text.strip())
    matrix = _gct(lines) if _GCT.match(data) else _geo(lines, _END.encode() in data)
    heads = [("Sample", matrix.samples), *matrix.annotations]
    names = [name for name, _ in heads]
    rows = chain(((0, cells) for _, cells in heads), _variables(matrix, names))
    cells = Cells.from_rows(rows, options.missing).transposed()
    n_variables = len(names) - len(heads)
    if not (n_variables and matrix.samples):
        raise InputError(
            "The file describes samples, but holds no measurements. For a sequencing study, GEO "
            "keeps them among the supplementary files: give that table, with samples in columns."
        )
    notes.append("This format holds samples in columns, so each column is read as a row.")
    if matrix.n_promised not in (None, n_variables):
        notes.append(
            f"Line 2 announces {matrix.n_promised:,} variables, but the file has "
            f"{n_variables:,}. Check that it is complete."
        )
    roles = dict.fromkeys(range(len(names)), Role.MEASUREMENT)
    roles |= dict.fromkeys(range(len(heads)), Role.ANNOTATION) | {0: Role.IDENTIFIER}
    detected = replace(options, encoding=encoding, transpose=True)
    return Contents(cells, detected, notes=(*notes, *matrix.notes), names=names, roles=roles)


def _split(line: str) -> list[str]:
    cells = line.rstrip("\n").split("\t")
    if '"' not in line:
        return cells
    try:
        return next(csv.reader([line.rstrip("\n")], delimiter="\t", strict=True))
    except csv.Error:  # A description may hold a lone quotation mark.
        return [cell.strip('"') for cell in cells]


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1].strip():
        cells = cells[:-1]
    return cells


def _variables(matrix: _Matrix, names: list[str]) -> _Lines:
    """Each variable's values. Its name joins ``names``."""
    n_samples = len(matrix.samples)
    for number, cells in matrix.lines:
        values = cells[1 + matrix.n_skipped :]
        if len(values) < n_samples or any(values[n_samples:]):
            raise InputError(
                f"Line {number:,} has {counted(len(values), 'value')}, but there are "
                f"{counted(n_samples, 'sample')}. Check that the file is complete, with a tab "
                "between cells."
            )
        names.append(cells[0])
        yield number, values[:n_samples]


def _gct(lines: _Lines) -> _Matrix:
    _, (_, sizes), (_, header) = (next(lines, (0, [])) for _ in range(3))
    counts = [int(size) for size in re.findall(r"\d{1,9}", " ".join(sizes))]
    n_variables, n_samples, n_skipped, n_annotations = (
        counts[:4] if len(counts) > 3 else [*counts[:2], 1, 0]
    )
    samples = _trimmed(header)[1 + n_skipped :]
    if len(samples) != n_samples:
        raise InputError(
            f"Line 2 of the GCT file announces {counted(n_samples, 'sample')}, but line 3 names "
            f"{len(samples):,}. Correct line 2, or set the header row to 3 and transpose."
        )
    first = 1 + n_skipped
    annotations = [
        (cells[0], cells[first : first + n_samples])
        for _, (_, cells) in zip(range(n_annotations), lines, strict=False)
    ]
    left_out = f"Left out, as describing the variables: {named(header[1:first])}."
    return _Matrix(samples, annotations, lines, n_skipped, n_variables, [left_out] * (first > 1))


def _geo(lines: _Lines, is_complete: bool) -> _Matrix:
    head = [cells for _, cells in takewhile(lambda line: line[1][0] != _BEGIN, lines)]
    samples = _trimmed(next(lines, (0, []))[1])[1:]
    traits: dict[str, list[str]] = {}
    others = []
    for key, *cells in (cells for cells in head if cells[0].startswith("!Sample_")):
        key, cells = key.removeprefix("!Sample_"), cells[: len(samples)]
        if key.startswith("characteristics") and all(":" in cell for cell in cells if cell):
            # One line may mix traits, where some samples lack one.
            for sample, cell in enumerate(cells):
                trait, _, value = map(str.strip, cell.partition(":"))
                if trait:
                    channel = " (channel 2)" if key.endswith("ch2") else ""
                    column = traits.setdefault(trait + channel, [""] * len(samples))
                    column[sample] = "; ".join(filter(None, [column[sample], value]))
        elif cells != samples:
            others.append((key.removesuffix("_ch1"), cells))
    alike = [key for key, cells in others if len(set(cells)) == 1 < len(samples)]
    varying = [(key, cells) for key, cells in others if len(set(cells)) > 1]
    # The first group among them becomes the labels, and a day of submission should not.
    varying.sort(key=lambda annotation: annotation[0] != "source_name")
    notes = [f"Left out, as being the same for every sample: {named(alike)}."] * bool(alike)
    if not is_complete:
        notes.append(f"The file lacks its last line, {_END}. Check that it is complete.")
    table = takewhile(lambda line: line[1][0] != _END, lines)
    return _Matrix(samples, [*traits.items(), *varying], table, notes=notes)
