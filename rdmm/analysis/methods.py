"""A paragraph for a paper's methods section. Each sentence is there only if it holds of the fit."""

from __future__ import annotations

from collections.abc import Iterator
from importlib.metadata import version
from numbers import Integral

import numpy as np

from rdmm.analysis.figures import describe_scores
from rdmm.analysis.intervals import N_REFITS, needs_refits, why_no_intervals
from rdmm.analysis.limits import nu_limit
from rdmm.analysis.others.comparison import compare_other_columns
from rdmm.analysis.outliers.reasons import score_line
from rdmm.analysis.overview import describe_nu, fit_summary
from rdmm.analysis.result import FitResult, is_scored
from rdmm.analysis.wording import format_number
from rdmm.data.column_transforms import describe_transforms
from rdmm.data.corrections import CORRECT, GAP, LEAVE_OUT, RIGHT
from rdmm.data.dataset import Dataset, describe_columns
from rdmm.data.transforms import ASSAY, ASSAY_SCALES, AUTO, NO_TRANSFORM, TRANSFORMS
from rdmm.data.wording import counted, listed, named, quoted
from rdmm.fitting.progress import CHOOSING, POLISH
from rdmm.model.sharing import NU_SHARINGS
from rdmm.model.weights import are_counts
from rdmm.outliers.rules import OutlierRule

_BCH, _HOLM = "Bolck, Croon & Hagenaars, 2004", "Holm, 1979"
_DGMM, _RDMM = "Viroli & McLachlan, 2019", "Wu & McLachlan, n.d."
_REFERENCES = {
    _BCH: "Bolck, A., Croon, M., & Hagenaars, J. (2004). Estimating latent structure models with "
    "categorical variables: One-step versus three-step estimators. Political Analysis, 12(1), "
    "3–27.",
    _HOLM: "Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian "
    "Journal of Statistics, 6(2), 65–70.",
    _DGMM: "Viroli, C., & McLachlan, G. J. (2019). Deep Gaussian mixture models. Statistics and "
    "Computing, 29(1), 43–51.",
    _RDMM: "Wu, J., & McLachlan, G. J. (n.d.). Robust deep mixture models. Manuscript.",
}
_ALGORITHMS = {"sem": "stochastic EM", "mcem": "Monte Carlo EM", "em": "exact EM"}
_STARTS = {"kmeans": "k-means", "random": "random", "layerwise": "layer-wise"}
_DECISIONS = {
    CORRECT: ("cell", "corrected"),
    GAP: ("cell", "set to missing"),
    LEAVE_OUT: ("row", "left out"),
    RIGHT: ("queried item", "confirmed as right"),
}


def methods_paragraph(result: FitResult) -> str:
    """Say in prose what was done to this table, for a methods section.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.

    Returns
    -------
    str
        A paragraph on the preparation, corrections, model, number of clusters, seed and version.
        After a blank line come the works that it cites, one to a line.
    """
    parts = (_data(result), _model(result), _estimation(result), _findings(result))
    text = " ".join(sentence for part in parts for sentence in part)
    return "\n".join([text, "", *(entry for key, entry in _REFERENCES.items() if key in text)])


