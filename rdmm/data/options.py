"""The choices that turn a file into a table, and a table into a data set."""

from __future__ import annotations

from dataclasses import dataclass

from rdmm.data.transforms import NO_TRANSFORM


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. A choice left at None is detected.

    Attributes
    ----------
    sheet : a workbook's sheet, or the object in an R data file
    encoding : any encoding that Python knows, such as "cp1250"
    separator : one character, or "tab" or "whitespace"
    decimal : "." or ","
    header_row : the line that holds the column names, counted from 1; 0 when there is none
    footer_rows : how many filled rows at the end are not data
    missing : further spellings of a gap, such as "-999"
    transpose : the file has its samples in columns
    """

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    footer_rows: int | None = None
    missing: tuple[str, ...] = ()
    transpose: bool = False


@dataclass(frozen=True)
class Preparation:
    """The role of each column, by name. It is all that is needed to prepare another file alike.

    Attributes
    ----------
    variables : the fitted columns, in the model's order
    identifier : the column that names the rows
    labels, pathway_labels : the columns of known groups, which score a fit and never steer it
    transform : "none", "log" or "log1p", applied to every variable
    reading : the reading options that the user gave
    """

    variables: tuple[str, ...]
    identifier: str | None = None
    labels: str | None = None
    pathway_labels: str | None = None
    transform: str = NO_TRANSFORM
    reading: ReadOptions = ReadOptions()
