"""``rdmm predict``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument

from rdmm.cli.options import FileOptions, describe_data
from rdmm.cli.results import Results


def predict(
    saved_fit: Annotated[Path, Argument(metavar="FIT", help="A .rdmm file.")],
    data: FileOptions,
    results: Results,
) -> None:
    """Place a new table's rows in a saved fit's clusters. Columns are matched by name."""
    from rdmm.output import open_analysis

    results.check([saved_fit, data.file])
    result = open_analysis(saved_fit).score_file(data.source(), data.reading, data.name)
    describe_data(result.dataset)
    results.deliver(results.ruled(result))