def _data(result: FitResult) -> Iterator[str]:
    dataset, roles = result.dataset, result.dataset.preparation
    n_rows = int(result.assigned.sum())
    rows = counted(n_rows, "row")
    rows = rows if n_rows == result.n_rows else f"{n_rows:,} of the {result.n_rows:,} rows"
    columns = named([*dataset.variables, *dataset.categories], 8)
    did = "classified" if is_scored(result) else "clustered"
    table = quoted(dataset.name, 80)
    yield f"We {did} {rows} of {table} on {describe_columns(dataset)} ({columns})."
    if is_scored(result):
        yield "The model had been fitted to other rows, and was not fitted again."
    if roles.reading.missing:
        yield f"Missing values were marked by {named(roles.reading.missing)}."
    if roles.scales:
        ordered = counted(len(roles.scales), "variable")
        yield f"Ordered answers ({ordered}) were {describe_scores(dataset)}."
    if transforms := _transforms(dataset):
        yield transforms
    if (weights := dataset.sample_weight) is not None:
        kind = "frequencies" if are_counts(weights) else "survey weights, scaled to average 1"
        zeros = f"; the weight was 0 in {counted(int(np.sum(weights == 0)), 'row')}"
        yield f"Rows were weighted by {quoted(roles.weights)}, as {kind}{zeros * (0 in weights)}."
    decided = [
        f"{counted(count, noun)} {'was' if count == 1 else 'were'} {done}"
        for action, (noun, done) in _DECISIONS.items()
        if (count := sum(entry.action == action for entry in dataset.corrections))
    ]
    if decided:
        yield f"Before the analysis, {listed(decided)}."
    if n_gaps := int(np.isnan(result.cells).sum(axis=1) @ result.assigned):
        share = format_number(100 * n_gaps / (n_rows * result.cells.shape[1]), 2)
        yield (
            f"Missing values ({counted(n_gaps, 'cell')}, {share}%) were not imputed: each row "
            "entered the likelihood with the values that it had."
        )


def _transforms(dataset: Dataset) -> str | None:
    roles = dataset.preparation
    if done := describe_transforms(roles, 12):
        return f"We took {done}."
    if roles.transform == ASSAY:
        first = f"Values were taken as {ASSAY_SCALES[roles.assay_scale].formula}, and each"
        first = "Each" if roles.assay_scale == NO_TRANSFORM else first
        return f"{first} row was standardised to mean 0 and standard deviation 1."
    if roles.transform in (NO_TRANSFORM, AUTO):
        return None
    return f"Every measurement was taken as {TRANSFORMS[roles.transform].formula}."


def _model(result: FitResult) -> Iterator[str]:
    model, shape, parameters = result.model, result.architecture, result.parameters
    options = model.get_params(deep=False)
    family = f"a deep Gaussian mixture ({_DGMM})"
    if parameters.tails.has_nu:
        family = f"a robust deep mixture ({_RDMM}), the heavy-tailed form of {family}"
    layers = [
        f"{counted(size, 'component')} with "
        + (counted(factors, "factor") if factors else "no factors")
        for size, factors in zip(shape.n_components, shape.latent_dims, strict=True)
    ]
    if not parameters.n_features:
        yield "We fitted a latent class model, with the categories independent within a cluster."
    else:
        had = f"one layer of {layers[0]}" if shape.depth == 1 else f"{shape.depth} layers: "
        had += ", then ".join(layers) * (shape.depth > 1)
        noise = "full" if parameters.layers[0].has_full_noise else "diagonal"
        is_open = isinstance(options["latent_dims"], str) and shape.latent_dims[0] > 0
        chosen = " The numbers of factors were chosen from the data." * is_open
        yield f"The model was {family}. It had {had}, and {noise} noise covariances.{chosen}"
    if parameters.n_features and parameters.tails.has_nu:
        yield _tails(result)
    if parameters.n_features and parameters.categories is not None:
        yield "Categories were independent of the other columns within a cluster."
    if parameters.categories is not None and result.n_clusters > 1:
        n_differing = int(parameters.categories.differs.sum())
        yield (
            f"By BIC, {n_differing:,} of the {len(result.levels):,} categorical columns had "
            "probabilities that differed between clusters."
        )
    if parameters.n_features and parameters.ties is not None:
        yield "Tied values were treated as imprecise, so that no cluster could form on one value."
    if model.prior_rows_ and parameters.n_features and shape.n_pathways > 1:
        yield (
            f"A prior worth {format_number(model.prior_rows_)} rows in each cluster drew the "
            "covariances towards a common shape."
        )


