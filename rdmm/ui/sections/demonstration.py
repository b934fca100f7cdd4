"""Home's demonstration: both models, from one start, on a contaminated sample."""

from __future__ import annotations

from rdmm.estimator import RDMM
from rdmm.ui.sections.data.preparing import prepared_from
from rdmm.ui.sections.fit.running import start_pair
from rdmm.ui.server.recipes import Recipe
from rdmm.ui.server.workspace import Workspace

SAMPLE = Recipe(design=2, level=0.3)


def start_demonstration(workspace: Workspace, estimator: RDMM) -> None:
    dataset = workspace.shared.once(SAMPLE, lambda: prepared_from(SAMPLE))
    if workspace.dataset is None:
        workspace.set_dataset(dataset)
    start_pair(workspace, dataset, estimator, "Fitting both models to contaminated data")
