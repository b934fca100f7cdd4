"""All that a saved fit holds, as JSON values, so that two releases' readings can be compared."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd

from rdmm.analysis.rules import DEFAULT_RULE
from rdmm.model.parameters import Parameters
from rdmm.output import open_analysis, row_table

_RESULTS = "log_likelihood n_parameters n_iter converged stopped degenerate notes parameters start"
_ROWS_SCORED = 8


def contents(path, table, rule=DEFAULT_RULE):
    """``table`` is a file for the fit to score, if it was saved without its data."""
    saved = open_analysis(path)
    model = saved.model
    result = saved.score_file(table) if saved.dataset is None else saved.result()
    found = {
        "name": saved.name,
        "cluster names": saved.cluster_names,
        "rule": asdict(saved.rule),
        "is division": saved.is_division,
        "kind": type(model).__name__,
        "options": model.get_params(deep=False),
        "variables": getattr(model, "feature_names_in_", None),
        **{name: getattr(model, f"{name}_") for name in _RESULTS.split()},
        "choice": model.cluster_choice_ and asdict(model.cluster_choice_),
        "trace": [len(model.trace_), model.trace_.iloc[[0, -1]]],
        "preparation": saved.preparation and asdict(saved.preparation),
        "data": saved.dataset and [saved.dataset.name, saved.dataset.notes, saved.dataset.n_rows],
        "column sums": np.nansum(result.dataset.values, axis=0),
        "row weights": result.dataset.sample_weight,
        "prior rows": model.prior_rows_,
        "cell law": model.cell_law_ and asdict(model.cell_law_),
        "suspects": np.argwhere(result.suspects),
        "corrections": [
            [*map(asdict, log)] for log in (result.dataset.corrections, saved.corrections)
        ],
        "baseline": saved._baseline and asdict(saved._baseline),
        "cluster sizes": result.cluster_sizes,
        "rows": row_table(result, rule, range(_ROWS_SCORED)),
    }
    return json.loads(json.dumps(found, default=_plain))


def _plain(value):
    if isinstance(value, Parameters):
        return asdict(value)
    if isinstance(value, pd.DataFrame):
        return value.astype(object).where(value.notna(), None).to_dict("list")
    return value.tolist()
