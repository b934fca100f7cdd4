"""A progress bar follows the work that is done. Counts of iterations stand in for a clock."""

import numpy as np
import pytest

from rdmm import RDMM
from rdmm.data.designs import simulation_1


def progress_of(model, n_rows=300):
    seen = []
    model.fit(simulation_1(n=n_rows, seed=0).values, callback=seen.append)
    return seen


@pytest.mark.parametrize("clusters", [2, "auto"])
def test_a_fit_of_known_length_reports_the_share_of_its_iterations(clusters):
    seen = progress_of(RDMM.as_published(clusters, max_iter=60, random_state=0))
    shares = np.arange(1, len(seen) + 1) / len(seen)
    np.testing.assert_allclose([one.fraction for one in seen], shares, atol=0.03)


def test_on_a_long_table_the_short_runs_on_a_sample_count_for_little():
    seen = progress_of(RDMM("auto", random_state=0), n_rows=100_000)
    assert next(one.fraction for one in seen if one.phase == "sem") < 0.2
    assert seen[-1].fraction > 0.6


def test_later_starts_are_expected_to_take_as_long_as_the_earlier_ones():
    seen = progress_of(RDMM(2, algorithm="em", init="kmeans", n_init=8, random_state=0))
    halfway = seen[len(seen) // 2]
    assert halfway.fraction == pytest.approx(0.5, abs=0.15)
