"""The Data page's overrides: how a file is read, and from there to a data set."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import streamlit as st

from rdmm.data import Dataset, ReadOptions, Table, prepare, read_table
from rdmm.data.roles import Suggestion, suggest_roles
from rdmm.ui.sections.data.roles import Roles
from rdmm.ui.sections.data.sources import Source
from rdmm.ui.server.session import Kept, current_workspace, get_setting, kept, set_setting

_SEPARATORS = {
    ",": "Comma",
    ";": "Semicolon",
    "tab": "Tab",
    "|": "Bar",
    "whitespace": "Spaces",
}
_DECIMALS = {".": "Point: 1.5", ",": "Comma: 1,5"}
_ENCODINGS = ["utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac_roman", "shift_jis", "gb18030"]
_READING = ("sheet", "encoding", "separator", "decimal", "header_row", "footer_rows", "transpose")


class Preparer:
    """One source with the visitor's choices on it. The work is cached by those choices."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.table: Table | None = None
        self.roles: Roles | None = None
        given = {name: get_setting(self._key(name)) for name in _READING}
        codes = (get_setting(self._key("missing")) or "").split()
        self._options = ReadOptions(**{n: v for n, v in given.items() if v is not None})
        self._options = replace(self._options, missing=tuple(codes))
        # Roles name columns, so each way of reading the file keeps roles of its own.
        self._scope = f"{hash(replace(self._options, missing=(), footer_rows=None)):x}"

    def dataset(self) -> Dataset:
        """Raises `InputError` when the choices do not give a table that can be fitted."""
        cached, key = current_workspace().cached, (self.source.token, self._options)
        table, found = cached(key, self._read)
        self.table = table
        self.roles = Roles(
            table, found, self.source.labels, f"data.{self.source.token}", self._scope
        )
        suggestion, roles = self.roles.arguments()
        choices = (repr(roles), suggestion.identifier, suggestion.labels)
        return cached((*key, *choices), lambda: prepare(table, suggestion=suggestion, **roles))

    def transpose(self) -> None:
        set_setting(self._key("transpose"), True)

    def draw_reading(self) -> None:
        if not isinstance(self.source.content, bytes):
            st.caption("This table comes ready to use, so there is nothing to set.")
            return
        table = self.table
        found = table.detected if table else ReadOptions()
        with st.container(horizontal=True, vertical_alignment="bottom"):
            sheets = table.sheets if table else current_workspace().get(self._key("sheets"), ())
            current_workspace().put(self._key("sheets"), sheets)
            if len(sheets) > 1:
                self._pick("Sheet", "sheet", {name: name for name in sheets}, found.sheet)
            if table is None or table.format == "text":
                self._pick("Separator", "separator", _SEPARATORS, found.separator)
                self._pick("Encoding", "encoding", {e: e for e in _ENCODINGS}, found.encoding)
            self._pick("Decimal mark", "decimal", _DECIMALS, found.decimal)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if table is None or table.format in ("text", "spreadsheet"):
                for label, name in (
                    ("Header line (0: none)", "header_row"),
                    ("Rows of notes at the end", "footer_rows"),
                ):
                    detected = getattr(found, name)
                    hint = "Detect" if detected is None else f"Detected: {detected}"
                    st.number_input(
                        label, 0, value=None, placeholder=hint, width=210, **self._kept(name)
                    )
            st.text_input(
                "More spellings of a gap",
                placeholder="-999 n.d.",
                width=210,
                **self._kept("missing"),
            )
            st.toggle("Samples are in columns", **self._kept("transpose"))
        st.caption("A box left empty is detected. Choose a value to override it.")

    def draw_roles(self) -> None:
        if self.roles is None:
            st.caption("The columns appear here once the table has been read.")
        else:
            self.roles.draw()

    def _read(self) -> tuple[Table, Suggestion]:
        content = self.source.content
        table = (
            content
            if isinstance(content, Table)
            else read_table(content, self._options, self.source.name)
        )
        return table, suggest_roles(table)

    def _pick(
        self, label: str, name: str, options: Mapping[str, str], detected: str | None
    ) -> None:
        detected = "tab" if detected == "\t" else detected
        hint = "Detect" if detected is None else f"Detected: {options.get(detected, detected)}"
        st.selectbox(
            label,
            list(options),
            None,
            options.__getitem__,
            placeholder=hint,
            width=210,
            **self._kept(name),
        )

    def _key(self, name: str) -> str:
        return f"data.{self.source.token}.{name}"

    def _kept(self, name: str) -> Kept:
        return kept(self._key(name))
