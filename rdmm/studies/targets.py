"""Whether our default RDMM does as well as the paper's."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from rdmm.studies.experiments import METHODS, SIMULATIONS
from rdmm.studies.results import StudyResults
from rdmm.studies.tables import AUTOMATIC, BY_ARI, BY_BIC, PAPER, case_choices, simulation_summary

_CLUSTER_ARI_MARGIN = 0.003
_NU_MARGIN = 0.06


@dataclass(frozen=True)
class Target:
    """What is measured, our figure in words, what it should be, and whether it is."""

    measure: str
    found: str
    wanted: str
    met: bool

    def __str__(self) -> str:
        verdict = "Met" if self.met else "Missed"
        return f"{verdict}. {self.measure}: {self.found} (wanted: {self.wanted})."


def check_targets(results: StudyResults, study: str) -> list[Target]:
    """One study's targets, as far as the results reach."""
    if study in SIMULATIONS:
        return _simulation_targets(results, study)
    return _case_targets(results, study)


def _simulation_targets(results: StudyResults, study: str) -> list[Target]:
    summary = simulation_summary(results, study).query("model == 'RDMM'")
    means = summary.pivot(index="condition", columns=["source", "measure"], values="mean")
    if METHODS["default"] not in means:
        return []
    ours = means[METHODS["default"]].dropna()
    gain = ours - means[PAPER].loc[ours.index]
    targets = [
        Target(
            "Pathway ARI against the paper's",
            _signed_range(gain["pathway_ari"]),
            "above it in every condition",
            bool(gain["pathway_ari"].min() > 0),
        ),
        Target(
            "First-layer ARI against the paper's",
            _signed_range(gain["cluster_ari"]),
            f"never more than {_CLUSTER_ARI_MARGIN} below it",
            bool(gain["cluster_ari"].min() >= -_CLUSTER_ARI_MARGIN),
        ),
    ]
    if SIMULATIONS[study].symbol == "ν":
        bias = ours["nu"] - ours.index
        met = bool(bias.abs().max() <= _NU_MARGIN)
        wanted = f"within {_NU_MARGIN} of it"
        targets.append(Target("Estimated ν against the truth", _signed_range(bias), wanted, met))
    return targets


def _case_targets(results: StudyResults, study: str) -> list[Target]:
    choices = case_choices(results, study).query("model == 'RDMM'")
    goal = float(choices.loc[choices["source"] == PAPER, "ari"].iloc[0])
    ours = choices[choices["source"] == METHODS["default"]].set_index("chosen")["ari"]
    names = {
        AUTOMATIC: "ARI given only the number of clusters",
        BY_BIC: "ARI of the best BIC",
        BY_ARI: "Best ARI in the grid",
    }
    wanted = f"at least the paper's {goal:.4f}, chosen with the labels"
    return [
        Target(names[rule], f"{ari:.4f}", wanted, round(ari, 4) >= goal)
        for rule, ari in ours.items()
    ]


def _signed_range(values: pd.Series) -> str:
    return f"{values.min():+.3f} to {values.max():+.3f}"
