"""The lessons draw what they say they do."""

import numpy as np
import pytest
from scipy import stats

from rdmm.analysis import adjusted_rand_index, lessons
from rdmm.plots import lessons as charts
from tests.plots.figures import places


def test_stretched_rows_follow_the_t_and_each_line_starts_at_the_gaussian_row():
    drawn = lessons.stretch_tails(3.0)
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
    fit = lessons.fit_arches(2, 3)
    pathways, ellipses = fit.model.pathway_distributions(), charts.pathway_ellipses(fit).data[1:]
    for ellipse, mean, scale in zip(ellipses, pathways.means, pathways.scales, strict=True):
        offsets = places(ellipse) - mean[:2]
        assert (offsets @ np.linalg.inv(scale[:2, :2]) * offsets).sum(axis=1) == pytest.approx(4)
    assert adjusted_rand_index(fit.clusters, fit.dataset.values[:, 0] > 0) > 0.95


def test_outliers_pull_the_gaussian_fit_and_hardly_the_robust_one():
    pull = lessons.pull_outliers(12, 7.0)
    assert pull.shift(pull.clean) == 0 and pull.stretch(pull.clean) == pytest.approx(1)
    assert pull.shift(pull.gaussian) > 3 * pull.shift(pull.robust)
    assert pull.stretch(pull.gaussian) > 2 * pull.stretch(pull.robust)


def test_a_click_anywhere_in_the_window_can_add_an_outlier():
    pull = lessons.pull_outliers(0, 7.0, added=[(9.0, 8.0)])
    figure = charts.pulled_fit(pull.robust, pull.matching(pull.robust), pull.clean)
    grid, _, crosses = figure.data[:3]
    for axis, (low, high) in zip((grid.x, grid.y), charts.PULL_WINDOW, strict=True):
        assert np.unique(axis) == pytest.approx(np.arange(low, high + 0.5, 0.5))
    assert places(crosses).tolist() == [[9, 8]]


def test_the_steps_climb_to_the_three_clusters_and_the_chart_stops_at_the_one_reached():
    steps = lessons.sem_steps()
    centres = steps[-1].fit.parameters.layers[0].means
    expected = np.array([[-4, -1], [0, 2.5], [4, -1]])
    assert centres[np.argsort(centres[:, 0])] == pytest.approx(expected, abs=0.4)
    climb = [step.fit.model.score_samples(step.fit.dataset.table).sum() for step in steps]
    figure = charts.sem_climb(steps, 4)
    assert figure.data[0].y == pytest.approx(climb[:5])
    assert figure.layout.yaxis.range[0] < climb[0] < climb[-1] < figure.layout.yaxis.range[1]


def test_heavy_tails_move_a_few_rows_of_the_picture_and_leave_its_clusters_in_place():
    traces = [trace for *_, figure in charts.model_panels() for trace in figure.data]
    _, _, before, core, strays = map(places, traces)
    assert len(strays) / len(before) == pytest.approx(stats.chi2.cdf(3 * 0.12, 3), abs=0.02)
    quartiles = [np.quantile(rows, [0.25, 0.75], axis=0) for rows in (before, core)]
    assert quartiles[1] == pytest.approx(quartiles[0], abs=0.4)
