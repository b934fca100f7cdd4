"""Controls for how a file is read, for the table to fit and for one to score."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Mapping

import streamlit as st

from rdmm.data import ReadOptions, Table
from rdmm.data.decisions import MISSING, relisting
from rdmm.data.reading.contents import SheetError
from rdmm.data.reading.encoding import CODE_PAGES
from rdmm.data.reading.formats import expression, parquet, workbooks
from rdmm.ui.sections.data.deciding import Decider
from rdmm.ui.server.session import showing

_SEPARATORS = {
    ",": "Comma",
    ";": "Semicolon",
    "tab": "Tab",
    "|": "Bar",
    "whitespace": "Spaces",
}
_DECIMALS = {".": "Point: 1.5", ",": "Comma: 1,5"}
_ENCODINGS = ["utf-8", "utf-16", *CODE_PAGES, "cp1257", "cp850", "shift_jis"]
_WITH_OWN_ENCODING = (workbooks.NAME, parquet.NAME)


def noting_sheets(decider: Decider, read: Callable[[], Table]) -> Table:
    try:
        table = read()
    except SheetError as error:
        decider.note_sheets(error.sheets)
        raise
    decider.note_sheets(table.sheets)
    return table


def draw_reading(decider: Decider, table: Table | None) -> None:
    """``table`` is None while the file cannot be read."""
    source = decider.source
    if source is None or not isinstance(source.content, bytes):
        st.caption("This table comes ready to use, so there is nothing to set.")
        return
    found = table.detected if table else ReadOptions()
    missing = source.decisions.reading.missing

    def hint(name: str, options: Mapping[str, str] = {}) -> str:
        if (value := getattr(found, name)) is None:
            return "Detect"
        value = "tab" if value == "\t" else value
        is_carried = table is not None and getattr(table.options, name) is not None
        return f"{'As the fit' if is_carried else 'Detected'}: {options.get(value, value)}"

    def pick(label: str, name: str, options: Mapping[str, str]) -> None:
        st.selectbox(
            label,
            list(options),
            None,
            options.__getitem__,
            placeholder=hint(name, options),
            width=210,
            **decider.control(name),
        )

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(source.sheets) > 1:
            pick("Sheet", "sheet", {name: name for name in source.sheets})
        if table is None or table.format == "text":
            pick("Separator", "separator", _SEPARATORS)
        if table is None or table.format not in _WITH_OWN_ENCODING:
            pick("Encoding", "encoding", {name: name for name in _ENCODINGS})
        pick("Decimal mark", "decimal", _DECIMALS)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if table is None or table.format in ("text", "spreadsheet"):
            for label, name in (
                ("Header line (0: none)", "header_row"),
                ("Rows of notes at the end", "footer_rows"),
            ):
                tied = decider.control(name)
                st.number_input(label, 0, value=None, placeholder=hint(name), width=210, **tied)
        st.text_input(
            "More spellings of a gap",
            placeholder="-999 n.d. mass=99",
            help="Spaces part them. mass=99 holds for the column mass alone. Put double "
            "quotation marks around one that has a space.",
            width=210,
            **showing(
                decider.key("missing"),
                _join(missing),
                lambda text: decider.choose(relisting(MISSING, True, missing, _split(text))),
            ),
        )
        if table is None or table.format != expression.NAME:
            st.toggle("Samples are in columns", **decider.control("transpose", False))
    st.caption("A box left empty is filled in for you. Choose a value to override it.")


def _split(text: str) -> list[str]:
    words = next(csv.reader([" ".join(text.split())], delimiter=" "))
    return [word for word in words if word]


def _join(words: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line, delimiter=" ", lineterminator="").writerow(words)
    return line.getvalue()
