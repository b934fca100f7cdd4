"""What a program can be written against: names, signatures, flags, keys, columns and routes."""

import dataclasses
import inspect
import io
import json
import re
from contextlib import redirect_stderr, redirect_stdout, suppress
from importlib import import_module
from pathlib import Path

import pandas as pd
from typer.main import get_command

import rdmm
from rdmm import analysis, cli, output, studies
from rdmm.cli.program import build
from rdmm.data import EXAMPLES, designs

PACKAGES = ("", ".estimator", ".data", ".analysis", ".plots", ".output", ".studies", ".parallel")
# Not exported by a package, but named in the docs, handed to callers, or held in a pickled model.
ALSO_PUBLIC = (
    "rdmm.cli.main",
    "rdmm.data.designs.Simulation",
    "rdmm.data.designs.simulation_1",
    "rdmm.data.designs.simulation_2",
    "rdmm.data.roles.suggest_roles",
    "rdmm.estimator.models.DGMM",
    "rdmm.estimator.models.RDMM",
    "rdmm.fitting.choice.evidence.ClusterChoice",
    "rdmm.fitting.progress.Progress",
    "rdmm.model.moments.PathwayDistributions",
    "rdmm.model.parameters.Architecture",
    "rdmm.model.parameters.Layer",
    "rdmm.model.parameters.Parameters",
)


def public_objects():
    """Every public object, by the path that imports it."""
    packages = [import_module(f"rdmm{package}") for package in PACKAGES]
    paths = [f"{package.__name__}.{name}" for package in packages for name in package.__all__]
    found = {}
    for path in [*paths, *ALSO_PUBLIC]:
        module, _, name = path.rpartition(".")
        found[path] = getattr(import_module(module), name)
    return found


def own_members(cls):
    """A class's public methods and properties, less those that it inherits from a library."""
    fields = getattr(cls, "__dataclass_fields__", ())
    return {
        name: inspect.getattr_static(cls, name)
        for base in cls.__mro__
        if base.__module__.startswith("rdmm.")
        for name in vars(base)
        if not name.startswith("_") and name not in fields and not name.endswith("_request")
    }


def signatures():
    """Each name's parameters as text. Whatever is not called has none."""
    found, described = {}, set()
    for path, item in public_objects().items():
        is_ours = getattr(item, "__module__", "").startswith("rdmm.")
        if not is_ours or item in described or path.endswith(("Error", "Warning")):
            found[path] = ""
            continue
        described.add(item)
        found[path] = _parameters(item)
        for name in own_members(item) if inspect.isclass(item) else ():
            member = getattr(item, name)
            found[f"{path}.{name}"] = _parameters(member) if callable(member) else ""
    return found


def _parameters(function):
    """Such as "self; X; y=None; *callback=None". A star marks one given only by keyword."""
    words = []
    for parameter in inspect.signature(function).parameters.values():
        stars = {parameter.KEYWORD_ONLY: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        default = parameter.default
        is_literal = isinstance(default, int | float | str | tuple | None)
        value = "" if default is parameter.empty else f"={default!r}" if is_literal else "=…"
        words.append(f"{stars}{parameter.name}{value}")
    return "; ".join(words)


def flags():
    """By command: every spelling of each option with its default, and each of its choices."""
    program = get_command(build())
    found = {}
    for name, command in {"rdmm": program, **program.commands}.items():
        found[name] = []
        for option in command.params:
            default = getattr(option.default, "value", option.default)
            is_literal = isinstance(default, int | float | str)
            found[name] += [f"{flag}={default}" if is_literal else flag for flag in option.opts]
            found[name] += option.secondary_opts
            usage = option.get_help_record(command.context_class(command))[0]
            choices = re.findall(r"(?<=[<\[|])[a-z]\w*(?=\|)|(?<=\|)[a-z]\w*", usage)
            found[name] += [f"{option.opts[0]} {choice}" for choice in choices]
    return found


def command(*words):
    """What the command prints as its result."""
    printed = io.StringIO()
    with redirect_stdout(printed), redirect_stderr(io.StringIO()), suppress(SystemExit):
        cli.main([str(word) for word in words])
    return printed.getvalue()


def keys_and_columns(folder):
    """The keys of each JSON result, and the columns of each table that is written or returned."""
    table, saved, rows, book, cells = (
        folder / name for name in ("t.csv", "f.rdmm", "rows.csv", "book.xlsx", "cells.csv")
    )
    command("simulate", "--epsilon", 0.1, "--rows", 500, "--out", table)
    quick = ["--algorithm", "em", "--n-init", 1, "--json"]
    files = ["--save", saved, "--out", rows, "--parameters", book]
    fitted = json.loads(command("fit", table, "-k", "2,2", "--latent-dims", "2,1", *quick, *files))
    grid = ["-k", 2, "--folds", 0, "--jobs", 1, "--out", cells]
    selected = json.loads(command("select", table, *grid, *quick))
    found = {
        "simulate": pd.read_csv(table),
        "fit --json": fitted,
        "fit --out": pd.read_csv(rows).iloc[:, pd.read_csv(table).shape[1] :],
        "predict --json": json.loads(command("predict", saved, table, "--json")),
        "select --json": selected,
        "select --json: best": selected["best"],
        "select --out": pd.read_csv(cells),
        "fit --parameters": (sheets := pd.read_excel(book, sheet_name=None)),
        **{f"fit --parameters: {name}": sheet for name, sheet in sheets.items()},
        **_returned_tables(output.open_analysis(saved).result()),
    }
    return {name: list(keys) for name, keys in found.items()}


def _returned_tables(result):
    explanation, comparison = analysis.explain_row(result, 0), analysis.compare_fits(result, result)
    stability = analysis.bootstrap_stability(result.model, result.dataset.values, 2, n_jobs=1)
    stored = studies.stored_results()
    return {
        "fitted attributes": sorted(name for name in vars(result.model) if name.endswith("_")),
        "trace_": result.model.trace_,
        "EXAMPLES": EXAMPLES,
        "an example": [field.name for field in dataclasses.fields(EXAMPLES["iris"])],
        "Simulation.to_dataset": designs.simulation_1(n=1).to_dataset().table,
        "tail_table": analysis.tail_table(result.dataset),
        "outlier_table": analysis.outlier_table(result),
        "pathway_table": analysis.pathway_table(result),
        "Explanation.variables": explanation.variables,
        "Explanation.layers": explanation.layers,
        "Comparison.scores": comparison.scores().T,
        "Comparison.changed_rows": comparison.changed_rows(),
        "Stability.cluster_table": stability.cluster_table(),
        "Stability.row_table": stability.row_table(),
        "Stability.nu_interval": stability.nu_interval(),
        "simulation_summary": studies.simulation_summary(stored, "simulation-1"),
        "simulation_table": studies.simulation_table(stored, "simulation-1", "cluster_ari"),
        "case_choices": studies.case_choices(stored, "chowdary"),
        "case_grid": studies.case_grid(stored, "chowdary"),
    }


def routes_and_variables():
    """The dashboard's addresses, and the environment variables that the package reads."""
    package = Path(rdmm.__file__).parent
    source = "".join(path.read_text(encoding="utf-8") for path in package.rglob("*.py"))
    return {
        "routes": sorted(page.stem for page in (package.parent / "pages").glob("*.py")),
        "variables": sorted(set(re.findall(r'"(RDMM_[A-Z_]+)"', source))),
    }
