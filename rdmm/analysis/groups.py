"""What Auto makes of a table, for fits whose number of clusters was given."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from rdmm.analysis.result import FitResult, once_per_result
from rdmm.errors import InputError
from rdmm.estimator import RDMM
from rdmm.fitting.choice.evidence import ClusterChoice
from rdmm.model.parameters import Array

if TYPE_CHECKING:
    from rdmm.estimator import DGMM


def auto_choice(
    model: RDMM | DGMM, cells: Array, n_features: int, weights: Array | None
) -> ClusterChoice | None:
    """On the model's reading of the cells, whose categories come last. None if they are refused."""
    chooser = RDMM(
        "auto",
        max_components=model.max_components,
        shared_unit=model.shared_unit,
        check_cells=model.check_cells,
        categorical_features=tuple(range(n_features, cells.shape[1])) or None,
    )
    try:
        return chooser._choose(cells, weights)
    except InputError:
        return None


@once_per_result
def choice_for(result: FitResult) -> ClusterChoice | None:
    """The fit's own choice, or else the one that Auto would make."""
    if "choice" not in result._lasting:
        own = result.model.cluster_choice_
        n_features, weights = result.parameters.n_features, result.dataset.sample_weight
        choice = own or auto_choice(result.model, result.cells, n_features, weights)
        result._lasting["choice"] = choice
    return result._lasting.get("choice")


def with_division_marked(result: FitResult) -> FitResult:
    """For a new fit: it is a division if it has several clusters where Auto finds one group."""
    if result.n_clusters == 1 or result.model.stopped_ or not (choice := choice_for(result)):
        return result
    is_one = choice.n_clusters == 1 < len(choice.scores)
    return replace(result, is_division=True) if is_one else result
