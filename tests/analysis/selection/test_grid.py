import numpy as np
import pytest

from rdmm.analysis import Candidate, architecture_grid
from rdmm.errors import InputError


def test_a_grid_holds_every_combination_whose_dimensions_decrease():
    grid = architecture_grid([[2, 3], 1], [[2, 3], np.arange(1, 4)], ["common", "pathway"])
    assert set(grid) == {
        Candidate(components, dims, sharing)
        for components in [(2, 1), (3, 1)]
        for dims in [(2, 1), (3, 1), (3, 2)]
        for sharing in ["common", "pathway"]
    }
    assert len(grid) == 12


def test_plain_numbers_of_clusters_leave_the_rest_to_the_data():
    assert architecture_grid([2, 3, 2]) == [Candidate(2), Candidate(3)]
    assert architecture_grid([[2, 3]]) == [Candidate((2,)), Candidate((3,))]
    assert architecture_grid([2], [[4]]) == [Candidate((2,), (4,))]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([],), "at least one value"),
        (([[0, 1]],), "from 1 up"),
        (([[1.5]],), "whole number"),
        (([[2], [2]], [[3]]), "every layer"),
        (([[2], [2]], [[2], [2, 3]]), "must decrease"),
        (([[2]], "best"), '"auto"'),
        (([[2]], "auto", "each"), "common, first_layer, pathway"),
        (([range(1, 200)] * 3,), "limit is 10,000"),
    ],
)
def test_a_grid_that_holds_no_model_or_too_many_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        architecture_grid(*arguments)
