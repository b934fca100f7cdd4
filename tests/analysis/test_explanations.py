import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import adjusted_rand_score

from rdmm import RDMM, analysis
from rdmm.analysis import FitResult, OutlierRule
from rdmm.data import Dataset
from rdmm.plots.lasso import selected_rows
from rdmm.plots.thinning import thin
from tests.models import blobs
from tests.pages import cases


@pytest.mark.parametrize("name", ["one layer", "three layers", "gaussian", "gaps"])
def test_layers_add_up_to_the_distance_and_residuals_equal_brute_force(name):
    result, row = cases.fit(name), 7
    explanation = analysis.explain_row(result, row)
    assert explanation.layers["distance2"].sum() == pytest.approx(result.distances[row])
    flat, values = result.model.pathway_distributions(), result.dataset.values[row]
    seen = ~np.isnan(values)
    precision = np.linalg.inv(flat.scales[explanation.pathway][seen][:, seen])
    gradient = precision @ (values - flat.means[explanation.pathway])[seen]
    found = explanation.variables["residual"].sort_index().to_numpy()
    assert found == pytest.approx(gradient / np.sqrt(np.diag(precision)))


def test_a_corrupted_cell_heads_the_table_and_takes_the_blame():
    frame = pd.DataFrame(blobs(nu=30)[0], columns=list("abcdef"))
    frame.loc[11, "d"] += 25
    result = analysis.fit_dataset(Dataset.from_frame(frame), RDMM(3, random_state=0))
    assert analysis.outlier_table(result).iloc[0][["row", "variable"]].tolist() == ["12", "d"]
    assert analysis.explain_row(result, 11).culprits == ("d",)


def test_the_rule_flags_its_level_of_the_models_own_rows():
    fitted = cases.fit("one layer")
    frame = pd.DataFrame(fitted.model.sample(20_000)[0], columns=list(fitted.dataset.variables))
    result = FitResult.from_model(Dataset.from_frame(frame), fitted.model)
    assert result.outliers.mean() == pytest.approx(0.01, abs=0.003)
    assert result.chances(OutlierRule("core")) == pytest.approx(stats.chi2.sf(result.distances, 8))


def test_scores_match_scikit_learn_and_the_best_matching():
    first, second = np.random.default_rng(0).integers(4, size=(2, 200))
    assert analysis.adjusted_rand_index(first, second) == pytest.approx(
        adjusted_rand_score(first, second)
    )
    assert analysis.misclassification_rate(list("aaabbc"), [2, 2, 0, 0, 0, 1]) == pytest.approx(
        1 / 6
    )


def test_a_comparison_matches_clusters_before_counting_changes():
    result = cases.fit("two layers")
    comparison = analysis.compare_fits(result, cases.fit("one dimension"))
    table = comparison.cross_table().to_numpy()
    assert table.sum() == result.n_rows
    assert (
        comparison.changed.sum() == table.sum() - np.trace(table) == len(comparison.changed_rows())
    )
    assert not analysis.compare_fits(result, result).changed.any()


def test_the_separating_view_parts_the_clusters():
    result = cases.fit("two layers")
    side = analysis.separating_view(result).coordinates[:, 0] > 0
    assert (side == result.clusters).mean() > 0.95


def test_thinning_keeps_outliers_and_a_lasso_reaches_undrawn_rows():
    outliers = np.arange(50_000) % 1000 == 0
    drawn = thin(50_000, outliers)
    assert len(drawn) < 3100 and outliers[drawn].sum() == 50
    places = np.random.default_rng(0).random((1000, 2))
    triangle = {"points": [], "box": [], "lasso": [{"x": [0, 1, 0], "y": [0, 0, 1]}]}
    assert np.array_equal(selected_rows(triangle, places), np.flatnonzero(places.sum(axis=1) < 1))
