"""Our results beside the paper's."""

from __future__ import annotations

import pandas as pd

from rdmm.studies.experiments import CASES, METHODS, MODELS, SIMULATIONS
from rdmm.studies.published import published
from rdmm.studies.results import StudyResults

PAPER = "paper"
SOURCES = (PAPER, METHODS["plain"], METHODS["default"])
MEASURES = {
    "cluster_ari": "First-layer ARI",
    "cluster_error": "First-layer misclassification",
    "pathway_ari": "Pathway ARI",
    "pathway_error": "Pathway misclassification",
    "nu": "Estimated ν",
}
# Each column of the real data's tables, with its heading and its decimals.
HEADINGS = {
    "model": ("Model", None),
    "source": ("Fitted by", None),
    "chosen": ("Chosen", None),
    "architecture": ("Architecture", None),
    "ari": ("ARI", 4),
    "error": ("Misclassified", 4),
    "nu": ("ν", 2),
    "flag": ("Flag", None),
    "bic": ("BIC", 0),
    "bic_paper_sign": ("BIC, paper's sign", 0),
    "paper_bic": ("Paper: BIC", 0),
    "paper_ari": ("Paper: ARI", 4),
    "paper_error": ("Paper: misclassified", 4),
}
AUTOMATIC = "no labels: only the number of clusters given"
BY_BIC = "no labels: best BIC in the grid"
BY_ARI = "with labels: best ARI in the grid"

_PAPER_REPLICATIONS = 500


def simulation_summary(results: StudyResults, study: str) -> pd.DataFrame:
    """Sum up a simulation's replications, beside the paper's.

    Parameters
    ----------
    results : StudyResults
        From `reproduce` or `stored_results`.
    study : {"simulation-1", "simulation-2"}
        Which.

    Returns
    -------
    DataFrame with a row for each condition, model, source and measure
        Those four columns, then ``mean``, ``sd`` and ``replications``.
    """
    fits = results.tables[study]
    long = fits.assign(source=fits["method"].map(METHODS)).melt(
        ["condition", "model", "source"], list(MEASURES), var_name="measure"
    )
    keys = ["condition", "model", "source", "measure"]
    ours = long.dropna().groupby(keys)["value"].agg(mean="mean", sd="std", replications="size")
    paper = published("simulations").query("study == @study")
    paper = paper.assign(source=PAPER, replications=_PAPER_REPLICATIONS).set_index(keys)
    return pd.concat([paper[ours.columns], ours]).sort_index().reset_index()


def simulation_table(results: StudyResults, study: str, measure: str) -> pd.DataFrame:
    """One measure of a simulation, as text.

    Parameters
    ----------
    results : StudyResults
        From `reproduce` or `stored_results`.
    study : {"simulation-1", "simulation-2"}
        Which.
    measure : {"cluster_ari", "cluster_error", "pathway_ari", "pathway_error", "nu"}
        What the cells hold.

    Returns
    -------
    DataFrame with a row for each condition
        A column of "mean (sd)" for each model and source.
    """
    summary = simulation_summary(results, study).query("measure == @measure")
    text = [
        f"{mean:.3f}" if pd.isna(sd) else f"{mean:.3f} ({sd:.3f})"
        for mean, sd in zip(summary["mean"], summary["sd"], strict=True)
    ]
    named = summary.assign(text=text, column=summary["model"] + ", " + summary["source"])
    table = named.pivot(index="condition", columns="column", values="text")
    order = [f"{model}, {source}" for model in reversed(MODELS) for source in SOURCES]
    table = table[[name for name in order if name in table]].fillna("")
    table.index = pd.Index([f"{value:g}" for value in table.index], name=SIMULATIONS[study].symbol)
    return table.rename_axis(columns=None).reset_index()


def case_choices(results: StudyResults, study: str) -> pd.DataFrame:
    """What each way of choosing an architecture picks, with the paper's own choices last.

    Only `BY_ARI`, the paper's protocol, looks at the labels. With our defaults a degenerate fit is
    never chosen. The published algorithm makes no such check.

    Parameters
    ----------
    results : StudyResults
        From `reproduce` or `stored_results`.
    study : {"chowdary", "wine"}
        Which.

    Returns
    -------
    DataFrame with a row for each model, source and way of choosing
        ``model``, ``source``, ``chosen``, ``architecture``, ``ari``, ``error`` and ``nu``.
    """
    fits = results.tables[study]
    is_refused = (fits["flag"] == "degenerate") & (fits["method"] == "default")
    usable = fits[~is_refused & (fits["flag"] != "failed")]
    rows = []
    for model in reversed(MODELS):
        for method, source in METHODS.items():
            own = usable[(usable["model"] == model) & (usable["method"] == method)]
            # As in a search, a sound fit comes before one with an empty or duplicate component.
            grid = own[own["in_grid"]].assign(flagged=own["flag"] != "")
            orders = {
                AUTOMATIC: own[~own["in_grid"]],
                BY_BIC: grid.sort_values(["flagged", "bic"]),
                BY_ARI: grid.sort_values(["ari", "flagged", "bic"], ascending=[False, True, True]),
            }
            rows += [
                ordered.iloc[0].to_dict() | {"source": source, "chosen": rule}
                for rule, ordered in orders.items()
                if len(ordered)
            ]
    paper = published("best").query("study == @study").iloc[::-1].fillna({"architecture": ""})
    rows += paper.assign(source=PAPER, chosen=BY_ARI).query(f"model in {MODELS}").to_dict("records")
    return pd.DataFrame(
        rows, columns=["model", "source", "chosen", "architecture", "ari", "error", "nu"]
    )


def case_grid(results: StudyResults, study: str, method: str = "default") -> pd.DataFrame:
    """Every fit of a real data set, with the paper's figures where it gives them.

    Parameters
    ----------
    results : StudyResults
        From `reproduce` or `stored_results`.
    study : {"chowdary", "wine"}
        Which.
    method : {"default", "plain"}, default="default"
        Our defaults, or the published algorithm.

    Returns
    -------
    DataFrame with a row for each architecture and model
        ``bic`` is better when lower. ``bic_paper_sign`` is its negative, which the paper reports.
    """
    fits, case = results.tables[study], CASES[study]
    shapes = pd.DataFrame(case.shapes, columns=["k2", "r1", "r2"])
    shapes.insert(0, "architecture", [str(shape) for shape in case.architectures])
    columns = ["architecture", "model", "ari", "error", "nu", "flag", "bic"]
    ours = fits[fits["in_grid"] & (fits["method"] == method)].reindex(columns=columns)
    grid = shapes.merge(ours.assign(bic_paper_sign=-ours["bic"]))
    if study != "chowdary":
        return grid
    figures = {name: f"paper_{name}" for name in ("bic", "ari", "error")}
    return grid.merge(published("chowdary").rename(columns=figures))


def other_methods(study: str) -> pd.DataFrame:
    """The scores that the paper quotes for methods other than the two deep mixtures."""
    table = published("best").query(f"study == @study and model not in {MODELS}")
    return table[["model", "ari", "error"]].reset_index(drop=True)
