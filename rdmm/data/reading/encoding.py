"""Which encoding a file's text is in."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

import chardet

from rdmm.data.notes import Note
from rdmm.data.wording import quoted
from rdmm.errors import InputError

_WESTERN = "cp1252"
# What spreadsheets write. Offered the DOS and ISO pages too, chardet misreads more Western tables.
CODE_PAGES = (
    *(_WESTERN, "mac_roman", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256"),
    *("cp932", "gb18030", "cp949", "cp950"),
)
_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# A table's digits and separators would drown its few words, so chardet sees spaces for them.
_SPACES = bytes.maketrans(b"\t\r\n\v\f\x1a" + bytes(range(28, 64)), b" " * 42)


def choose_encoding(data: bytes, asked: str | None) -> tuple[str, list[str]]:
    """The encoding, and a note if it is a guess."""
    if asked is not None:
        return asked, []
    # Beside a number, 7C is a bar and A3 a pound sign. chardet would take that one for a letter.
    words = data.translate(_SPACES).replace(b" |", b"  ").replace(b" \xa3 ", " ½ ".encode(_WESTERN))
    found = chardet.detect(
        words,
        max_bytes=len(data) + 1,
        include_encodings=_UNICODE + CODE_PAGES,
        compat_names=False,
    )["encoding"]
    if found is None:
        raise InputError(
            "The file is not a table in a known format, or it is damaged. Give text such as CSV, a "
            "spreadsheet, Parquet, or a data file of R, SPSS, Stata or SAS."
        )
    if found in _UNICODE:
        return "utf-8" if found in ("ascii", "utf-8-sig") else found, []
    foreign = re.search(rb"[\x80-\xff]", data)
    at = foreign.start() if foreign else 0
    nearby = re.split('[,;|\t\r\n"]', data[max(0, at - 20) : at + 20].decode(found, "ignore"))
    note = Note(
        f"The file's text is not UTF-8, so it was read as {found}. If "
        f"{quoted(min(nearby, key=str.isascii))} looks wrong, set the encoding."
    )
    other = "Read it as Western European"
    return found, [note if found == _WESTERN else note.offering(other, encoding=_WESTERN)]


@contextmanager
def decoding(encoding: str) -> Iterator[None]:
    """Word the errors of decoding in this encoding for the user."""
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"{quoted(encoding)} is not a known encoding. Try utf-8, utf-16 or cp1252."
        ) from None
    try:
        yield
    except UnicodeError:
        raise InputError(
            f"The file is not valid {encoding}. Choose another encoding, or save it as UTF-8."
        ) from None
