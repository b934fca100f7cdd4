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
    "cluster_ari": (
        "Finding the clusters (ARI)",
        "How well the clusters found match the two that the rows were drawn from.",
    ),
    "pathway_ari": (
        "Finding the pathways (ARI)",
        "The same for the two subgroups inside each cluster, which are harder to find.",
    ),
}
_OF_NU = (
    "Estimated ν less the true ν",
    "ν says how heavy the tails are. Near 0, the fit has measured them rightly.",
)
_CHOICES = {
    AUTOMATIC: (
        "Ours, chosen automatically",
        "What you get by giving the number of clusters and pressing Fit.",
    ),
    BY_BIC: (
        "Ours, chosen by BIC",
        "Of all the model sizes tried, the one that Search would pick, without the true classes.",
    ),
    BY_ARI: (
        "Ours, chosen by the labels",
        "The size that matches the true classes best: a best case, which needs the answer.",
    ),
}
_OF_THE_PAPER = (
    "The paper's, by the labels",
    "The published result, picked in that same way. Compare it with the card before.",
)


@dataclass(frozen=True)
class Headline:
    """What is measured, its figure, a line that puts the figure in context, and what it means."""

    title: str
    figure: str
    context: str
    meaning: str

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
    ari = "ARI scores the match with the true groups: 1 is perfect, and 0 is chance."
    if study in SIMULATIONS:
        levels = "weight of the tails" if SIMULATIONS[study].symbol == "ν" else "share of noise"
        return (
            f"{ari} Each figure is the robust model's (RDMM) with our defaults, ± its standard "
            f"error, averaged over every {levels} below."
        )
    return (
        f"{ari} All figures are the robust model's (RDMM). In brackets is a 95% interval for the "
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
        measures["nu"] = _OF_NU
        summary["mean"] -= summary["condition"].where(summary["measure"] == "nu", 0)
    means = summary.groupby(["source", "measure"])[["mean", "error"]].mean()

    def figure(source: str, measure: str) -> str:
        mean, error = means.loc[source, measure]
        text = f"{mean:+.3f}" if measure == "nu" else f"{mean:.3f}"
        return text if pd.isna(error) else f"{text} ± {error:.3f}"

    return [
        Headline(
            title, figure(METHODS["default"], name), f"The paper: {figure(PAPER, name)}", meaning
        )
        for name, (title, meaning) in measures.items()
    ]


def _of_case(results: StudyResults, study: str) -> list[Headline]:
    choices, n_rows = case_choices(results, study).query("model == 'RDMM'"), CASES[study].n_rows

    def headline(words: tuple[str, str], choice: pd.Series) -> Headline:
        wrong = round(choice["error"] * n_rows)
        low, high = binomtest(wrong, n_rows).proportion_ci()
        misplaced = f"{wrong} of {n_rows} misplaced ({100 * low:.0f}–{high:.0%})"
        return Headline(words[0], f"ARI {choice['ari']:.3f}", misplaced, words[1])

    ours, paper = (choices[choices["source"] == name] for name in (METHODS["default"], PAPER))
    return [
        *(headline(_CHOICES[choice["chosen"]], choice) for _, choice in ours.iterrows()),
        headline(_OF_THE_PAPER, paper.iloc[0]),
    ]
