"""The default fit on 160 random tables, few and wide rows included: python -m benchmarks.generated

Each has 2 to 4 unequal clusters, 10 to 400 variables, ν of 3, 8 or 50, and factors that spread
the rows about as much as the clusters do.
"""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.preprocessing import scale

from benchmarks.peers import CLUSTERERS, peer_clusters
from benchmarks.timing import print_table
from rdmm import RDMM
from rdmm.analysis import adjusted_rand_index
from rdmm.model.parameters import Array

N_TABLES = 160


def draw(seed: int) -> tuple[Array, Array, int]:
    """The values, the true clusters, and how many those are."""
    rng = np.random.default_rng([1, seed])
    choices = ((60, 120, 300), (10, 30, 150, 400), (1, 3, 5), (2, 2, 3, 4), (3, 8, 50))
    n, p, n_factors, k, nu = (int(rng.choice(values)) for values in choices)
    labels = rng.choice(k, n, p=rng.dirichlet(np.full(k, 8.0)))
    centres = rng.normal(size=(k, p)) * rng.choice([0.6, 1]) * max(1, 4.5 / np.sqrt(p))
    loadings = rng.normal(size=(k, n_factors, p))[labels * rng.integers(2)] * rng.choice([0.5, 1])
    spread = np.einsum("nq,nqp->np", rng.normal(size=(n, n_factors)), loadings)
    spread += 0.7 * rng.normal(size=(n, p))
    return scale(centres[labels] + spread / np.sqrt(rng.chisquare(nu, (n, 1)) / nu)), labels, k


def score(seed: int) -> dict[str, float]:
    warnings.simplefilter("ignore")
    values, labels, k = draw(seed)
    found = {"rdmm": RDMM(k, random_state=0).fit_predict(values)}
    found |= {peer: peer_clusters(peer, values, k, 0) for peer in CLUSTERERS}
    return {
        "Rows": len(values),
        **{tool: adjusted_rand_index(labels, found[tool]) for tool in found},
    }


if __name__ == "__main__":
    table = pd.DataFrame(Parallel(-1)(delayed(score)(seed) for seed in range(N_TABLES)))
    print_table(list(table), table.groupby("Rows").mean().map("{:.2f}".format).itertuples())
