"""One table of evidence on the number of clusters, and why Auto may differ from a criterion."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from scipy.special import entr

from rdmm.data.wording import counted
from rdmm.fitting.choice.evidence import ClusterChoice, can_win, objection_to
from rdmm.model.inference import RowPosterior
from rdmm.model.parameters import Array

# Each column's heading, format and meaning, wherever the table is shown.
COLUMNS = {
    "n_clusters": ("Clusters", ".0f", "The number of clusters."),
    "log_likelihood": ("Log-likelihood", ",.1f", "How well the fit describes the rows."),
    "bic": ("BIC", ",.1f", "The fit, less a charge for its parameters. Lower is better."),
    "icl": ("ICL", ",.1f", "BIC with a further charge for overlap. Lower is better."),
    "sabic": ("SABIC", ",.1f", "BIC adjusted for sample size, which charges less."),
    "entropy": ("Entropy", ".2f", "1 if every row is sure of its cluster, and 0 if none is."),
    "smallest": ("Smallest", ".1%", "The share of the rows in the smallest cluster."),
    "gain": ("Gain", ",.0f", "Auto's trials: the gain in BIC, with repeats and ties set aside."),
    "thinning": ("Thinning", ".0%", "How far the rows thin out between the closest two clusters."),
    "support": ("Support", ",.0f", "The gain, cut down for a weak border. Auto takes the most."),
}

HOW_TO_READ_CRITERIA = (
    "Lower BIC, ICL and SABIC are better. The last three columns are Auto's: the gain in its "
    "trials, how far the rows thin out between the closest two clusters, and the gain that such a "
    "border supports. Auto takes the most support."
)


def classification_figures(
    posterior: RowPosterior, n_parameters: int, weights: Array | None
) -> dict[str, float]:
    """What latent profile analyses report of a fit, besides BIC."""
    counts = posterior.has_values * (1.0 if weights is None else weights)
    n_rows, n_clusters = float(counts.sum()) or 1.0, posterior.n_clusters
    doubt = float(counts @ entr(posterior.cluster_probabilities).sum(axis=1)) / n_rows
    charge = n_parameters * math.log((n_rows + 2) / 24)
    return {
        "sabic": charge - 2 * posterior.log_likelihood(weights),
        "entropy": max(1 - doubt / math.log(n_clusters), 0.0) if n_clusters > 1 else 1.0,
        "smallest": float(np.bincount(posterior.clusters, counts, n_clusters).min()) / n_rows,
    }


def with_autos_basis(fits: pd.DataFrame, choice: ClusterChoice | None) -> pd.DataFrame:
    """Add Auto's figures to ``fits``, a row for each number of clusters; blank if not tried."""
    if choice is not None:
        basis = choice.table.rename(columns={"score": "gain"})
        basis["support"] = basis["support"].where(can_win(choice))
        fits = fits.merge(basis, how="left", on="n_clusters")
    return fits.reindex(columns=[*COLUMNS, "flag"]).reset_index(drop=True)


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """The table as people read it."""
    text = pd.DataFrame(
        {
            heading: ["–" if pd.isna(value) else format(value, f"z{form}") for value in table[name]]
            for name, (heading, form, _) in COLUMNS.items()
            if table[name].notna().any()
        }
    )
    return text.assign(Flag=table["flag"]) if table["flag"].any() else text


def reconcile(choice: ClusterChoice, count: int, criterion: str) -> str:
    """One sentence on Auto's number and the one that a criterion prefers."""
    chosen = choice.n_clusters
    if count == chosen:
        return f"Auto and {criterion} agree on {counted(count, 'cluster')}."
    if count < chosen:
        gain = choice.scores[chosen - 1] - choice.scores[count - 1]
        why = (
            "the rows thin out between them, and once each cluster may take any shape and borrow "
            f"it from the others, they gain {gain:,.0f} more"
        )
    elif count <= len(choice.scores) and (objection := objection_to(choice, count)):
        why = f"with {count}, {objection}"
    elif choice.repeats:
        why = "copies of a row are no evidence of more"
    else:
        why = "more gain nothing once ties are set aside and each cluster may take any shape"
    return f"{criterion} prefers {counted(count, 'cluster')}, but Auto takes {chosen}: {why}."
