"""``rdmm simulate``."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from rdmm.cli.console import say
from rdmm.cli.options import Seed
from rdmm.cli.outputs import check_outputs
from rdmm.errors import InputError


def simulate(
    design: Annotated[
        int | None,
        Option(min=1, max=2, metavar="1|2", help="1 has heavy tails; 2 is contaminated."),
    ] = None,
    nu: Annotated[
        float | None, Option(metavar="X", help="Design 1's degrees of freedom; 4 by default.")
    ] = None,
    epsilon: Annotated[
        float | None, Option(metavar="X", help="Design 2's contaminated share; 0.2 by default.")
    ] = None,
    rows: Annotated[int, Option("--rows", "--n", "-n", metavar="N", help="Rows to draw.")] = 1000,
    seed: Seed = 0,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="A .csv, .tsv or .xlsx file, or else it prints.")
    ] = None,
) -> None:
    """Draw a table, with its true labels, from one of the paper's two designs."""
    from rdmm.data import designs
    from rdmm.data.wording import counted
    from rdmm.output.spreadsheets import check_table, to_csv, write_table

    check_outputs([], out)
    check_table(out or "", rows)
    design = design or (1 if epsilon is None else 2)
    if (epsilon if design == 1 else nu) is not None:
        raise InputError("--nu belongs to design 1, and --epsilon to design 2. Give one of them.")
    if design == 1:
        simulation = designs.simulation_1(4.0 if nu is None else nu, rows, seed)
    else:
        simulation = designs.simulation_2(0.2 if epsilon is None else epsilon, rows, seed)
    table = simulation.to_dataset().table
    if out is None:
        sys.stdout.buffer.write(to_csv(table))
    else:
        write_table(out, {"Rows": table})
        say(f"Wrote {counted(rows, 'row')} of {simulation.name} to {out}.")
