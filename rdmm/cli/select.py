"""``rdmm select``."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from rdmm.cli.console import say, show, show_json
from rdmm.cli.evidence import by_clusters_lines, by_clusters_summary, records
from rdmm.cli.modelling import SHARING_NAMES, ModelOptions, sharing_name
from rdmm.cli.options import DataOptions, Json
from rdmm.cli.outputs import check_outputs
from rdmm.cli.workers import Workers, following
from rdmm.errors import InputError

_RANGE = r"\d{1,4}(-\d{1,4})?"


def select(
    data: DataOptions,
    components: Annotated[
        str,
        Option(
            "--components",
            "-k",
            metavar="RANGES",
            help="Values to try, with a comma between layers: 1-6, or 2-4,1-3, or 2/4/8,2.",
        ),
    ] = "1-6",
    latent_dims: Annotated[
        str, Option(metavar="RANGES", help="The same for the latent dimensions.")
    ] = "auto",
    nu_sharing: Annotated[
        str | None, Option(metavar="HOW[,HOW...]", help=f"Any of {SHARING_NAMES}.")
    ] = None,
    criterion: Annotated[
        Literal["bic", "icl", "held_out"], Option(case_sensitive=False, help="Ranks the fits.")
    ] = "bic",
    folds: Annotated[int, Option(metavar="N", help="For the held-out likelihood; 0 skips it.")] = 3,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The table, as .csv, .tsv or .xlsx.")
    ] = None,
    json: Json = False,
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Keeps finished cells, to resume from.")
    ] = None,
    *,
    workers: Workers,
    modelling: ModelOptions,
) -> None:
    """Fit a grid of architectures, and rank them without labels."""
    from rdmm.analysis import architecture_grid, search_architectures
    from rdmm.output.spreadsheets import check_table, write_table

    check_outputs([data.file], out, checkpoint)
    check_table(out or "")
    counts = _layers(components, "--components")
    grid = architecture_grid(
        counts[0] if len(counts) == 1 else counts,
        "auto" if latent_dims == "auto" else _layers(latent_dims, "--latent-dims"),
        None if nu_sharing is None else map(sharing_name, re.split("[,/]", nu_sharing)),
    )
    estimator, dataset = modelling.estimator(), data.load()
    with following("Architectures", checkpoint) as report:
        search = search_architectures(
            dataset,
            grid,
            estimator,
            n_folds=folds,
            random_state=modelling.seed,
            n_jobs=workers.jobs,
            scheduler=workers.scheduler,
            checkpoint=checkpoint,
            callback=report,
        )
    table, winner = search.ranked(criterion), search.winner(criterion)
    close_call = search.close_call(criterion)
    if out is not None:
        write_table(out, {"Search": table})
        say(f"Wrote the table to {out}.")
    for index, note in table["note"][table["note"] != ""].items():
        say(f"Note: {search.candidates[index]}: {note}")
    if winner is None:
        search.best_estimator(criterion)  # It raises, with the reason.
    elif json:
        cells = records(table)
        show_json(
            {"criterion": criterion, "best": cells[0], "cells": cells, "close_call": close_call}
            | by_clusters_summary(search, criterion)
        )
    else:
        digits = {"log_likelihood": 1, "bic": 1, "icl": 1, "held_out": 3, "nu": 1}
        hidden = ["note"] if (table["nu_limit"] != "").any() else ["note", "nu_limit"]
        show(table.drop(columns=hidden).round(digits).to_string(index=False, na_rep=""))
        show("\n".join(["", *by_clusters_lines(search, criterion)]))
        show(f"Best by {criterion}: {search.describe(winner)}")
        if close_call:
            show(close_call)


def _layers(text: str, option: str) -> list[list[int]]:
    """ "2-4,1/3" as [[2, 3, 4], [1, 3]]."""
    from rdmm.data.wording import quoted

    layers = re.sub(r"\.\.|:", "-", text.replace(" ", "")).split(",")
    if not all(re.fullmatch(f"{_RANGE}(/{_RANGE})*", layer) for layer in layers):
        raise InputError(
            f"{option} takes values for each layer, such as 1-6 or 2-4,1-3, but got {quoted(text)}."
        )
    spans = [[part.split("-") for part in layer.split("/")] for layer in layers]
    return [
        [v for ends in layer for v in range(int(ends[0]), int(ends[-1]) + 1)] for layer in spans
    ]
