"""The choices that turn a file into a table, and a table into a data set."""

from __future__ import annotations

from dataclasses import dataclass, field

from rdmm.data.transforms import NO_TRANSFORM


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. A choice left at None is detected.

    Attributes
    ----------
    sheet : str, optional
        A workbook's sheet, or the object in an R data file.
    encoding : str, optional
        Any that Python knows, such as "cp1250".
    separator : str, optional
        One character, or "tab" or "whitespace".
    decimal : {".", ","}, optional
        The decimal mark.
    header_row : int, optional
        The line that holds the column names, counted from 1; 0 when there is none.
    footer_rows : int, optional
        How many filled rows at the end are not data.
    missing : tuple of str
        Further spellings of a gap, such as "-999", or "mass=99" for one column alone.
    transpose : bool
        The file has its samples in columns.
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
    variables : tuple of str
        The fitted measurements, in the model's order.
    identifier : str, optional
        The column that names the rows.
    labels, pathway_labels : str, optional
        The columns of known groups, which score a fit and never steer it.
    transform : {"none", "auto", "log", "log1p", "assay"}
        Applied to every variable. What "auto" chose is in ``column_transforms``.
    reading : ReadOptions
        The reading options that the user gave.
    categories : tuple of str
        The columns that are fitted as categories.
    levels : tuple of tuple of str
        The levels of each category. Any other cell is a gap.
    assay_scale : {"none", "log", "log1p", "asinh"}
        What the assay transform applies before it standardises the rows.
    scales : tuple of (str, tuple of (str, float))
        The variables that are ordered answers, each with the number that every answer counts as.
    units : tuple of (str, str)
        The variables whose cells carry a unit, each with that unit.
    constants : tuple of (str, float or str)
        The columns that are not fitted because they have one value, each with that value.
    detected : ReadOptions
        The sheet and the decimal mark that the file was read with, if it had any.
    remedies : tuple of str
        What was applied on a note's or a verdict's advice. The other fields hold its effect.
    weights : str, optional
        The column that says how much each row counts.
    survey_weights : bool
        Those are relative, even if they are whole numbers.
    column_transforms : tuple of (str, {"sqrt", "log"}, float)
        The variables that have a transform of their own, each with it and its floor. Below the
        floor the transform goes on in a straight line, so that it takes any value.
    questions : tuple of (str, str)
        The columns that the file words, as SPSS and Stata do, each with that wording.
    orders : tuple of (str, tuple of str)
        The unfitted columns whose answers the file lists, each with them in its order.
    """

    variables: tuple[str, ...]
    identifier: str | None = None
    labels: str | None = None
    pathway_labels: str | None = None
    transform: str = NO_TRANSFORM
    reading: ReadOptions = ReadOptions()
    categories: tuple[str, ...] = ()
    levels: tuple[tuple[str, ...], ...] = ()
    assay_scale: str = NO_TRANSFORM
    scales: tuple[tuple[str, tuple[tuple[str, float], ...]], ...] = ()
    units: tuple[tuple[str, str], ...] = ()
    constants: tuple[tuple[str, float | str], ...] = field(default=(), compare=False)
    detected: ReadOptions = field(default=ReadOptions(), compare=False)
    remedies: tuple[str, ...] = field(default=(), compare=False)
    weights: str | None = None
    survey_weights: bool = False
    column_transforms: tuple[tuple[str, str, float], ...] = ()
    questions: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    orders: tuple[tuple[str, tuple[str, ...]], ...] = field(default=(), compare=False)
