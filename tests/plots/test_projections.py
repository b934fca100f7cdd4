import re
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from scipy import stats

from rdmm import plots
from rdmm.analysis import ScoreRule, separating_view
from rdmm.plots.parts.thinning import note_thinning, thin
from tests import cases
from tests.plots.figures import dots, named


def test_every_dot_is_its_row_in_its_clusters_trace():
    result = cases.fit("two layers").with_rule(ScoreRule(top=0))
    view = separating_view(result)
    figure = plots.projection_scatter(result, view, (2, 0), zoom=False, selected=np.array([5]))
    assert dots(figure) == pytest.approx(view.coordinates[:, [2, 0]], rel=1e-5)
    second = named(figure, "Cluster 2")
    row = second.customdata[0]
    assert np.array_equal(second.customdata, np.flatnonzero(result.clusters == 1))
    assert second.text[0].startswith(f"<b>{result.dataset.row_ids[row]}</b><br>Cluster 2 (")
    assert f"Weight {result.weights[row]:.2g}, d² {result.distances[row]:.1f}" in second.text[0]
    assert stats.spearmanr(second.marker.opacity, result.weights[second.customdata])[0] > 0.8
    assert named(figure, "Selected").x.tolist() == [dots(figure)[5, 0]]


def test_an_axis_names_the_variable_that_rises_or_falls_along_it():
    result = cases.fruit("log")
    figure = plots.projection_scatter(result, separating_view(result))
    for axis, place in zip(("xaxis", "yaxis"), dots(figure).T, strict=True):
        way, name = re.search(r"(\w+) (\w+) →", figure.layout[axis].title.text).groups()
        correlation = stats.spearmanr(place, result.dataset.table[name])[0]
        assert correlation * {"higher": 1, "lower": -1}[way] > 0.5


def test_rows_are_coloured_by_a_result_or_by_a_column():
    result = cases.fruit()
    view = separating_view(result)

    def coloured(**how):
        return plots.projection_scatter(result, view, **how)

    assert np.array_equal(coloured(colour="weight").data[0].marker.color, result.weights)
    assert coloured(colour="uncertainty").data[0].marker.color == pytest.approx(0, abs=1e-3)
    assert np.array_equal(coloured(column="acid").data[0].marker.color, result.dataset.values[:, 1])
    plums = named(coloured(column="kind"), "plum")
    assert plums.customdata.tolist() == list(range(50, 80))
    assert plums.marker.color == named(coloured(), "Cluster 2").marker.color


def test_thinning_keeps_outliers():
    outliers = np.arange(50_000) % 1000 == 0
    drawn = thin(50_000, outliers)
    assert 3000 <= len(drawn) <= 3050 and outliers[drawn].sum() == 50


@pytest.mark.parametrize("axes", [(0,), (0, 1), (0, 1, 2)])
@pytest.mark.parametrize("how", [{}, {"colour": "weight"}, {"column": "group"}])
def test_the_flagged_rows_and_no_others_are_crosses(axes, how):
    result = cases.fit("two layers").with_rule(ScoreRule(top=7))
    figure = plots.projection_scatter(result, separating_view(result), axes, **how)
    traces = [trace for trace in figure.data if trace.customdata is not None]
    crosses = [t.customdata[np.array(t.marker.symbol) == "x"].ravel() for t in traces]
    assert set(np.concatenate(crosses)) == set(np.argsort(-result.outlier_scores)[:7])


@pytest.mark.parametrize(
    ("outliers", "ending"),
    [([], ""), ([1], ", with every outlier"), ([1, 7, 8], ", with 1 of the 3 outliers")],
)
def test_a_thinned_chart_says_how_much_it_draws(outliers, ending):
    figure = go.Figure()
    note_thinning(figure, np.arange(4), 10, np.isin(np.arange(10), outliers))
    assert figure.layout.annotations[0].text == f"Drawing 4 of 10 rows{ending}"


def test_an_axis_that_follows_no_variable_names_none():
    result = cases.fruit()
    view = separating_view(result)
    figure = plots.projection_scatter(result, replace(view, correlations=0.4 * view.correlations))
    assert (figure.layout.xaxis.title.text, figure.layout.yaxis.title.text) == view.axes[:2]