def _tails(result: FitResult) -> str:
    model, nu = result.model, describe_nu(result)[0]
    if model.nu_bounds_ is None and model.get_params(deep=False).get("nu") is not None:
        return f"Components were Student-t, with the degrees of freedom fixed at ν = {nu}."
    owner = NU_SHARINGS[model.get_params(deep=False)["nu_sharing"]].owner
    shared = f"for each {owner}" if owner else "in common"
    bound = ", at a bound of its range" if nu_limit(model) else ""
    return (
        f"Components were Student-t, with degrees of freedom estimated {shared} (ν = {nu}{bound})."
    )


def _estimation(result: FitResult) -> Iterator[str]:
    model, trace = result.model, result.model.trace_
    options = model.get_params(deep=False)
    if (choice := model.cluster_choice_) and len(choice.scores) > 1:
        close = f"; {choice.runner_up} was a close second" * choice.is_close
        yield (
            f"The number of clusters, {result.n_clusters}, was chosen from 1 to "
            f"{len(choice.scores)} by the gain in BIC of trial mixtures, discounted where the "
            f"density did not fall between clusters{close}."
        )
    else:
        yield f"The number of clusters was set to {result.n_clusters}."
    if result.is_division:
        yield "The rows showed no separate groups, so the clusters divide one population."
    init, runs = options["init"], trace[trace["phase"] != CHOOSING]
    if not isinstance(init, str):
        start = "from a given start"
    elif init in _STARTS:
        start = f"from {counted(runs['start'].nunique(), f'{_STARTS[init]} start')}"
    else:
        start = "from the best of several short runs"
    polish = ", and finished by exact EM" * bool((runs["phase"] == POLISH).any())
    seed = options["random_state"]
    seed = f"random seed {seed}" if isinstance(seed, Integral) else "no recorded seed"
    ending = "converged" if model.converged_ else "ended, without meeting a test of convergence,"
    yield (
        f"The model was estimated by {_ALGORITHMS[options['algorithm']]} {start}{polish} ({seed}). "
        f"It {'was stopped early,' if model.stopped_ else ending} after "
        f"{counted(model.n_iter_, 'iteration')}."
    )
    if model.degenerate_:
        yield "The solution was degenerate."
    if model.cell_law_ is not None:
        count = int(result.suspects.sum())
        found = f"{count:,} {'was' if count == 1 else 'were'} improbable and treated as missing"
        found = found if count else "none was improbable"
        yield f"Each cell was checked against the rest of its row: {found}."


def _findings(result: FitResult) -> Iterator[str]:
    summary, rule = fit_summary(result), result.rule
    entropy = f", entropy {summary['entropy']:.2f}" * (result.n_clusters > 1)
    yield (
        f"Each row was assigned to its most probable cluster (log-likelihood "
        f"{summary['log_likelihood']:,.1f}, {summary['n_parameters']:,} parameters, BIC "
        f"{summary['bic']:,.1f}, sample-size-adjusted BIC {summary['sabic']:,.1f}{entropy})."
    )
    if isinstance(rule, OutlierRule):
        law = "fitted tails" if rule.reference == "tails" else "Gaussian core"
        line = f"whose distance from their cluster had a chance under {rule.level:g} in its {law}"
    else:
        line = f"over {format_number(score_line(result, rule))} times as far out as a typical row"
    yield f"Rows {line} (n = {summary['n_outliers']:,}) were flagged as outliers, and kept."
    if needs_refits(result) and not why_no_intervals(result):
        yield (
            f"The profiles' 95% intervals allow for uncertain membership, by {N_REFITS} weighted "
            "bootstrap refits."
        )
    if n_tested := int(compare_other_columns(result).tests["p_value"].notna().sum()):
        yield (
            f"For {counted(n_tested, 'column')} outside the model, each cluster's mean or shares "
            f"were corrected for classification error by the BCH method ({_BCH}), and differences "
            "were tested on the assigned clusters (means by the larger p-value of Welch's and the "
            "classical F, shares by that of Pearson's and the likelihood-ratio χ²)"
            + f", with Holm's adjustment ({_HOLM})" * (n_tested > 1)
            + "."
        )
    yield f"The software was rdmm {version('rdmm')}."
