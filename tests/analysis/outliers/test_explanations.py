import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rdmm import DGMM, RDMM, analysis
from rdmm.analysis import FitResult
from rdmm.data import Dataset
from rdmm.model.parameters import Layer, Parameters
from rdmm.model.sampling import sample
from tests import cases
from tests.models import blobs


@pytest.mark.parametrize("name", ["one layer", "three layers", "gaussian", "gaps", "full noise"])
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
    frame.loc[11, "d"] -= 25
    result = analysis.fit_dataset(Dataset.from_frame(frame), RDMM(3, random_state=0))
    assert analysis.outlier_table(result).iloc[0][["row", "variable"]].tolist() == ["12", "d"]
    assert analysis.explain_row(result, 11).culprits == ("d",)


@pytest.fixture(scope="module", params=["diagonal", "full"])
def corrupted(request):
    """Row 11 has 12 taken from "d", and row 12 is ordinary."""
    frame = pd.DataFrame(blobs(nu=30)[0], columns=list("abcdef"))
    model = RDMM((3,), (1,), noise=request.param, random_state=0).fit(frame)
    frame.loc[11, "d"] -= 12
    return FitResult.from_model(Dataset.from_frame(frame), model)


@pytest.mark.parametrize(("row", "culprits"), [(11, [3]), (12, [])])
def test_expected_values_are_conditional_means_without_the_culprits(corrupted, row, culprits):
    explanation = analysis.explain_row(corrupted, row)
    flat = corrupted.model.pathway_distributions()
    mean, scale = flat.means[explanation.pathway], flat.scales[explanation.pathway]
    offsets = corrupted.dataset.values[row] - mean
    for column, line in explanation.variables.iterrows():
        given = np.setdiff1d(range(6), [column, *culprits])
        pull = scale[column, given] @ np.linalg.solve(scale[given][:, given], offsets[given])
        assert line["expected"] == pytest.approx(mean[column] + pull)
        assert line["culprit"] == (column in culprits)


@pytest.mark.parametrize(("transform", "undo"), [("none", np.asarray), ("log", np.exp)])
def test_the_band_holds_95_percent_of_the_pathway_in_the_tables_units(transform, undo):
    result = cases.fruit(transform)
    flat, lines = result.model.pathway_distributions(), analysis.explain_row(result, 0).variables
    low, high = stats.t.interval(0.95, flat.nu[0], flat.means[0], np.sqrt(np.diag(flat.scales[0])))
    lines = lines.sort_index()
    assert lines["value"].tolist() == pytest.approx(result.dataset.table.iloc[0, :3].tolist())
    assert lines[["low", "centre", "high"]].T.to_numpy() == pytest.approx(
        undo([low, flat.means[0], high])
    )
    position = (result.dataset.values[0] - flat.means[0]) / (high - flat.means[0])
    assert lines["position"].to_numpy() == pytest.approx(position)


def test_the_summary_gives_the_value_what_was_expected_and_the_weight(corrupted):
    wrong, ordinary = (analysis.explain_row(corrupted, row) for row in (11, 12))
    value, expected = wrong.variables.iloc[0][["value", "expected"]]
    assert wrong.summary.startswith(f"This row is far from cluster {corrupted.clusters[11] + 1},")
    assert f"d is {value:.3g}, where the rest of the row suggests about {expected:.3g}." in (
        wrong.summary
    )
    assert "Without that value it would be an ordinary member" in wrong.summary
    assert f"a weight of {corrupted.weights[11]:.2g}, where 1 is the norm" in wrong.summary
    score, line = corrupted.outlier_scores[12], corrupted.model.outlier_threshold_
    assert f"not flagged: it scores {score:.3g}, and the line is at {line:.3g}." in ordinary.summary
    by_distance = analysis.explain_row(corrupted, 12, analysis.OutlierRule()).summary
    assert by_distance.startswith(f"This row is not flagged: {corrupted.chances()[12]:.0%} of")


def test_typical_shares_are_the_mean_split_of_the_pathways_own_rows():
    fitted = cases.fit("gaussian")
    rows, pathways = fitted.model.sample(1500)
    frame = pd.DataFrame(rows[pathways == 0], columns=list(fitted.dataset.variables))
    result = FitResult.from_model(Dataset.from_frame(frame), fitted.model)
    splits = [analysis.explain_row(result, r).layers for r in np.flatnonzero(result.pathways == 0)]
    total = sum(split["distance2"] for split in splits)
    assert splits[0]["typical_share"].tolist() == pytest.approx(list(total / total.sum()), abs=0.04)


@pytest.mark.parametrize(
    ("along", "across", "words"),
    [(12, 0, "pattern, but to an extreme"), (0, 2, "do not go together"), (2, 2, "and across it")],
)
def test_a_row_with_no_wrong_cell_is_far_along_the_pattern_across_it_or_both(along, across, words):
    layer = Layer(np.ones(1), np.zeros((1, 20)), np.ones((1, 20, 1)), np.ones((1, 20)))
    truth = Parameters((layer,), np.full(1, np.inf))
    rows = sample(truth, 50, np.random.default_rng(0))[0]
    model = DGMM((1,), (1,), init=truth, max_iter=0).fit(rows)
    rows[0] = along + across * (-1) ** np.arange(20)
    result = FitResult.from_model(Dataset.from_frame(pd.DataFrame(rows)), model)
    explanation = analysis.explain_row(result, 0)
    assert explanation.culprits == () and words in explanation.summary
    assert explanation.summary.endswith("full weight, however far out it lies.")
