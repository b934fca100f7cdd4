"""A Python script that repeats a result. Users' text enters it only through ``repr``."""

from __future__ import annotations

import re
import textwrap
from dataclasses import asdict
from pathlib import PurePath
from typing import Any

import numpy as np

from rdmm.analysis import FitResult
from rdmm.analysis.names import usual_name
from rdmm.analysis.result import is_scored, member_digests, rule_in_force
from rdmm.data import Dataset, ReadOptions
from rdmm.data.corrections import Log
from rdmm.data.transforms import ASSAY
from rdmm.outliers.rules import DEFAULT_RULE, Rule
from rdmm.plots.saving import file_stem

TABLE_FILE = "data.csv"
FIT_FILE = "fit.rdmm"

_FRAME = '''"""{purpose}: python repeat_fit.py [DATA_FILE]"""

import sys

{imports}

# A console's code page may lack some letters of the results.
if hasattr(sys.stdout, "reconfigure"):
    sys.stdout.reconfigure(errors="replace")

path = sys.argv[1] if len(sys.argv) > 1 else {path!r}
options = ReadOptions({reading})
{steps}
print(*describe_clusters(result), sep="\\n")
write_table("repeated_rows.csv", {{"Rows": row_table(result)}})
'''
_FITTING_IMPORTS = """from rdmm import {models}
from rdmm.analysis import {rule}describe_clusters, fit_dataset
from rdmm.data import {mending}Preparation, ReadOptions, prepare_like, read_table
from rdmm.output import row_table, write_table"""
_FITTING = """preparation = Preparation(
    variables=(
{variables}
    ),
{roles})
{remark}model = {kind}(
{options})
dataset = prepare_like(read_table(path, options), preparation)
{mending}result = fit_dataset(dataset, model)
{naming}{rule}
print("Log-likelihood:", result.model.log_likelihood_)"""
_SCORING_IMPORTS = """from rdmm.analysis import {rule}describe_clusters
from rdmm.data import {mending}ReadOptions
from rdmm.output import open_analysis, row_table, write_table"""
_SCORING = """# Nothing is fitted: the clusters and their names are those of the saved fit.
result = open_analysis({saved!r}).score_file(path, options)
{rule}
print(*result.dataset.notes, sep="\\n")"""
# Written elsewhere in the script, read from the file, or needed only to score another file.
_NOT_AMONG_THE_ROLES = ("variables", "reading", "constants", "detected", "questions", "orders")


def repeat_script(result: FitResult, rule: Rule = DEFAULT_RULE) -> str:
    """Write a Python script that repeats a fit, or the scoring of a new file.

    Data that came from no file are read from ``data.csv``. Rows that the model was not fitted to
    are scored with ``fit.rdmm``, and a fit that was started from another takes its start from it.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers.

    Returns
    -------
    str
        Source code that reads the data's file, fits or scores it, and writes
        ``repeated_rows.csv``.
    """
    rule, from_file = rule_in_force(result, rule), is_from_a_file(result.dataset)
    imported = ruling = ""
    if rule != DEFAULT_RULE:
        kind = type(rule).__name__
        limits = ", ".join(f"{n}={_plain(v)!r}" for n, v in vars(rule).items() if v is not None)
        imported, ruling = f"{kind}, ", f"result = result.with_rule({kind}({limits}))\n"
    if result.corrections != result.dataset.corrections:
        ruling += "# Some of these were decided after the fit, and so did not enter it.\n"
        ruling += f"result = result.with_corrections({_written(result.corrections)})\n"
    if is_scored(result):
        purpose, imports = "Score a file with a saved rdmm fit", _SCORING_IMPORTS
        steps = _SCORING.format(saved=FIT_FILE, rule=ruling)
    else:
        purpose, imports = "Repeat a fit made with rdmm", _FITTING_IMPORTS
        steps = _fitting(result, ruling)
    models = type(result.model).__name__ + (", load" if _has_given_start(result) else "")
    mending = "Correction, " if result.corrections else ""
    mending = "Correction, apply_corrections, " if result.dataset.corrections else mending
    reading = asdict(result.dataset.preparation.reading if from_file else ReadOptions())
    return _FRAME.format(
        purpose=purpose,
        imports=imports.format(models=models, rule=imported, mending=mending),
        path=result.dataset.name if from_file else TABLE_FILE,
        reading=", ".join(
            f"{n}={v!r}" for n, v in reading.items() if v or (v == 0 and v is not False)
        ),
        steps=steps,
    )


def is_from_a_file(dataset: Dataset) -> bool:
    return re.search(r"\.[A-Za-z]\w{1,7}$", dataset.name) is not None


def stem_of(dataset: Dataset) -> str:
    """How the files that are made from it begin."""
    name = dataset.name
    stem = PurePath(name).stem if is_from_a_file(dataset) else name.partition(" (")[0]
    return file_stem(stem) or "data"


def needs_saved_fit(result: FitResult) -> bool:
    return _has_given_start(result) or is_scored(result)


def _has_given_start(result: FitResult) -> bool:
    return not isinstance(result.model.init, str)


def _fitting(result: FitResult, ruling: str) -> str:
    model, preparation = result.model, result.dataset.preparation
    defaults = type(model)().get_params(deep=False)
    options = {
        name: repr(_plain(value))
        for name, value in model.get_params(deep=False).items()
        if name != "init" and _plain(value) != defaults[name]
    }
    if _has_given_start(result):
        options["init"] = f"load({FIT_FILE!r}).start_"
    elif model.init != "auto":
        options["init"] = repr(model.init)
    seeded = isinstance(_plain(model.random_state), int)
    if not seeded:
        options.pop("random_state", None)
    remarks = [] if seeded else ["The fit had no seed, so each run differs a little."]
    if model.stopped_:
        remarks.append("The fit was stopped early. This one runs to its end.")

    roles = {n: v for n, v in vars(preparation).items() if n not in _NOT_AMONG_THE_ROLES and v}
    if preparation.transform != ASSAY:
        del roles["assay_scale"]
    return _FITTING.format(
        variables=textwrap.indent(
            "\n".join(f"{name!r}," for name in preparation.variables), " " * 8
        ),
        roles="".join(f"    {name}={value!r},\n" for name, value in roles.items()),
        remark="".join(f"# {remark}\n" for remark in remarks),
        kind=type(model).__name__,
        options="".join(f"    {name}={value},\n" for name, value in options.items()),
        mending=_mending(result.dataset.corrections),
        naming=_naming(result),
        rule=ruling,
    )


def _mending(log: Log) -> str:
    if not log:
        return ""
    return (
        "# The file stays as it is. A decision applies only where it still has the same values.\n"
        f"dataset = apply_corrections(dataset, {_written(log)})\n"
        'print(*dataset.notes, sep="\\n")\n'
    )


def _written(log: Log) -> str:
    return "[\n" + "".join(f"    {entry!r},\n" for entry in log) + "]"


def _naming(result: FitResult) -> str:
    if not result.cluster_names:
        return ""
    clusters = enumerate(zip(result.cluster_names, member_digests(result), strict=True))
    names = {name: digest for k, (name, digest) in clusters if name != usual_name(k)}
    return (
        "# Clusters can come out in another order, so a name goes only to one with the same rows.\n"
        f"result = result.with_names_by_members({names!r})\n"
    )


def _plain(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    return tuple(map(_plain, value)) if isinstance(value, list | tuple) else value
