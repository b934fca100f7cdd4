import numpy as np
import pytest
from scipy import stats

from rdmm import plots
from rdmm.analysis import OutlierRule, ScoreRule, explain_row, tail_table
from tests import cases
from tests.plots.figures import dots, named


@pytest.mark.parametrize("level", [0.01, 0.2])
@pytest.mark.parametrize(
    ("name", "reference"), [("two layers", "tails"), ("two layers", "core"), ("gaussian", "tails")]
)
def test_the_cut_off_line_stands_at_the_rules_quantile_and_parts_the_flagged_rows(
    name, reference, level
):
    result = cases.fit(name)
    figure = plots.weight_curve(result, OutlierRule(reference, level))
    if (name, reference) == ("two layers", "tails"):
        expected = 8 * stats.f.isf(level, 8, result.model.nu_[0])
    else:
        expected = stats.chi2.isf(level, 8)
    [line] = figure.layout.shapes
    assert (line.x0, line.x1) == pytest.approx((expected, expected))
    crosses = named(figure, "Flagged").customdata
    assert crosses.tolist() == np.flatnonzero(result.distances > expected).tolist()


def test_each_dot_is_its_rows_distance_and_weight_on_the_fitted_curve():
    result = cases.fit("one cluster")
    figure, nu = plots.weight_curve(result), result.model.nu_[0]
    assert dots(figure) == pytest.approx(np.c_[result.distances, result.weights], rel=1e-5)
    curve = named(figure, "Fitted curve")
    assert curve.y == pytest.approx((nu + 8) / (nu + curve.x), rel=1e-5)
    assert set(named(plots.weight_curve(cases.fit("gaussian")), "Fitted curve").y) == {1}


def test_observed_distances_go_up_and_expected_ones_across():
    result = cases.fit("one layer")
    ranks = (stats.rankdata(result.distances) - 0.5) / 240
    expected = 8 * stats.f.ppf(ranks, 8, result.model.nu_[0])
    figure = plots.distance_quantiles(result)
    assert dots(figure) == pytest.approx(np.c_[expected, result.distances], rel=1e-5)
    assert figure.layout.xaxis.title.text == "d² expected under the fitted heavy tails"
    core = plots.distance_quantiles(result, OutlierRule("core"))
    assert core.layout.xaxis.title.text == "d² expected under Gaussian tails"


def test_a_rows_values_stand_against_the_band_as_its_explanation_says():
    explanation = explain_row(cases.fit("two layers"), 7)
    figure, lines = plots.row_against_band(explanation), explanation.variables
    band = named(figure, "95% band")
    assert np.sinh([band.base, band.base + band.x[0]]) == pytest.approx([-1, 1])
    assert np.sinh(named(figure, "This row").x) == pytest.approx(lines["position"].to_numpy())
    assert np.sinh(named(figure, "Expected").x) == pytest.approx(list(lines["expected_position"]))
    assert list(figure.layout.yaxis.ticktext) == lines["variable"].tolist()
    shares = plots.layer_shares(explanation)
    assert list(named(shares, "This row").x) == explanation.layers["share"].tolist()
    assert list(named(shares, "A typical row").x) == explanation.layers["typical_share"].tolist()


def test_tail_strips_mark_the_values_beyond_four_spreads():
    dataset = cases.dataset()
    line = tail_table(dataset).head(1)
    near, far = plots.tail_strips(dataset, line).data
    values = dataset.values[:, line.index[0]]
    scores = (values - np.median(values)) / (stats.iqr(values) / 1.349)
    assert sorted(2 * np.sinh(far.x)) == pytest.approx(sorted(scores[np.abs(scores) > 4]))
    assert len(far.x) > 0 and np.abs(2 * np.sinh(near.x)).max() <= 4
    axis = plots.tail_strips(dataset, line).layout.xaxis
    labels = [float(text.replace(",", "")) for text in axis.ticktext]
    assert 2 * np.sinh(axis.tickvals) == pytest.approx(labels)


@pytest.mark.parametrize(
    "rule", [ScoreRule(), ScoreRule(top=30), ScoreRule(threshold=0.01), ScoreRule(threshold=1e6)]
)
def test_the_histogram_holds_every_row_on_its_side_of_the_line(rule):
    result = cases.fit("gaps")
    figure, flags = plots.score_histogram(result, rule), result.rows(rule)["outlier"]
    ordinary, flagged = figure.data
    assert (sum(ordinary.customdata), sum(flagged.customdata)) == (239 - flags.sum(), flags.sum())
    line = figure.layout.shapes[0].x0
    assert (ordinary.x[ordinary.customdata > 0] < line).all()
    assert (flagged.x[flagged.customdata > 0] > line).all()
    if rule == ScoreRule():
        assert np.exp(line) == pytest.approx(result.model.outlier_threshold_)
