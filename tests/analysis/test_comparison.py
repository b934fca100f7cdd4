from copy import copy

import numpy as np
import pytest

from rdmm import DGMM, RDMM, InputError
from rdmm.analysis import FitResult, compare_fits, fit_counterpart
from tests import cases


def test_renumbered_clusters_are_matched_and_change_no_row():
    result = cases.fruit()
    model = copy(result.model)
    model.parameters_ = result.parameters.select(0, np.array([2, 0, 1]))
    comparison = compare_fits(result, FitResult.from_model(result.dataset, model))
    assert comparison.renumbering.tolist() == [2, 0, 1]
    assert not comparison.changed.any() and comparison.agreement == 1
    assert np.array_equal(comparison.cross_table(), np.diag([50, 30, 20]))


def test_changed_rows_come_with_both_clusters_and_the_robust_weight():
    robust, gaussian = cases.fit("two layers"), cases.fit("gaussian")
    comparison = compare_fits(robust, gaussian)
    rows, differ = comparison.changed_rows(), robust.clusters != gaussian.clusters
    differ = differ if differ.mean() < 0.5 else ~differ
    assert sorted(rows.index) == np.flatnonzero(differ).tolist() != []
    assert rows["weight"].tolist() == sorted(robust.weights[differ])
    assert compare_fits(gaussian, robust).changed_rows()["weight"].equals(rows["weight"])
    assert rows["reference"].tolist() == (robust.clusters[rows.index] + 1).tolist()
    assert (rows["other"] == 3 - rows["reference"]).all()
    assert comparison.cross_table().sum(axis=0).tolist() == robust.cluster_sizes.tolist()
    likelihoods = [fit.model.log_likelihood_ for fit in (gaussian, robust)]
    scores = comparison.scores().loc["log_likelihood", ["other", "reference"]]
    assert scores.tolist() == pytest.approx(likelihoods)


@pytest.mark.parametrize(("name", "kind"), [("two layers", DGMM), ("gaussian", RDMM)])
def test_the_counterpart_is_the_other_model_from_the_same_start(name, kind):
    model, other = cases.fit(name).model, fit_counterpart(cases.fit(name)).model
    assert type(other) is kind and other.max_iter == model.max_iter
    assert other.start_.layers[1].loadings == pytest.approx(model.start_.layers[1].loadings)


def test_fits_of_different_tables_are_not_compared():
    with pytest.raises(InputError, match="different tables"):
        compare_fits(cases.fruit(), cases.fit("one layer"))
