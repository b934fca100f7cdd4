"""A Python script that repeats a fit. Users' text enters it only through ``repr``."""

from __future__ import annotations

import re
import textwrap
from dataclasses import asdict
from typing import Any

import numpy as np

from rdmm.analysis import FitResult
from rdmm.analysis.result import rule_in_force
from rdmm.analysis.rules import DEFAULT_RULE, Rule
from rdmm.data import Dataset, ReadOptions
from rdmm.data.transforms import ASSAY

TABLE_FILE = "data.csv"
FIT_FILE = "fit.rdmm"

_TEMPLATE = '''"""Repeat a fit made with rdmm: python repeat_fit.py [DATA_FILE]"""

import sys

from rdmm import {imports}
from rdmm.analysis import {from_analysis}
from rdmm.data import Preparation, ReadOptions, prepare_like, read_table
from rdmm.output import row_table, write_table

# A console's code page may lack some letters of the results.
if hasattr(sys.stdout, "reconfigure"):
    sys.stdout.reconfigure(errors="replace")

path = sys.argv[1] if len(sys.argv) > 1 else {path!r}
table = read_table(path, ReadOptions({reading}))
preparation = Preparation(
    variables=(
{variables}
    ),
{roles})
{remark}model = {kind}(
{options})
result = fit_dataset(prepare_like(table, preparation), model)
{naming}
print("Log-likelihood:", result.model.log_likelihood_)
print(*describe_clusters(result), sep="\\n")
write_table("repeated_rows.csv", {{"Rows": row_table(result{rule})}})
'''


def repeat_script(result: FitResult, rule: Rule = DEFAULT_RULE) -> str:
    """Write a Python script that repeats a fit.

    Data that came from no file are read from ``data.csv``. A fit that was started from another
    takes its start from ``fit.rdmm``.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers.

    Returns
    -------
    str
        Source code that reads the data's file, fits it again and writes ``repeated_rows.csv``.
    """
    model, preparation = result.model, result.dataset.preparation
    kind, defaults = type(model).__name__, type(model)().get_params(deep=False)
    options = {
        name: repr(_plain(value))
        for name, value in model.get_params(deep=False).items()
        if name != "init" and _plain(value) != defaults[name]
    }
    if needs_saved_start(result):
        options["init"] = f"load({FIT_FILE!r}).start_"
    elif model.init != "auto":
        options["init"] = repr(model.init)
    seeded = isinstance(_plain(model.random_state), int)
    if not seeded:
        options.pop("random_state", None)
    remarks = [] if seeded else ["The fit had no seed, so each run differs a little."]
    if model.stopped_:
        remarks.append("The fit was stopped early. This one runs to its end.")

    from_file = is_from_a_file(result.dataset)
    reading = asdict(preparation.reading if from_file else ReadOptions())
    roles = {n: v for n, v in vars(preparation).items() if n not in ("variables", "reading") and v}
    if preparation.transform != ASSAY:
        del roles["assay_scale"]
    rule = rule_in_force(result, rule)
    is_default, kind_of_rule = rule == DEFAULT_RULE, type(rule).__name__
    limits = ", ".join(f"{n}={_plain(v)!r}" for n, v in vars(rule).items() if v is not None)
    return _TEMPLATE.format(
        from_analysis=f"{'' if is_default else f'{kind_of_rule}, '}describe_clusters, fit_dataset",
        rule="" if is_default else f", {kind_of_rule}({limits})",
        imports=f"{kind}, load" if needs_saved_start(result) else kind,
        path=result.dataset.name if from_file else TABLE_FILE,
        reading=", ".join(
            f"{n}={v!r}" for n, v in reading.items() if v or (v == 0 and v is not False)
        ),
        variables=textwrap.indent(
            "\n".join(f"{name!r}," for name in preparation.variables), " " * 8
        ),
        roles="".join(f"    {name}={value!r},\n" for name, value in roles.items()),
        remark="".join(f"# {remark}\n" for remark in remarks),
        naming=_naming(result, is_exact=not remarks),
        kind=kind,
        options="".join(f"    {name}={value},\n" for name, value in options.items()),
    )


def _naming(result: FitResult, is_exact: bool) -> str:
    if not result.cluster_names:
        return ""
    line = f"result = result.with_cluster_names({list(result.cluster_names)!r})\n"
    return line if is_exact else f"# This run may find other clusters. If not, name them:\n# {line}"


def is_from_a_file(dataset: Dataset) -> bool:
    return re.search(r"\.[A-Za-z]\w{1,7}$", dataset.name) is not None


def needs_saved_start(result: FitResult) -> bool:
    return not isinstance(result.model.init, str)


def _plain(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    return tuple(map(_plain, value)) if isinstance(value, list | tuple) else value
