"""``rdmm reproduce``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rdmm.cli.console import say, show
from rdmm.cli.options import Seed
from rdmm.cli.workers import Workers, following

_REPORT = "report.html"


def reproduce(
    workers: Workers,
    studies: Annotated[
        list[str] | None,
        Argument(
            metavar="[STUDY]...", help="simulation-1, simulation-2, chowdary, wine; all by default."
        ),
    ] = None,
    replications: Annotated[
        int, Option(metavar="N", help="Samples for each condition, fitted with our defaults.")
    ] = 500,
    plain_replications: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Samples fitted with the plain published algorithm: by default as many, up to "
            "100. With 0 it is left out everywhere.",
        ),
    ] = None,
    seed: Seed = 0,
    out: Annotated[
        Path | None,
        Option(
            metavar="FOLDER",
            help="Takes the scores as they come, then the tables and box plots. A run resumes "
            "from it. By default rdmm-results/seed-N.",
        ),
    ] = None,
    stored: Annotated[
        bool, Option("--stored", help="Fit nothing: show the full run that ships with rdmm.")
    ] = False,
) -> None:
    """Run the paper's experiments, and set the results beside its figures."""
    from rdmm import studies as paper
    from rdmm.output.studies import studies_text, write_studies_report

    if plain_replications is None:
        plain_replications = min(max(replications, 0), paper.Plan.plain_replications)
    plan = paper.Plan(tuple(studies or paper.Plan.studies), replications, plain_replications, seed)
    if stored:
        results = paper.stored_results().only(plan.studies)
        if out is not None:
            results.save(out)
    else:
        out = out or Path("rdmm-results", f"seed-{seed}")
        say(f"Keeping the results in {out}. After an interruption, repeat the command to resume.")
        with following("Pairs of fits", out) as report:
            results = paper.reproduce(
                plan, folder=out, n_jobs=workers.jobs, scheduler=workers.scheduler, callback=report
            )
    show(studies_text(results))
    if out is not None:
        write_studies_report(results, out / _REPORT)
        say(f"The tables and box plots are in {out / _REPORT}, beside every fit's scores as CSV.")
