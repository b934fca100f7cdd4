"""A study in a few figures: our default RDMM's beside the paper's, each with its uncertainty."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from rdmm.studies.experiments import CASES, METHODS, SIMULATIONS
from rdmm.studies.results import StudyResults
from rdmm.studies.tables import AUTOMATIC, BY_ARI, BY_BIC, PAPER, case_choices, simulation_summary

_MEASURES = {
    "cluster_ari": "Finding the clusters (ARI)",
    "pathway_ari": "Finding the pathways (ARI)",
}
_CHOICES = {
    AUTOMATIC: "Ours, chosen automatically",
    BY_BIC: "Ours, chosen by BIC",
    BY_ARI: "Ours, chosen by the labels",
}


@dataclass(frozen=True)
class Headline:
    """What is measured, its figure, and a line that puts the figure in context."""

    title: str
    figure: str
    context: str

    def __str__(self) -> str:
        return f"{self.title}: {self.figure}. {self.context}."


def headlines(results: StudyResults, study: str) -> list[Headline]:
    """One study's figures, as far as the results reach."""
    return (_of_simulation if study in SIMULATIONS else _of_case)(results, study)


def about_nu(study: str) -> str | None:
    """Why our ν differs from the one that the paper reports."""
    if study != "chowdary":
        return None
    return (
        "The paper's ν on Chowdary is 2.05, its lower bound, and the plain algorithm ends there "
        "too. With 182 genes for 104 tumours, tails that heavy let a cluster fit a few tumours "
        "exactly and give the rest almost no weight. Our defaults hold ν above the level at which "
        "that pays, so ours may understate the tails, and neither figure measures them."
    )


def how_to_read(study: str) -> str:
    if study in SIMULATIONS:
        return (
            "The RDMM with our defaults. Each figure and its ± standard error are averaged over "
            f"the values of {SIMULATIONS[study].symbol}. An ARI of 1 is perfect, and 0 is chance."
        )
    return (
        "The RDMM, with its architecture chosen in each way. In brackets is a 95% interval for the "
        "share of such rows that it would misplace."
    )


def _of_simulation(results: StudyResults, study: str) -> list[Headline]:
    summary = simulation_summary(results, study).query("model == 'RDMM'")
    reached = summary.loc[summary["source"] == METHODS["default"], "condition"]
    if reached.empty:
        return []
    summary = summary[summary["condition"].isin(reached)]
    # Conditions share their seeds, so their errors are averaged and not taken as independent.
    summary = summary.assign(error=summary["sd"] / np.sqrt(summary["replications"]))
    measures = dict(_MEASURES)
    if SIMULATIONS[study].symbol == "ν":
        measures["nu"] = "Estimated ν less the true ν"
        summary["mean"] -= summary["condition"].where(summary["measure"] == "nu", 0)
    means = summary.groupby(["source", "measure"])[["mean", "error"]].mean()

    def figure(source: str, measure: str) -> str:
        mean, error = means.loc[source, measure]
        text = f"{mean:+.3f}" if measure == "nu" else f"{mean:.3f}"
        return text if pd.isna(error) else f"{text} ± {error:.3f}"

    return [
        Headline(title, figure(METHODS["default"], name), f"The paper: {figure(PAPER, name)}")
        for name, title in measures.items()
    ]


def _of_case(results: StudyResults, study: str) -> list[Headline]:
    choices, n_rows = case_choices(results, study).query("model == 'RDMM'"), CASES[study].n_rows

    def headline(title: str, choice: pd.Series) -> Headline:
        wrong = round(choice["error"] * n_rows)
        low, high = binomtest(wrong, n_rows).proportion_ci()
        misplaced = f"{wrong} of {n_rows} misplaced ({100 * low:.0f}–{high:.0%})"
        return Headline(title, f"ARI {choice['ari']:.3f}", misplaced)

    ours, paper = (choices[choices["source"] == name] for name in (METHODS["default"], PAPER))
    return [
        *(headline(_CHOICES[choice["chosen"]], choice) for _, choice in ours.iterrows()),
        headline("The paper's, by the labels", paper.iloc[0]),
    ]
