"""ARFF, the format of Weka and OpenML, with dense or sparse rows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from rdmm.data.limits import check_text_size
from rdmm.data.options import ReadOptions
from rdmm.data.reading.cells import Cells
from rdmm.data.reading.contents import Contents
from rdmm.data.reading.encoding import choose_encoding
from rdmm.data.reading.formats.delimited import lines_of
from rdmm.data.table import Role
from rdmm.data.wording import counted, quoted
from rdmm.errors import InputError

NAME = "ARFF"
_START = re.compile(rb"(?i)(?:\xef\xbb\xbf)?(?:\s++|%[^\r\n]*+)*+@relation\b")
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)")
_VALUE = re.compile(rf"""{_QUOTED}|%.*|[^\s,%]+""")
_NOT_PLAIN = re.compile(r"""['"%\s]""")
_WEIGHT = re.compile(r",\s*\{\s*[\d.eE+-]+\s*\}$")


@dataclass(frozen=True)
class _Attribute:
    """``default`` is what a sparse row means by leaving the value out."""

    name: str
    is_nominal: bool
    is_date: bool
    default: str


def recognises(data: bytes) -> bool:
    return _START.match(data) is not None


def read(data: bytes, options: ReadOptions) -> Contents:
    check_text_size(len(data))
    encoding, notes = choose_encoding(data, options.encoding)
    stripped = enumerate(map(str.strip, lines_of(data, encoding)), 1)
    lines = ((number, line) for number, line in stripped if line and not line.startswith("%"))
    attributes = _attributes(lines)
    weighted: list[int] = []
    cells = Cells.from_rows(_rows(lines, attributes, weighted), options.missing)
    if not len(cells.index):
        raise InputError("The ARFF file has no rows after @data. Give the complete file.")
    if weighted:
        notes.append(
            f"The weights of {counted(len(weighted), 'row')} are not used: all count alike."
        )

    names = [attribute.name for attribute in attributes]
    nominal = [j for j, attribute in enumerate(attributes) if attribute.is_nominal]
    dates = [j for j, attribute in enumerate(attributes) if attribute.is_date]
    # Weka takes the last attribute for the class.
    classes = [j for j in nominal if names[j].lower() == "class" or j == len(names) - 1]
    return Contents(
        cells,
        replace(options, encoding=encoding),
        notes=tuple(notes),
        names=names,
        roles=dict.fromkeys(dates, Role.ANNOTATION) | dict.fromkeys(classes[:1], Role.LABELS),
        groups=frozenset(nominal),
    )


def _attributes(lines: Iterator[tuple[int, str]]) -> list[_Attribute]:
    attributes = []
    for number, line in lines:
        if line.lower().startswith("@data"):
            break
        if not line.lower().startswith("@attribute"):
            continue
        found = _ATTRIBUTE.fullmatch(line)
        if found is None or found[2].lower().startswith("relational"):
            raise InputError(
                f"Line {number} of the ARFF file ({quoted(line)}) is not an attribute with one "
                "value a row. Correct it, or export the table from Weka as CSV."
            )
        kind = found[2].lower()
        if is_nominal := kind.startswith("{"):
            default = next(iter(_split(found[2][1:].partition("}")[0])), "")
        else:
            default = "" if kind.startswith(("string", "date")) else "0"
        attributes.append(_Attribute(_unquoted(found[1]), is_nominal, kind[:4] == "date", default))
    return attributes


def _rows(
    lines: Iterator[tuple[int, str]], attributes: list[_Attribute], weighted: list[int]
) -> Iterator[tuple[int, list[str]]]:
    defaults = [attribute.default for attribute in attributes]
    for number, line in lines:
        if line.endswith("}") and (weight := _WEIGHT.search(line)):
            line = line[: weight.start()]
            weighted.append(number)
        cells = _sparse(line, defaults) if line.startswith("{") else _split(line)
        if cells is None or len(cells) != len(attributes):
            raise InputError(
                f"Line {number:,} does not match the file's {counted(len(attributes), 'attribute')}"
                ". Put quotation marks around values that hold spaces or commas, and ? for a gap."
            )
        yield number, cells


def _sparse(line: str, defaults: list[str]) -> list[str] | None:
    cells, words = defaults.copy(), _split(line[1 : line.rfind("}")] + " ")
    try:
        for position, value in zip(words[::2], words[1::2], strict=True):
            cells[range(len(cells)).index(int(position))] = value
    except ValueError:
        return None
    return cells


def _split(text: str) -> list[str]:
    """Commas or spaces separate values. A question mark without quotation marks is a gap."""
    if _NOT_PLAIN.search(text):
        words = [word for word in _VALUE.findall(text) if not word.startswith("%")]
        return ["" if word == "?" else _unquoted(word) for word in words]
    return ["" if word == "?" else word for word in text.removesuffix(",").split(",")]


def _unquoted(word: str) -> str:
    if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"":
        return re.sub(r"\\(.)", lambda found: " " if found[1] in "nrt" else found[1], word[1:-1])
    return word
