import tracemalloc

import numpy as np
import pandas as pd
import pytest

from rdmm import RDMM
from rdmm.analysis import fit_dataset
from rdmm.data import Dataset
from rdmm.ui.server.memory import memory_to_fit


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((60_000, 20), {"n_components": (4, 4), "latent_dims": (3, 1)}),
        ((80, 6000), {"n_components": 3}),
        ((1500, 200), {"n_components": (3,), "latent_dims": (2,), "noise": "full"}),
    ],
    ids=["long", "wide", "full noise"],
)
def test_the_estimate_covers_a_fits_peak_without_being_far_above_it(shape, options):
    dataset = Dataset.from_frame(pd.DataFrame(np.random.default_rng(0).normal(size=shape)))
    estimator = RDMM(**options, max_iter=2, tol=0, random_state=0)
    tracemalloc.start()
    fit_dataset(dataset, estimator)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < memory_to_fit(dataset, estimator) < 5 * peak
