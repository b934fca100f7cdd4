"""The files of SPSS (.sav, .zsav, .por), Stata (.dta) and SAS (.sas7bdat, .xpt)."""

from __future__ import annotations

import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from rdmm.data.limits import check_cells
from rdmm.data.options import ReadOptions
from rdmm.data.reading.contents import Contents
from rdmm.data.reading.labelled import Codebook, TypedColumns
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
    import pyreadstat

    for magic, kind in _SAS_ONLY.items():
        if re.match(magic, data):
            raise InputError(f"The file is {kind}. Give the table as .sas7bdat, .xpt or CSV.")
    package = next(package for package in _PACKAGES if re.match(package.magic, data))
    reader = getattr(pyreadstat, package.reader)
    # Otherwise SPSS's declared codes would be gaps without a word. Other packages have no codes.
    more: dict[str, Any] = {"user_missing": True} if package.reader == "read_sav" else {}
    if options.encoding and package.reader != "read_por":
        more["encoding"] = options.encoding

    # The reader is written in C, and a damaged file can crash it: that must not end the server.
    with ProcessPoolExecutor(1, env={"PYTHONFAULTHANDLER": ""}) as process:
        parse = partial(_parse, partial(process.submit, reader), data)
        frame, about, notes = _read_tolerantly(parse, package, more)

    columns = TypedColumns()
    for name, cells in frame.items():
        values = _as_written(cells, about.readstat_variable_types[name])
        is_text = values.dtype.kind not in "iuf"
        labels = about.variable_value_labels.get(name, {})
        labels = {code: label for code, label in labels.items() if isinstance(code, str) == is_text}
        ranges = [(ends["lo"], ends["hi"]) for ends in about.missing_ranges.get(name, ())]
        measure, question = about.variable_measure[name], about.column_names_to_labels.get(name)
        columns.add_coded(name, values, Codebook(labels, ranges, measure, question))
    columns.notes += notes + (_catalogue_notes(frame, about) if package.name == "SAS" else [])
    if package.reader == "read_xport" and len(data) % _XPORT_RECORD:
        columns.notes.append("The file ends in the middle of a record. Check that it is complete.")
    return columns.contents(options)


def _as_written(values: pd.Series, stored_as: str) -> pd.Series:
    if values.dtype.kind == "O" and pd.api.types.infer_dtype(values) == "integer":
        return values.astype(float)
    if stored_as == "float" and values.dtype.kind == "f":
        # Stata's usual type has seven digits, in which 12.37 would come back as 12.369999886.
        return pd.Series(values.to_numpy("float32").astype(str).astype(float))
    return values


def _parse(submit: Callable[..., Any], data: bytes, choices: dict[str, Any]) -> Any:
    """The table and its description, once its header has shown that there is room."""

    def parse(**more: Any) -> Any:
        return submit(io.BytesIO(data), **choices, **more).result()

    about = parse(metadataonly=True)[1]
    n_rows = about.number_rows
    if n_rows is None or n_rows < 0:
        # Where the header does not count the rows, look for ever later ones.
        row_bytes = max(1, sum(about.variable_storage_width.values()))
        n_rows, first = max(1, len(data) // row_bytes), about.column_names[:1]
        check_cells(n_rows, about.number_columns)
        while len(parse(usecols=first, row_offset=2 * n_rows, row_limit=1)[0]):
            n_rows *= 2
            check_cells(n_rows, about.number_columns)
    check_cells(n_rows, about.number_columns)
    return parse()


def _read_tolerantly(
    parse: Callable[[dict[str, Any]], Any], package: _Package, choices: dict[str, Any]
) -> tuple[pd.DataFrame, Any, list[str]]:
    """One date out of range, or text in another encoding than the file says, loses no table."""
    from pyreadstat import PyreadstatError, ReadstatError

    notes: list[str] = []
    while True:
        try:
            frame, about = parse(choices)
            return frame, about, notes
        except InputError:
            raise
        except BrokenProcessPool:
            raise InputError(
                f"The {package.name} file could not be read: it is damaged, or too large for this "
                f"computer's memory. Save it again in {package.name}, or export it as CSV."
            ) from None
        except (PyreadstatError, ReadstatError, OverflowError, ValueError) as error:
            is_text = isinstance(error, UnicodeError) or "encoding" in str(error)
            is_date = not is_text and isinstance(error, OverflowError | ValueError)
            if is_text and "encoding" not in choices and package.reader != "read_por":
                choices["encoding"] = "latin1"
                notes.append(
                    "The file's text is not in the encoding that it names, so it was read as "
                    "latin1. If words look wrong, set the encoding."
                )
            elif is_date and "disable_datetime_conversion" not in choices:
                choices["disable_datetime_conversion"] = True
                notes.append(
                    "A date in the file lies outside the calendar, so all dates are read as the "
                    "numbers that it stores. Ignore those columns."
                )
            else:
                raise InputError(
                    f"The {package.name} file could not be read: {str(error).rstrip('.')}. Check "
                    f"that it is complete, or export it from {package.name} as CSV."
                ) from None


def _catalogue_notes(frame: pd.DataFrame, about: Any) -> list[str]:
    formats = about.original_variable_types
    coded = [
        name
        for name in frame.select_dtypes("number")
        if not _SAS_NUMBER_FORMATS.fullmatch(formats[name] or "")
    ]
    return [
        f"SAS keeps the value labels of {named(coded)} in a separate catalogue, so their codes are "
        "read as numbers. If they have no order, fit them as categories."
    ] * bool(coded)
