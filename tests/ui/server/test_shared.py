"""Built-in data are fitted once for everyone, and nothing of a visitor's own ever is."""

from dataclasses import replace

import numpy as np
import pytest

from rdmm import RDMM
from rdmm.data import Correction, apply_corrections
from rdmm.ui.sections.data.preparing import prepared_from
from rdmm.ui.sections.fit.running import start_fit
from rdmm.ui.server.limits import Limits
from rdmm.ui.server.recipes import Recipe
from rdmm.ui.server.shared import SharedResults
from rdmm.ui.server.workspace import Server
from tests.patience import PATIENCE_SECONDS

RECIPE = Recipe(n_rows=60)


def fitted(server, dataset, seed=0):
    workspace = server.open()
    assert start_fit(workspace, dataset, RDMM(2, 1, random_state=seed)).wait(PATIENCE_SECONDS)
    return workspace


def test_two_visitors_get_one_fit_and_their_own_names_for_it():
    server = Server(Limits())
    first = fitted(server, prepared_from(RECIPE))
    first.name_clusters(first.fit.name, ["Mine", "Also mine"])
    second, other_seed = (fitted(server, prepared_from(RECIPE), seed) for seed in (0, 1))
    assert second.fit.model is first.fit.model is not other_seed.fit.model
    assert second.fit.cluster_names == ()


@pytest.mark.parametrize(
    ("change", "seed"),
    [
        (replace, 0),  # The same cells, as an upload would have them.
        (lambda dataset: apply_corrections(dataset, [Correction(0, None, "leave out")]), 0),
        (lambda dataset: dataset, None),
    ],
)
def test_uploads_corrections_and_unseeded_fits_are_never_shared(change, seed):
    server = Server(Limits())
    assert fitted(server, change(prepared_from(RECIPE)), seed).fit and server.shared.memory == 0


def test_the_least_recently_used_result_makes_room():
    shared = SharedResults(most_bytes=20_000)
    for key in "aba":
        shared.once(key, lambda: np.zeros(1000))
    shared.put("c", np.zeros(1000))
    shared.put("huge", np.zeros(10_000))
    assert [key for key in ("a", "b", "c", "huge") if shared.get(key) is not None] == ["a", "c"]
