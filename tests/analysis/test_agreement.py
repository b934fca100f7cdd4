from itertools import combinations

import numpy as np
import pytest

from rdmm.analysis import adjusted_rand_index, misclassification_rate


def test_the_adjusted_rand_index_equals_its_count_of_pairs():
    rng = np.random.default_rng(0)
    truth = rng.integers(4, size=60)
    found = np.where(rng.random(60) < 0.7, truth, rng.integers(3, size=60))
    one, two = (np.array([a == b for a, b in combinations(x, 2)]) for x in (truth, found))
    by_chance = one.sum() * two.mean()
    expected = ((one & two).sum() - by_chance) / ((one.sum() + two.sum()) / 2 - by_chance)
    assert adjusted_rand_index(truth, found) == pytest.approx(expected)


def test_misclassification_uses_the_best_matching_and_skips_missing_labels():
    assert misclassification_rate(list("aaabbc"), [2, 2, 0, 0, 0, 1]) == pytest.approx(1 / 6)
    assert misclassification_rate(["a", "a", None, "b"], [0, 0, 0, 1]) == 0
