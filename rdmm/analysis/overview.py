"""The headline figures of a fit, computed once for the pages, the report and the command line."""

from __future__ import annotations

from typing import Any

import numpy as np

from rdmm.analysis.grouping import group_shares, groups_of, notes_on_fit
from rdmm.analysis.limits import nu_limit
from rdmm.analysis.outliers.cells import open_suspects
from rdmm.analysis.outliers.misfit import describe_misfit
from rdmm.analysis.result import FitResult, beyond_the_line, flagged, once_per_result, suspects_of
from rdmm.analysis.selection.criteria import classification_figures
from rdmm.analysis.summaries import label_agreement
from rdmm.analysis.wording import format_number
from rdmm.data.jacobian import jacobian_shifts
from rdmm.data.wording import listed
from rdmm.model.sharing import DEFAULT_SHARING, NU_SHARINGS
from rdmm.model.suspects.estimates import infer_without
from rdmm.outliers.rules import DEFAULT_RULE, Rule


def fit_summary(result: FitResult, rule: Rule = DEFAULT_RULE) -> dict[str, Any]:
    """The headline figures of a fit, on the result's own rows.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers.

    Returns
    -------
    dict
        What ``rdmm fit --json`` prints: sizes, the architecture, criteria, ν, notes, scores
        against any labels, and under ``misfit`` a warning if the model does not describe the rows.
        The log-likelihood and the criteria are in the table's own units, whatever its transform,
        and take the ``n_suspects`` suspect cells as wrong. ``entropy`` runs from 0 to 1, which
        is certain membership, and ``sabic`` is BIC adjusted for the sample size.
        ``cluster_choice`` holds the evidence, if the number of clusters was chosen, and
        ``cluster_names`` any that were given.
    """
    counts = {"n_outliers": flagged(result, rule), "n_suspects": open_suspects(result)}
    return _summary(result) | {name: int(mask.sum()) for name, mask in counts.items()}


def describe_nu(result: FitResult) -> tuple[str, str]:
    """ν as a number or a range, and what that means in a few words."""
    if not result.parameters.n_features:
        return "–", "no measurements, so no tails"
    nu, limit = result.parameters.nu, nu_limit(result.model)
    ends = [format_number(end, 3 if limit or end >= 100 else 2) for end in (nu.min(), nu.max())]
    return " to ".join(dict.fromkeys(ends)), str(limit or result.parameters.tails.describe())


def nu_by_owner(result: FitResult) -> dict[str, int]:
    """If a fit has several ν, each one's cluster or pathway by name, with a pathway that has it."""
    model, shape = result.model, result.architecture
    sharing = NU_SHARINGS[getattr(model, "nu_sharing", DEFAULT_SHARING)]
    if model.nu_bounds_ is None or (count := sharing.count(shape)) == 1:
        return {}
    names = groups_of(result, "cluster" if count == result.n_clusters else "pathway")[1]
    return dict(zip(names, np.unique(sharing.groups(shape)).tolist(), strict=True))


def describe_each_nu(result: FitResult) -> str:
    """Such as "ν is 4.1 in Cluster 1 and 12 in Cluster 2."; empty if there is only one."""
    nu = result.parameters.nu
    each = [f"{format_number(nu[s], 2)} in {name}" for name, s in nu_by_owner(result).items()]
    return f"ν is {listed(each, 9)}." if each else ""


@once_per_result
def _summary(result: FitResult) -> dict[str, Any]:
    model, shape = result.model, result.architecture
    posterior = infer_without(result.parameters, result.cells, suspects_of(result))
    weights = result.dataset.sample_weight
    summary = {
        "model": type(model).__name__,
        "n_rows": result.n_rows,
        "n_features": result.dataset.n_features,
        "variables": list(result.dataset.variables),
        "n_components": list(shape.n_components),
        "latent_dims": list(shape.latent_dims),
        "n_parameters": model.n_parameters_,
        "log_likelihood": posterior.log_likelihood(weights),
        **{n: posterior.criterion(n, model.n_parameters_, weights) for n in ("bic", "aic", "icl")},
        "nu": result.parameters.nu.tolist() if result.parameters.tails.has_nu else None,
        "n_iter": model.n_iter_,
        "converged": model.converged_,
        "degenerate": model.degenerate_,
        "cluster_sizes": result.cluster_sizes.tolist(),
        "n_outliers": int(beyond_the_line(result).sum()),
        "n_unassigned": int(np.count_nonzero(~result.assigned)),
        "notes": [*result.dataset.notes, *notes_on_fit(result)],
    }
    figures = classification_figures(posterior, model.n_parameters_, weights)
    summary |= {name: figures[name] for name in ("sabic", "entropy")}
    shifts = jacobian_shifts(result.dataset)
    summary |= {name: summary[name] + by for name, by in shifts.items() if name in summary}
    for prefix, found in (
        ("", label_agreement(result)),
        ("pathway_", label_agreement(result, "pathway")),
    ):
        if found is not None:
            summary[f"{prefix}ari"] = found.ari
            summary[f"{prefix}misclassification"] = found.misclassification
    limit = nu_limit(model)
    summary["categories"] = list(result.dataset.categories)
    summary["nu_limit"] = None if limit is None else limit.sentence
    summary["outlier_threshold"] = model.outlier_threshold_
    summary["misfit"] = describe_misfit(result)
    choice = model.cluster_choice_
    summary["cluster_choice"] = choice and {
        "sentence": choice.sentence,
        "runner_up": choice.runner_up,
        "is_close": choice.is_close,
        "limit": choice.limit,
        "candidates": choice.table.astype(object)
        .where(choice.table.notna(), None)
        .to_dict("records"),
    }
    summary["cluster_names"] = list(result.cluster_names) or None
    summary["is_division"] = result.is_division
    summary["cluster_shares"] = group_shares(result).tolist()
    return summary
