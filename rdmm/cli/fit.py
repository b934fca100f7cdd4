"""``rdmm fit``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from rdmm.cli.console import progress_line, say, say_notes
from rdmm.cli.evidence import Evidence
from rdmm.cli.modelling import SHARING_NAMES, SHARINGS, ModelOptions, sharing_name
from rdmm.cli.options import DataOptions, whole_numbers
from rdmm.cli.results import Results
from rdmm.errors import InputError

if TYPE_CHECKING:
    from rdmm.fitting.progress import Progress


def fit(
    data: DataOptions,
    components: Annotated[
        str,
        Option(
            "--components",
            "-k",
            metavar="K[,K...]",
            help="The number of clusters, or auto to choose it, or the components of every layer.",
        ),
    ] = "2",
    max_components: Annotated[
        int | None,
        Option(min=1, metavar="N", help="The most clusters that auto tries; 9 by default."),
    ] = None,
    latent_dims: Annotated[
        str, Option(metavar="R[,R...]", help="One for each layer, decreasing.")
    ] = "auto",
    nu_sharing: Annotated[
        str | None,
        Option(metavar="HOW", help=f"One of {SHARING_NAMES}; {SHARINGS[0]} by default."),
    ] = None,
    *,
    results: Results,
    save: Annotated[
        Path | None, Option(metavar="FILE", help="A .rdmm file, to reopen or to predict with.")
    ] = None,
    save_data: Annotated[bool, Option(help="Put the table in the saved file too.")] = True,
    parameters: Annotated[
        Path | None, Option(metavar="FILE", help="Profiles and parameters, as .xlsx.")
    ] = None,
    script: Annotated[
        Path | None, Option(metavar="FILE", help="A Python script that repeats the fit.")
    ] = None,
    evidence: Evidence,
    modelling: ModelOptions,
) -> None:
    """Find clusters and outliers in a table."""
    from rdmm import output
    from rdmm.analysis import fit_dataset
    from rdmm.analysis.groups import with_division_marked
    from rdmm.archive import replacing

    results.check([data.file], save, parameters, script)
    if parameters is not None and parameters.suffix.lower() != ".xlsx":
        raise InputError("The parameters fill several sheets. End their file's name in .xlsx.")
    evidence.check()
    sizes = _components(components)
    if max_components is not None and sizes[0] != "auto":
        raise InputError(
            "--max-components limits a choice. Add --components auto, or leave it out."
        )
    estimator = modelling.estimator(
        n_components=sizes if len(sizes) > 1 else sizes[0],
        max_components=max_components,
        latent_dims=None if latent_dims == "auto" else whole_numbers(latent_dims, "--latent-dims"),
        nu_sharing=nu_sharing and sharing_name(nu_sharing),
    )
    dataset = data.load()
    results.check_room(dataset)
    with progress_line() as update:
        result = fit_dataset(dataset, estimator, callback=lambda p: update(_describe(p)))
    result = results.ruled(with_division_marked(result))
    say_notes(result.model.notes_)
    if save is not None:
        output.save_analysis(save, result, with_data=save_data)
        say(f"Saved the fit to {save}, {'with' if save_data else 'without'} its data.")
    if parameters is not None:
        output.write_table(parameters, output.parameter_tables(result))
        say(f"Wrote the parameters to {parameters}.")
    if script is not None:
        with replacing(script) as file:
            file.write(output.repeat_script(result).encode())
        say(f"Wrote the script to {script}.")
    results.deliver(result, evidence)


def _components(text: str) -> tuple[int | str, ...]:
    first, _, deeper = text.partition(",")
    if first.strip().lower() != "auto":
        return whole_numbers(text, "--components", ", or auto")
    return ("auto", *(whole_numbers(deeper, "--components") if deeper else ()))


def _describe(progress: Progress) -> str:
    phase = f"trying K = {progress.trying}" if progress.trying else progress.phase
    return f"{phase}, iteration {progress.iteration}: {progress.log_likelihood:,.1f}"
