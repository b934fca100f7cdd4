"""The Data page's overrides: how a file is read, and the role of each column."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from rdmm.data import Dataset, ReadOptions, Table, prepare, read_table
from rdmm.data.roles import Suggestion, suggest_roles
from rdmm.data.transforms import NO_TRANSFORM, TRANSFORMS
from rdmm.ui.sections.data.sources import Source
from rdmm.ui.server.session import Kept, current_workspace, kept, set_setting

_SEPARATORS = {
    ",": "Comma",
    ";": "Semicolon",
    "tab": "Tab",
    "|": "Bar",
    "whitespace": "Spaces",
}
_DECIMALS = {".": "Point: 1.5", ",": "Comma: 1,5"}
_ENCODINGS = ["utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac_roman", "shift_jis", "gb18030"]
_TRANSFORMS = {name: kind.formula for name, kind in TRANSFORMS.items()} | {NO_TRANSFORM: "None"}
_READING = ("sheet", "encoding", "separator", "decimal", "header_row", "footer_rows", "transpose")


class Preparer:
    """One source with the visitor's choices on it. The work is cached by those choices."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.table: Table | None = None
        self._suggestion: Suggestion | None = None
        given = {name: self._chosen(name) for name in _READING}
        codes = (self._chosen("missing") or "").split()
        self._options = ReadOptions(**{n: v for n, v in given.items() if v is not None})
        self._options = replace(self._options, missing=tuple(codes))
        # Roles name columns, so each way of reading the file keeps roles of its own.
        self._scope = f"{hash(replace(self._options, missing=(), footer_rows=None)):x}"

    def dataset(self) -> Dataset:
        """Raises `InputError` when the choices do not give a table that can be fitted."""
        cached, key = current_workspace().cached, (self.source.token, self._options)
        table, suggestion = self.table, self._suggestion = cached(key, self._read)
        roles = self._roles()
        # A suggested role that the visitor has cleared must not be suggested again.
        cleared: dict[str, Any] = {
            name: None for name in ("identifier", "labels") if roles[name] is None
        }
        suggestion = replace(suggestion, **cleared)
        for name in ("identifier", "labels"):
            if roles[name] == getattr(suggestion, name) and roles[name] != self.source.labels:
                roles[name] = None
        return cached(
            (*key, repr(roles), *cleared), lambda: prepare(table, suggestion=suggestion, **roles)
        )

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
        if self.table is None or self._suggestion is None:
            st.caption("The columns appear here once the table has been read.")
            return
        columns, measured = list(self.table.frame.columns), self._suggestion.variables
        for name, value in self._roles().items():
            current_workspace().settings.setdefault(self._key(name), value)
        first, second, third = st.columns(3)
        none: dict[str, Any] = {"index": None, "placeholder": "None"}
        first.selectbox(
            "Identifier", columns, help="Names the rows.", **none, **self._kept("identifier")
        )
        second.selectbox(
            "Known labels",
            columns,
            help="They score the fit afterwards, and never steer it.",
            **none,
            **self._kept("labels"),
        )
        third.segmented_control(
            "Transform",
            _TRANSFORMS,
            format_func=_TRANSFORMS.__getitem__,
            required=True,
            help="Logarithms suit positive values that span several orders of magnitude.",
            **self._kept("transform"),
        )
        left, right = st.columns(2)
        left.multiselect("Leave out", measured, placeholder="No variable", **self._kept("ignore"))
        taken = set(measured)
        aside = [name for name in columns if name not in taken]
        right.multiselect(
            "Fit after all", aside, placeholder="No other column", **self._kept("include")
        )

    def _read(self) -> tuple[Table, Suggestion]:
        content = self.source.content
        table = (
            content
            if isinstance(content, Table)
            else read_table(content, self._options, self.source.name)
        )
        return table, suggest_roles(table)

    def _roles(self) -> dict[str, Any]:
        assert self._suggestion is not None
        usual: dict[str, Any] = {
            "identifier": self._suggestion.identifier,
            "labels": self.source.labels or self._suggestion.labels,
            "transform": NO_TRANSFORM,
            "ignore": [],
            "include": [],
        }
        return {name: self._chosen(name, value) for name, value in usual.items()}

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
        scope = self._scope if name in ("identifier", "labels", "ignore", "include") else ""
        return f"data.{self.source.token}.{scope}.{name}"

    def _kept(self, name: str) -> Kept:
        return kept(self._key(name))

    def _chosen(self, name: str, default: Any = None) -> Any:
        key = self._key(name)
        return st.session_state.get(key, current_workspace().settings.get(key, default))
