"""Text files: finding the separator, and splitting lines into cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, compress
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdmm.data.limits import check_cells, check_text_size
from rdmm.data.options import ReadOptions
from rdmm.data.reading import numbers
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.contents import Contents
from rdmm.data.reading.encoding import choose_encoding, decoding
from rdmm.data.reading.quantities import QUANTITY
from rdmm.data.wording import quoted
from rdmm.errors import InputError

NAME = "text"
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "whitespace": " "}
_SAMPLE_LINES = 300
_SAMPLE_CHARACTERS = 400_000
_LONGEST_LINE = 50_000_000
CHUNK = 1 << 22


def recognises(data: bytes) -> bool:
    """Text has no mark of its own. `read` says what is wrong with a file that is not text."""
    return True


def read(data: bytes, options: ReadOptions) -> Contents:
    check_text_size(len(data))
    encoding, notes = choose_encoding(data, options.encoding)
    sample = _sample(lines_of(data, encoding))
    _refuse_other_text("".join(sample[:20]).lstrip())
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*\s*', sample[0], re.I) if sample else None
    separator = _character(options.separator or (declared[1] if declared else _detect(sample)))

    def parse(strict: bool) -> Cells:
        rows = _rows(lines_of(data, encoding), separator, strict)
        if declared:
            next(rows)
        return Cells.from_rows(rows, options.missing)

    try:
        cells = parse(strict=True)
    except _QuoteError:
        cells = parse(strict=False)
    name = {character: name for name, character in SEPARATORS.items()}.get(separator, separator)
    return Contents(cells, replace(options, encoding=encoding, separator=name), notes=tuple(notes))


class _QuoteError(InputError):
    pass


def lines_of(data: bytes, encoding: str) -> Iterator[str]:
    with decoding(encoding):
        stream = io.TextIOWrapper(io.BytesIO(data), encoding=encoding, newline=None)
        line = stream.readline(_LONGEST_LINE).removeprefix("\ufeff")
        while line:
            if len(line) >= _LONGEST_LINE - 1:
                raise InputError(
                    f"A line of the file is longer than the limit of {_LONGEST_LINE:,} characters. "
                    "Save the table with one row on each line."
                )
            yield line
            line = stream.readline(_LONGEST_LINE)


def _rows(lines: Iterable[str], separator: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """Split lines. Unless strict, text may follow a closing quote, but no cell may span lines."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    start = 1
    try:
        for row in reader:
            if not strict and reader.line_num > start:
                raise csv.Error
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        raise _QuoteError(
            f"A quotation mark on line {start:,} is not closed, or a cell there is far too long, "
            "so the lines after it cannot be told apart. Close the quotation or remove the mark."
        ) from None


def _sample(lines: Iterator[str]) -> list[str]:
    sample: list[str] = []
    size = 0
    for line in lines:
        sample.append(line)
        size += len(line)
        if len(sample) >= _SAMPLE_LINES or (size > _SAMPLE_CHARACTERS and len(sample) >= 8):
            break
    return sample


def _character(separator: str) -> str:
    character = SEPARATORS.get(separator.lower(), {"\\t": "\t", "space": " "}.get(separator))
    if character is None and (len(separator) != 1 or separator in '"\r\n'):
        raise InputError(
            f"{quoted(separator)} cannot be a separator. Give one character, or one of "
            f"{', '.join(SEPARATORS)}."
        )
    return character or separator


def _detect(sample: list[str]) -> str:
    """The separator that gives rows of one width, with the most text inside whole numbers."""
    # Line by line, so that a stray quotation mark cannot swallow the rest of the sample.
    lines = [line[:_SAMPLE_CHARACTERS] for line in sample if line.strip()]
    rows = {mark: [_split(line, mark) for line in lines] for mark in SEPARATORS.values()}
    scores = {mark: _score(own, mark) for mark, own in rows.items()}
    # Whitespace would also split a tabbed file, and its dates and names into numbers.
    if scores["\t"][0] > 0 and scores["\t"][1] > 0.5:
        del scores[" "]
    # Spaces and commas occur within cells too, as in "1,5 mm" or "2 - rarely", but not in step.
    widths = {mark: set(map(len, rows[mark])) for mark in scores}
    even = [mark for mark, own in widths.items() if len(own) == 1 and min(own) > 1]
    best = max(even if even and " " not in even else scores, key=lambda mark: scores[mark])
    return best if any(scores[best]) else ","


def _score(rows: list[list[str]], separator: str) -> tuple[float, float]:
    """(numeric characters in rows of the usual width, share of such rows)."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0.0, 0.0
    width, count = widths.most_common(1)[0]
    if separator != " ":
        # Some programs leave the trailing gaps off a row.
        count = sum(n for size, n in widths.items() if size >= width / 2)
    cells = [cell.strip() for cell in chain.from_iterable(row for row in rows if len(row) > 1)]
    text = pa.array(cells, pa.string())
    is_number = numbers.classify(text)[1] & numbers.NUMBER != 0
    if separator != " ":
        is_number[~is_number] = pc.match_substring_regex(text.filter(~is_number), QUANTITY)
    whole = "".join(cell for cell in compress(cells, is_number) if "," not in (cell[0], cell[-1]))
    digits = sum(map(whole.count, "0123456789０１２３４５６７８９"))
    return digits * count / len(rows), count / len(rows)


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(_rows([line], separator, strict=False))[1]
    except _QuoteError:
        return []


def check_size(chunk: bytes, stream: IO[bytes], separator: str | None) -> None:
    """Refuse too many cells from a count of the separators, before the text is even held."""
    # Only separators and digits matter here, and those are ASCII once UTF-16 has lost its zeros.
    sample = _sample(lines_of(chunk[:_SAMPLE_CHARACTERS].replace(b"\0", b""), "latin-1"))
    mark = _character(separator or _detect(sample))
    line_end = ord("\n" if b"\n" in chunk else "\r")
    n_rows, n_separators, is_open = 1, 0, False
    while chunk:
        codes = np.frombuffer(chunk.replace(b"\0", b""), np.uint8)
        in_quotes = np.logical_xor.accumulate(np.r_[is_open, codes == ord('"')])
        codes, is_open = codes[~in_quotes[1:]], in_quotes[-1]
        is_mark = codes == ord(mark)
        if mark == " ":  # Spaces also pad, and count only after a cell.
            is_mark = is_mark[1:] & (codes[:-1] > ord(" "))
        n_rows += int(np.count_nonzero(codes == line_end))
        n_separators += int(np.count_nonzero(is_mark))
        check_cells(max(1, n_rows - 1), round(n_separators / n_rows) + 1)
        chunk = stream.read(CHUNK)


def _refuse_other_text(start: str) -> None:
    kinds = {
        "a web page or XML": r"<(!doctype|html|\?xml|table|head|meta)",
        "JSON": r'\{\s*"[^"\n]*"\s*:|\[\s*[\[{]',
        "a PDF document": r"%PDF-",
        "a Git LFS pointer": r"version https://git-lfs",
    }
    for kind, pattern in kinds.items():
        if re.match(pattern, start, re.I):
            raise InputError(
                f"The file is {kind}, not a table that can be read. Export the table itself as "
                "CSV or xlsx."
            )
