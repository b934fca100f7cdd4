"""A made-up table of two groups, from which the tests of reading make awkward files."""

import numpy as np
import pandas as pd

from rdmm.data import load_dataset

NAMES = ("length", "width", "depth", "mass")


def shells(n=60, seed=0):
    rng = np.random.default_rng(seed)
    centres = np.array([[12, 7, 4, 29], [15, 5.5, 5, 33]])[rng.integers(2, size=n)]
    size = rng.normal(size=(n, 1)) * [0.6, 0.3, 0.2, 1.5]
    values = centres + size + rng.normal(size=(n, 4)) * [0.4, 0.2, 0.15, 1]
    return pd.DataFrame(values.round(2), columns=NAMES)


SHELLS = shells()
SITES = np.where(SHELLS["length"] > 13.5, "south", "north")


def load(frame, **choices):
    return load_dataset(frame.to_csv(index=False).encode(), **choices)


def lines(*rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows).encode()


def note_on(dataset, words):
    """The one note that has these words."""
    (note,) = (note for note in dataset.notes if words in note)
    return note


def assert_clean(dataset, names=NAMES):
    assert dataset.variables == tuple(names)
    np.testing.assert_array_equal(dataset.values, SHELLS)
