"""R's .rds files and workspaces (.rda, .RData). They are read as they lie, packed or not."""

from __future__ import annotations

import re
from dataclasses import replace

from rdmm.data.limits import TooLargeError, check_cells
from rdmm.data.options import ReadOptions
from rdmm.data.reading.contents import Contents, choose_sheet, sheet_error
from rdmm.data.reading.encoding import choose_encoding, decoding
from rdmm.data.reading.files import PACKING_ERRORS, open_unpacked
from rdmm.data.reading.formats.r.objects import load, read_outline
from rdmm.data.reading.formats.r.stream import Decode, open_stream
from rdmm.data.reading.formats.r.tables import columns_of, find_tables, shape_of
from rdmm.errors import InputError

NAME = "R data"
_MAGIC = rb"RD[XAB][23]\r?\n|[XB]\n[\x00\x02\x03]\x00\x00|A\r?\n[23]\r?\n\d{6}\r?\n"
_REMEDY = "In R, give the table alone to saveRDS, after as.data.frame(x) or as.matrix(x)."
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError)


def recognises(data: bytes) -> bool:
    try:
        with open_unpacked(data) as file:
            return re.match(_MAGIC, file.read(32)) is not None
    except PACKING_ERRORS:
        return False


def read(data: bytes, options: ReadOptions) -> Contents:
    """The table that ``options.sheet`` names, or else the likeliest. No other is loaded."""
    undeclared: list[bytes] = []

    def collect(text: bytes) -> str:
        undeclared.append(text)
        return text.decode(errors="replace")

    try:
        contents = _read(data, options, collect)
    except InputError:
        if not undeclared:  # Otherwise the name of the table that is asked for may be among them.
            raise
    if not undeclared:
        return contents
    encoding, notes = choose_encoding(b"\n".join(undeclared), options.encoding)

    def decode(text: bytes) -> str:
        with decoding(encoding):
            return text.decode(encoding)

    contents = _read(data, replace(options, encoding=encoding), decode)
    return replace(contents, notes=(*notes, *contents.notes))


def _read(data: bytes, options: ReadOptions, decode: Decode) -> Contents:
    try:
        with open_unpacked(data) as file:
            outline = read_outline(open_stream(file, decode))
            file.read(1)  # The end of a packed file holds its checksum.
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"The R file's objects are nested too deeply. {_REMEDY}") from None
    except (*PACKING_ERRORS, *_MALFORMED):
        raise InputError("The R file is damaged or incomplete. Copy or save it again.") from None

    try:
        found = list(find_tables(outline, "", set()))
        if not found:
            raise InputError(f"The R file holds no data frame or matrix. {_REMEDY}")
        tables = {table.name: table.node for table in found}
        sheets, likeliest = tuple(tables), max(found, key=lambda table: table.merit).name
        name = likeliest if options.sheet is None else choose_sheet(options.sheet, sheets)
        try:
            check_cells(*shape_of(tables[name]) or (0, 0))
        except TooLargeError as error:
            raise sheet_error(error, name, sheets) from None
        with open_unpacked(data) as file:
            load(open_stream(file, decode), tables[name])
        contents = columns_of(tables[name]).contents(replace(options, sheet=name))
    except InputError:
        raise
    except (*_MALFORMED, RecursionError):
        raise InputError(
            f"The R file's table is of a form that cannot be read. {_REMEDY}"
        ) from None
    return replace(contents, sheets=sheets)
