"""The files of SPSS (.sav, .zsav, .por), Stata (.dta) and SAS (.sas7bdat, .xpt)."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import pandas as pd

from rdmm.data.limits import check_cells
from rdmm.data.options import ReadOptions
from rdmm.data.reading.calendars import calendar_of
from rdmm.data.reading.contents import Contents, choose_sheet
from rdmm.data.reading.encoding import choose_encoding, decoding
from rdmm.data.reading.formats.statistics.process import DamageError, reading
from rdmm.data.reading.labelled import Codebook, TypedColumns
from rdmm.data.table import distinct_names
from rdmm.data.wording import named
from rdmm.errors import InputError

NAME = "SPSS, Stata or SAS"


@dataclass(frozen=True)
class _Package:
    name: str
    magic: bytes
    reader: str


_PACKAGES = (
    _Package("SPSS", rb"\$FL[23]", "read_sav"),
    _Package("SPSS", rb"(?s).{40}ASCII SPSS PORT FILE", "read_por"),
    _Package("Stata", rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00", "read_dta"),
    _Package("SAS", rb"\x00{12}\xc2\xea\x81\x60\xb3\x14\x11\xcf", "read_sas7bdat"),
    _Package("SAS", rb"HEADER RECORD\*{7}LIB(RARY|V8)", "read_xport"),
)
_XPORT_RECORD = 80
_XPORT_MEMBER = re.compile(
    rb"(?s)HEADER RECORD\*{7}MEMB(?:ER.{134}SAS {5}(.{8})|V8.{134}SAS {5}(.{32}))"
)
# pyreadstat takes iconv's names of encodings, not Python's. This one hands on each byte as it is.
_BYTES = "ISO-8859-1"
_SAS_ONLY = {
    rb"\x00{12}\xc2\xea\x81\x63": "a SAS catalogue of formats",
    rb"\*\*COMPRESSED\*\*": "a SAS transport file made by PROC CPORT, which only SAS can open",
}
_SAS_NUMBER_FORMATS = re.compile(
    r"(?i)(best|f|d|e|z|comma|dollar|euro|percent|numx|nlnum|pvalue)?[xn]?[\d.]*"
)


def recognises(data: bytes) -> bool:
    return any(re.match(magic, data) for magic in (*(p.magic for p in _PACKAGES), *_SAS_ONLY))


def read(data: bytes, options: ReadOptions) -> Contents:
    for magic, kind in _SAS_ONLY.items():
        if re.match(magic, data):
            raise InputError(f"The file is {kind}. Give the table as .sas7bdat, .xpt or CSV.")
    package = next(package for package in _PACKAGES if re.match(package.magic, data))
    columns, sheets = TypedColumns(), tuple[str, ...]()
    if package.reader == "read_xport":
        if len(data) % _XPORT_RECORD:
            columns.notes.append("The file ends within a record. Check that it is complete.")
        data, options, sheets = _one_member(data, options)
    # Otherwise SPSS's declared codes would be gaps without a word. Other packages have no codes.
    more = {"user_missing": True} if package.reader == "read_sav" else {}
    with reading(package.reader, data, package.name) as parse:
        parse = partial(_sized, partial(parse, disable_datetime_conversion=True, **more), data)
        # A portable file has its own table of characters.
        asked = None if package.reader == "read_por" else options.encoding
        (frame, about), encoding = _with_text(parse, asked, columns.notes)

    in_catalogue = []
    for name, cells in frame.items():
        values = _as_written(cells, about["readstat_variable_types"][name])
        is_text = values.dtype.kind not in "iuf"
        labels = about["variable_value_labels"].get(name, {})
        shown_as = about["original_variable_types"][name] or ""
        codebook = Codebook(
            {code: label for code, label in labels.items() if isinstance(code, str) == is_text},
            [(ends["lo"], ends["hi"]) for ends in about["missing_ranges"].get(name, ())],
            about["variable_measure"][name],
            about["column_names_to_labels"].get(name),
            calendar_of(package.name, shown_as),
        )
        columns.add_coded(name, values, codebook)
        if not (is_text or codebook.calendar or _SAS_NUMBER_FORMATS.fullmatch(shown_as)):
            in_catalogue.append(name)
    if in_catalogue and package.name == "SAS":
        columns.notes.append(
            f"SAS keeps the value labels of {named(in_catalogue)} in a separate catalogue, so "
            "their codes are read as numbers. If they have no order, fit them as categories."
        )
    return replace(columns.contents(replace(options, encoding=encoding)), sheets=sheets)


def _one_member(data: bytes, options: ReadOptions) -> tuple[bytes, ReadOptions, tuple[str, ...]]:
    """A transport file can hold several tables, and pyreadstat would read on through them all."""
    heads = [head for head in _XPORT_MEMBER.finditer(data) if not head.start() % _XPORT_RECORD]
    if len(heads) < 2:
        return data, options, ()
    names = distinct_names((head[1] or head[2]).decode(errors="replace") for head in heads)[0]
    spans = dict(zip(names, pairwise([*(head.start() for head in heads), len(data)]), strict=True))
    largest = max(spans, key=lambda name: spans[name][1] - spans[name][0])
    name = largest if options.sheet is None else choose_sheet(options.sheet, tuple(names))
    alone = data[: heads[0].start()] + data[slice(*spans[name])]
    return alone, replace(options, sheet=name), tuple(names)


def _as_written(values: pd.Series, stored_as: str) -> pd.Series:
    if values.dtype.kind == "O" and pd.api.types.infer_dtype(values) == "integer":
        return values.astype(float)
    if stored_as == "float" and values.dtype.kind == "f":
        # Stata's usual type has seven digits, in which 12.37 would come back as 12.369999886.
        return pd.Series(values.to_numpy("float32").astype(str).astype(float))
    return values


def _sized(parse: Callable[..., Any], data: bytes, **choices: Any) -> Any:
    """The table and its description, once its header has shown that there is room."""
    about = parse(metadataonly=True, **choices)[1]
    n_rows, n_columns = about["number_rows"], about["number_columns"]
    if n_rows is None or n_rows < 0:
        # Where the header does not count the rows, look for ever later ones.
        row_bytes = max(1, sum(about["variable_storage_width"].values()))
        n_rows, first = max(1, len(data) // row_bytes), about["column_names"][:1]
        check_cells(n_rows, n_columns)
        while len(parse(usecols=first, row_offset=2 * n_rows, row_limit=1, **choices)[0]):
            n_rows *= 2
            check_cells(n_rows, n_columns)
    check_cells(n_rows, n_columns)
    return parse(**choices)


def _with_text(
    parse: Callable[..., Any], asked: str | None, notes: list[str]
) -> tuple[Any, str | None]:
    """In the encoding that the file declares, unless the user names one or the text belies it."""
    if asked is None:
        try:
            return parse(), None
        except DamageError as error:
            if not re.search("encoding|codec", str(error)):
                raise
    raw, texts = parse(encoding=_BYTES), dict[str, None]()
    _mapped(raw, texts.setdefault)
    encoding, on_encoding = choose_encoding("\n".join(texts).encode(_BYTES), asked)
    notes += on_encoding
    with decoding(encoding):
        return _mapped(raw, lambda text: text.encode(_BYTES).decode(encoding)), encoding


def _mapped(item: Any, change: Callable[[str], Any]) -> Any:
    """With every text in a table, or in its description, changed."""
    if isinstance(item, pd.DataFrame):
        return pd.DataFrame(_mapped(dict(item.items()), change))
    if isinstance(item, pd.Series):
        return item if item.dtype.kind in "iuf" else item.map(partial(_mapped, change=change))
    if isinstance(item, dict):
        return {_mapped(key, change): _mapped(value, change) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_mapped(part, change) for part in item]
    return change(item) if isinstance(item, str) and not item.isascii() else item
