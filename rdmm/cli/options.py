"""Options that several commands share.

A command's parameter that is annotated with a dataclass stands for one option a field. A field
named ``typed`` is no option: it gets the names of those that were on the command line.
"""

from __future__ import annotations

import inspect
import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Context, Option

from rdmm.cli.console import say, say_notes
from rdmm.errors import InputError

if TYPE_CHECKING:
    from rdmm.data import Dataset, ReadOptions, Table

_LIST_OPTIONS = ("--ignore", "--include", "--missing", "--categories")

Json = Annotated[bool, Option("--json", help="Print the results as one JSON object.")]
Seed = Annotated[int, Option(min=0, max=2**32 - 1, metavar="N", help="Repeats a run exactly.")]
# The keys of `TRANSFORMS`, which would be slow to import. A test keeps the two alike.
TransformName = Literal["none", "auto", "log", "log1p", "assay"]


@dataclass(frozen=True)
class FileOptions:
    """A file, and how to read it."""

    file: Annotated[
        str,
        Argument(
            metavar="FILE",
            help="A table: CSV or other text, a spreadsheet, Parquet, ARFF, GCT, or a file of R, "
            "SPSS, Stata, SAS, Orange or GEO; - for standard input.",
        ),
    ]
    transpose: Annotated[bool, Option("--transpose", help="Samples are in columns.")] = False
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="A sheet's name or number, or an R object.")
    ] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1250.")] = None
    separator: Annotated[
        str | None, Option(metavar="CHAR", help="One character, tab or whitespace.")
    ] = None
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")] = None
    header_row: Annotated[
        int | None, Option(min=0, metavar="LINE", help="The line with the names; 0 for none.")
    ] = None
    footer_rows: Annotated[
        int | None, Option(min=0, metavar="N", help="Rows at the end that are not data.")
    ] = None
    missing: Annotated[
        list[str] | None,
        Option(
            metavar="TEXT ...", help="Further spellings of a gap: -999, or mass=99 for one column."
        ),
    ] = None

    @property
    def reading(self) -> ReadOptions:
        from rdmm.data import ReadOptions

        given = {name: getattr(self, name) for name in ReadOptions.__dataclass_fields__}
        return ReadOptions(**{**given, "missing": tuple(self.missing or ())})

    @property
    def name(self) -> str:
        return "standard input" if self.file == "-" else Path(self.file).name

    def source(self) -> Path | bytes:
        from rdmm.data.limits import MAX_FILE_BYTES

        if self.file == "-":
            return sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        return Path(self.file).expanduser()


@dataclass(frozen=True)
class DataOptions(FileOptions):
    """A file, how to read it, and the roles of its columns."""

    labels: Annotated[
        str | None, Option(metavar="COLUMN", help="Known groups: they score the fit, unfitted.")
    ] = None
    identifier: Annotated[str | None, Option(metavar="COLUMN", help="Names the rows.")] = None
    ignore: Annotated[
        list[str] | None, Option(metavar="COLUMN ...", help="Columns to leave out of the fit.")
    ] = None
    include: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN ...", help="Columns to fit although they look like codes or groups."
        ),
    ] = None
    transform: Annotated[
        TransformName,
        Option(
            case_sensitive=False,
            help="auto straightens each skewed column. assay is for variables in one unit, like "
            "genes.",
        ),
    ] = "none"
    categories: Annotated[
        list[str] | None,
        Option(metavar="COLUMN ...", help="Columns to fit as categories; or all, or none."),
    ] = None
    weights: Annotated[
        str | None,
        Option(metavar="COLUMN", help="How much each row counts. Whole numbers are repeats."),
    ] = None
    survey_weights: Annotated[
        bool, Option("--survey-weights", help="The weights are relative, even if whole numbers.")
    ] = False

    def load(self) -> Dataset:
        """Read and prepare the file, and say what was found and assumed."""
        from rdmm.data import prepare, read_table

        table = read_table(self.source(), self.reading, self.name)
        dataset = prepare(
            table,
            labels=self.labels,
            identifier=self.identifier,
            ignore=_column_names(self.ignore, table),
            include=_column_names(self.include, table),
            transform=self.transform,
            categories=_categories(self.categories, table),
            weights=self.weights,
            survey_weights=self.survey_weights,
        )
        describe_data(dataset)
        return dataset


def _categories(given: list[str] | None, table: Table) -> str | list[str] | None:
    from rdmm.data.roles.categories import ALL, NONE

    if given in ([ALL], [NONE]):
        return given[0]
    return _column_names(given, table) if given else None


def describe_data(dataset: Dataset) -> None:
    from rdmm.data.dataset import describe_columns
    from rdmm.data.wording import counted, named, quoted

    say(
        f"Read {counted(dataset.n_rows, 'row')} from {quoted(dataset.name, 80)}, with "
        f"{describe_columns(dataset)}: {named([*dataset.variables, *dataset.categories])}."
    )
    say_notes(dataset.notes)


def whole_numbers(text: str, option: str, alternative: str = "") -> tuple[int, ...]:
    """ "3,4" as (3, 4). ``option`` names the option in the message."""
    from rdmm.data.wording import quoted

    parts = re.split(r"\s*,\s*|\s+", text.strip("()[] ,"))
    if not all(re.fullmatch(r"[0-9]{1,9}", part) for part in parts):
        raise InputError(
            f"{option} takes whole numbers with commas between them, such as 3 or "
            f"3,2{alternative}, but got {quoted(text)}."
        )
    return tuple(map(int, parts))


def expand_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer should see it, with each dataclass parameter spread into its fields."""
    own = inspect.signature(command, eval_str=True).parameters
    groups = {
        name: inspect.signature(parameter.annotation, eval_str=True).parameters
        for name, parameter in own.items()
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation)
    }
    spread = [field for name in own for field in groups.get(name, {name: own[name]}).values()]
    spread = [field for field in spread if field.name != "typed"]
    spread.append(inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=Context))

    @wraps(command)
    def run(context: Context, **given: Any) -> None:
        sources = {name: context.get_parameter_source(name) for name in given}
        given["typed"] = {name for name, s in sources.items() if s and s.name == "COMMANDLINE"}
        for name, fields in groups.items():
            given[name] = own[name].annotation(**{field: given[field] for field in fields})
        command(**{name: given[name] for name in own})

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in spread]
    run.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in spread}
    return run


def repeat_list_options(arguments: Sequence[str]) -> list[str]:
    """Turn ``--ignore a b`` into ``--ignore a --ignore b``. An option or a file ends the list."""
    words: list[str] = []
    for word in arguments:
        in_list = len(words) > 1 and words[-2] in _LIST_OPTIONS
        if in_list and not re.match(r"-(?!\d)", word) and not os.path.isfile(word):  # noqa: PTH113
            words.append(words[-2])
        words.append(word)
    return words


def _column_names(given: list[str] | None, table: Table) -> list[str]:
    """Commas separate names, unless a column has them in its own."""
    return [
        name.strip()
        for text in given or ()
        for name in ([text] if text in table.frame.columns else text.split(","))
    ]
