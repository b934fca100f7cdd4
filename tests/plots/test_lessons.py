"""The lessons draw what they say they do."""

import numpy as np
import pytest
from scipy import stats

from rdmm.analysis import adjusted_rand_index
from rdmm.analysis.lessons.cells import spoil
from rdmm.analysis.lessons.layers import fit_arches
from rdmm.analysis.lessons.outliers import pull_outliers
from rdmm.analysis.lessons.tails import stretch_tails
from rdmm.plots import lessons as charts
from tests.plots.figures import places


def test_stretched_rows_follow_the_t_and_each_line_starts_at_the_gaussian_row():
    drawn = stretch_tails(3.0)
    rows, low = drawn.fit.dataset.values, drawn.precisions < 0.25
    assert stats.kstest(rows[:, 0], stats.t(3).cdf).pvalue > 0.01
    assert drawn.precisions.mean() == pytest.approx(1, abs=0.01)
    moves, core, strays = map(places, charts.stretched_sample(drawn).data)
    assert core == pytest.approx(rows[~low]) and strays == pytest.approx(rows[low])
    assert moves[::3] == pytest.approx(moves[1::3] * np.sqrt(drawn.precisions[low, None]))


def test_tail_chances_count_both_sides():
    gaussian, cauchy = charts.tail_chances(1).data
    assert np.interp([0, 2], gaussian.x, gaussian.y) == pytest.approx([1, 0.0455], abs=1e-4)
    assert cauchy.y == pytest.approx(1 - 2 * np.arctan(cauchy.x) / np.pi)


def test_an_ellipse_lies_at_a_distance_of_two_from_its_pathway():
    fit = fit_arches(2, 3)
    pathways, ellipses = fit.model.pathway_distributions(), charts.pathway_ellipses(fit).data[1:]
    for ellipse, mean, scale in zip(ellipses, pathways.means, pathways.scales, strict=True):
        offsets = places(ellipse) - mean[:2]
        assert (offsets @ np.linalg.inv(scale[:2, :2]) * offsets).sum(axis=1) == pytest.approx(4)
    assert adjusted_rand_index(fit.clusters, fit.dataset.values[:, 0] > 0) > 0.95


def test_outliers_are_drawn_as_crosses_over_the_dotted_fit_without_them():
    pull = pull_outliers(5, 7.0)
    figure = charts.pulled_fit(pull.gaussian, pull.matching(pull.gaussian), pull.clean)
    assert places(figure.data[1]) == pytest.approx(pull.gaussian.dataset.values[240:])
    dotted = [places(trace)[:-1].mean(axis=0) for trace in figure.data if trace.line.dash == "dot"]
    assert np.array(dotted) == pytest.approx(pull.clean.model.means_)


@pytest.mark.filterwarnings("ignore::rdmm.errors.FitWarning")
def test_a_ring_is_on_the_suspect_and_a_diamond_near_its_value_before_the_error():
    spoiled, before = spoil(6, 8, True), spoil(0, 8, True).rows[0].values
    row = spoiled.rows[0]
    _, own, rings, diamonds = map(places, charts.spoiled_row(row, np.zeros((1, 8))).data)
    assert own[:, 1] == pytest.approx(row.values) and rings.tolist() == [own[3].tolist()]
    assert diamonds == pytest.approx(np.array([[4, before[3]]]), abs=0.9)


def test_heavy_tails_move_a_few_rows_of_the_picture_and_leave_its_clusters_in_place():
    traces = [trace for *_, figure in charts.model_panels() for trace in figure.data]
    _, _, before, core, strays = map(places, traces)
    assert len(strays) / len(before) == pytest.approx(stats.chi2.cdf(3 * 0.12, 3), abs=0.02)
    quartiles = [np.quantile(rows, [0.25, 0.75], axis=0) for rows in (before, core)]
    assert quartiles[1] == pytest.approx(quartiles[0], abs=0.4)
