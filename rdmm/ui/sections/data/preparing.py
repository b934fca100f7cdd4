"""The Data page's overrides: how a file is read, and from there to a data set."""

from __future__ import annotations

import csv
import io
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import streamlit as st

from rdmm.data import Dataset, ReadOptions, Table, prepare, read_table
from rdmm.data.notes import Remedy
from rdmm.data.reading.contents import SheetError
from rdmm.data.reading.formats import expression, parquet, r, workbooks
from rdmm.data.roles import Suggestion, suggest_roles
from rdmm.data.roles.headers import with_header_names
from rdmm.data.wording import quoted
from rdmm.errors import InputError
from rdmm.ui.sections.data.roles import Roles
from rdmm.ui.server.outcomes import once
from rdmm.ui.server.session import Kept, current_workspace, get_setting, kept, set_setting
from rdmm.ui.server.workspace import NoRoomError, Workspace

SOURCE, _READ, _PREPARED = "data.source", "data.read", "data.prepared"
_SEPARATORS = {
    ",": "Comma",
    ";": "Semicolon",
    "tab": "Tab",
    "|": "Bar",
    "whitespace": "Spaces",
}
_DECIMALS = {".": "Point: 1.5", ",": "Comma: 1,5"}
_ENCODINGS = ["utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac_roman", "shift_jis", "gb18030"]
_WITH_OWN_ENCODING = (workbooks.NAME, parquet.NAME, r.NAME)
_READING = ("sheet", "encoding", "separator", "decimal", "header_row", "footer_rows", "transpose")


@dataclass(frozen=True, eq=False)
class Source:
    """A file's bytes, or a table that needs no reading. ``token`` scopes the choices made on it."""

    name: str
    content: bytes | Table
    labels: str | None = None
    token: str = field(default_factory=lambda: secrets.token_hex(6))


def use_source(workspace: Workspace, source: Source | None) -> None:
    """A source for which there is no room is dropped, and the one before it stays."""
    before = {name: workspace.get(name) for name in (_PREPARED, _READ, SOURCE)}
    try:
        for name in before:
            workspace.put(name, source if name == SOURCE else None)
        if source is not None:
            workspace.set_dataset(Preparer(source).dataset())
    except NoRoomError as error:
        for name, value in before.items():
            workspace.put(name, value, always=True)
        assert source is not None
        raise InputError(f"{quoted(source.name)} was not kept. {error}") from None
    except InputError:
        pass  # The page says why, beside the settings that may mend it.


def _split(text: str) -> list[str]:
    words = next(csv.reader([" ".join(text.split())], delimiter=" "))
    return [word for word in words if word]


def _join(words: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line, delimiter=" ", lineterminator="").writerow(words)
    return line.getvalue()


class Preparer:
    """One source with the visitor's choices on it. The work is done once for those choices."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.table: Table | None = None
        self.roles: Roles | None = None
        given = {name: get_setting(self._key(name)) for name in _READING}
        codes = _split(get_setting(self._key("missing")) or "")
        self._options = ReadOptions(**{n: v for n, v in given.items() if v is not None})
        self._options = replace(self._options, missing=tuple(codes))
        # Roles name columns, so each way of reading the file keeps roles of its own.
        self._scope = f"{hash(replace(self._options, missing=(), footer_rows=None)):x}"

    def dataset(self) -> Dataset:
        """Raises `InputError` when the choices do not give a table that can be fitted."""
        key = (self.source.token, self._options)
        table, found = once(_READ, key, self._read)
        self.table = table
        self.roles = Roles(
            table, found, self.source.labels, f"data.{self.source.token}", self._scope
        )
        suggestion, roles = self.roles.arguments()
        choices = (repr(roles), suggestion.identifier, suggestion.labels)
        return once(
            _PREPARED, (*key, *choices), lambda: prepare(table, suggestion=suggestion, **roles)
        )

    def transformed(self, transform: str) -> Dataset:
        """Choose this transform, as on the page, and give the data with it."""
        self.dataset()
        assert self.roles is not None
        self.roles.set_transform(transform)
        return self.dataset()

    def apply(self, remedy: Remedy) -> None:
        """Make the choices that a note offers, as if on the page's own controls."""
        for name, value in remedy.changes.items():
            if name == "missing":
                codes = dict.fromkeys([*self._options.missing, *value])
                set_setting(self._key(name), _join(codes))
            elif name in _READING:
                set_setting(self._key(name), value)
            elif self.roles is not None:
                self.roles.add_to(name, value)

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
            if table is None or table.format not in _WITH_OWN_ENCODING:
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
                placeholder="-999 n.d. mass=99",
                help="Spaces part them. mass=99 holds for the column mass alone. Put double "
                "quotation marks around one that has a space.",
                width=210,
                **self._kept("missing"),
            )
            if table is None or table.format != expression.NAME:
                st.toggle("Samples are in columns", **self._kept("transpose"))
        st.caption("A box left empty is detected. Choose a value to override it.")

    def draw_roles(self) -> None:
        if self.roles is None:
            st.caption("The columns appear here once the table has been read.")
        else:
            self.roles.draw()

    def _read(self) -> tuple[Table, Suggestion]:
        table = self.source.content
        try:
            if isinstance(table, bytes):
                table = read_table(table, self._options, self.source.name)
        except SheetError as error:
            current_workspace().put(self._key("sheets"), error.sheets)
            raise
        table = with_header_names(table)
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
