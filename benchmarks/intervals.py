"""Do the intervals cover, and do the tests hold their level? python -m benchmarks.intervals [N]

Each design is drawn N times (100), with three clusters of 50, 30 and 20%. The clusters are fitted
with K given, and matched to the true ones by their centres. Beside the fitted columns, "age" and
"gender" follow the true cluster, and six more columns are noise: normal, skewed and categorical.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from benchmarks.timing import print_table
from rdmm import RDMM, analysis
from rdmm.data import Dataset
from rdmm.errors import quietly
from rdmm.model.parameters import Array

SHARES, AGES, WOMEN = np.array([[0.5, 0.3, 0.2], [30, 36, 42], [0.4, 0.6, 0.8]])
_ANSWERS = np.array([[0.8, 0.8, 0.2], [0.8, 0.2, 0.2], [0.2, 0.8, 0.8]])


@dataclass(frozen=True)
class Design:
    """``apart`` is the Mahalanobis distance between any two centres."""

    n: int = 500
    p: int = 6
    apart: float = 3.5
    nu: float = np.inf
    factors: int = 0
    gaps: float = 0.0
    weighted: bool = False
    categories: int = 0


DESIGNS = {
    "Far apart": Design(apart=7),
    "Overlapping": Design(),
    "Much overlap, n = 1,000": Design(n=1000, apart=2.7),
    "Barely apart, n = 2,000": Design(n=2000, apart=2.1),
    "n = 150": Design(n=150, apart=4),
    "n = 10,000": Design(n=10_000, apart=2.7),
    "Heavy tails, ν = 4": Design(nu=4, apart=4),
    "20 correlated columns": Design(p=20, factors=2, apart=4),
    "Far apart, ν = 3": Design(p=3, nu=3, apart=200),
    "100 × 300": Design(n=100, p=300, apart=12),
    "10% gaps": Design(gaps=0.1),
    "Survey weights": Design(n=1000, weighted=True),
    "With 6 categories": Design(p=3, apart=2.5, categories=6),
}


def draw(design: Design, seed: int) -> tuple[Dataset, Array]:
    """A data set, and the clusters' true centres."""
    fixed, rng, n, p = np.random.default_rng(0), np.random.default_rng(seed), design.n, design.p
    loadings = fixed.normal(0, 0.8, (p, design.factors))
    root = np.linalg.cholesky(loadings @ loadings.T + np.eye(p))
    centres = np.linalg.qr(fixed.normal(size=(p, 3)))[0].T * design.apart / np.sqrt(2) @ root.T
    # Under weights, the smallest cluster is sampled four times over.
    weights = np.array([2, 1, 0.5]) if design.weighted else np.ones(3)
    truth = rng.choice(3, n, p=SHARES / weights / (SHARES / weights).sum())
    noise = rng.normal(size=(n, p)) @ root.T
    if np.isfinite(design.nu):
        noise /= np.sqrt(rng.chisquare(design.nu, (n, 1)) / design.nu)
    frame = pd.DataFrame(centres[truth] + noise).add_prefix("x")
    frame = frame.mask(rng.random(frame.shape) < design.gaps)
    answers = [f"q{j}" for j in range(design.categories)]
    for j, name in enumerate(answers):
        frame[name] = np.where(rng.random(n) < _ANSWERS[truth, j % 3], "yes", "no")
    others = {
        "age": rng.normal(AGES[truth], 10),
        "gender": np.where(rng.random(n) < WOMEN[truth], "woman", "man"),
        **{f"normal {j}": rng.normal(size=n) for j in "ab"},
        **{f"skewed {j}": rng.lognormal(size=n) for j in "ab"},
        "even": rng.choice(list("abc"), n),
        "rare": rng.choice(list("abcd"), n, p=[0.8, 0.16, 0.03, 0.01]),
    }
    roles: dict[str, object] = {"ignore": list(others), "categories": answers or "none"}
    if design.weighted:
        frame["w"], roles["weights"] = weights[truth] * rng.uniform(0.5, 1.5, n), "w"
    return Dataset.from_frame(frame.assign(**others), "drawn", **roles), centres


def trial(design: Design, seed: int) -> dict[str, float]:
    dataset, centres = draw(design, seed)
    with quietly():
        result = analysis.fit_dataset(dataset, RDMM(3, random_state=seed))
    true = linear_sum_assignment(cdist(result.model.means_, centres))[1]
    profile, others = analysis.profile_table(result), analysis.compare_other_columns(result)

    def covers(lines: pd.DataFrame, values: Array) -> float:
        low, high = (lines[end].to_numpy().reshape(-1, 3) for end in ("low", "high"))
        return float(np.mean((low <= values) & (values <= high))) if len(lines) else np.nan

    answers = _ANSWERS[true].T[np.arange(design.categories) % 3]
    age, women = (
        others.estimates.query("variable == 'age'"),
        others.estimates.query("level == 'woman'"),
    )
    assigned = [
        np.average(dataset.table["age"], weights=(result.clusters == k) * _weights(dataset))
        for k in range(3)
    ]
    noise = others.tests[~others.tests["variable"].isin(["age", "gender"])]
    contrast = true - 1
    return {
        "Entropy": analysis.fit_summary(result)["entropy"],
        "Centres": covers(profile.query("kind == 'centre'"), centres[true].T),
        "Shares": covers(profile.query("kind == 'share'"), SHARES[true]),
        "Answers": covers(profile.query("level == 'yes'"), answers),
        "Age": covers(age, AGES[true]),
        "Gender": covers(women, WOMEN[true]),
        "Age gap found: BCH": age["estimate"] @ contrast / np.ptp(AGES),
        "uncorrected": assigned @ contrast / np.ptp(AGES),
        "Noise with p < 0.05": (noise["p_value"] < 0.05).mean(),
        "Any noise differs": noise["differs"].any(),
    }


def _weights(dataset: Dataset) -> Array | float:
    return 1.0 if dataset.sample_weight is None else dataset.sample_weight


def summarise(name: str, n_draws: int) -> pd.Series:
    trials = Parallel(-1)(delayed(trial)(DESIGNS[name], seed + 1) for seed in range(n_draws))
    means = pd.DataFrame(trials, dtype=float).mean()
    shown = means.map("{:.1%}".format, na_action="ignore").fillna("")
    shown["Entropy"] = f"{means['Entropy']:.2f}"
    return shown


if __name__ == "__main__":
    n_draws = int(sys.argv[1]) if sys.argv[1:] else 100
    print_table(
        ["Design", *trial(DESIGNS["Far apart"], 0)],
        ([name, *summarise(name, n_draws)] for name in DESIGNS),
    )
