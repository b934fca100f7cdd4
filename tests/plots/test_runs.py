"""Charts of a fit's course, of searches and of bootstraps."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from rdmm import RDMM, plots
from rdmm.analysis import Candidate, SearchResult, Stability
from rdmm.data.designs import simulation_1
from rdmm.fitting.choice.evidence import ClusterChoice
from rdmm.plots.traces import describe_trace
from tests import cases
from tests.plots.figures import named

TRACE = pd.DataFrame(
    {
        "start": [0, 0, 1, 1, 1, 1, 1, 1],
        "phase": ["first layer"] * 4 + ["sem"] * 2 + ["polish"] * 2,
        "iteration": [0, 1] * 4,
        "log_likelihood": [-9.0, -7, -8, -5, -4, -3, -2, -1],
        "nu": [10.0, 9, 10, 8, 7, 6, 5, 4],
    }
)


def test_phases_follow_each_other_and_starts_run_side_by_side():
    short, _, sem, sem_nu, polish, _ = plots.fit_traces(TRACE).data
    np.testing.assert_array_equal(
        [short.x, short.y], [[-1, 0, np.nan, -1, 0], [-9, -7, np.nan, -8, -5]]
    )
    assert (list(sem.x), list(sem.y), list(sem_nu.y)) == ([0, 1], [-4, -3], [7, 6])
    assert (polish.name, list(polish.x)) == ("Polish (exact EM)", [1, 2])
    assert (short.name, sem.name) == ("Short runs, first layer", "SEM (random draws)")
    assert {trace.yaxis for trace in plots.fit_traces(cases.fit("gaussian").model.trace_).data} == {
        None
    }


@pytest.mark.parametrize("name", ["one layer", "two layers", "gaussian"])
def test_both_charts_of_a_trace_end_at_the_fits_own_count_of_iterations(name):
    model = cases.fit(name).model
    figure = plots.fit_traces(model.trace_)
    assert np.nanmax(named_lines(figure, "Polish")[0].x) == model.n_iter_
    assert model.n_iter_ in figure.layout.xaxis.tickvals
    both = plots.compared_traces({"one": model.trace_, "two": model.trace_})
    assert max(both.data[0].x) == model.n_iter_


def named_lines(figure, start):
    return [line for line in figure.data if line.name.startswith(start)]


@pytest.mark.parametrize(("sharing", "count"), [("common", 1), ("first_layer", 2), ("pathway", 4)])
def test_each_nu_has_a_line_that_ends_at_its_estimate(sharing, count):
    model = RDMM((2, 2), (5, 2), nu_sharing=sharing, random_state=0)
    model.fit(simulation_1(nu=4, n=800, seed=0).values)
    lines = plots.fit_traces(model.trace_).data[-count:]
    assert len({line.name for line in lines}) == count and {line.yaxis for line in lines} == {"y2"}
    assert sorted(line.y[-1] for line in lines) == pytest.approx(np.unique(model.nu_))


def test_the_trace_frames_the_climb_and_not_a_poor_starts_first_step():
    trace = TRACE.assign(log_likelihood=[-9000.0, -107, -108, -105, -104, -103, -102, -101])
    low, high = plots.fit_traces(trace).layout.yaxis.range
    assert -120 < low < -108 and -101 < high < -99


def test_without_a_race_the_best_start_stands_out_and_its_whole_climb_shows():
    values = [-90.0, -9, -8, -8, -80, -6, -5, -5]
    trace = TRACE.assign(start=[0] * 4 + [1] * 4, phase="sem", log_likelihood=values, nu=np.inf)
    figure = plots.fit_traces(trace)
    assert list(named(figure, "SEM (random draws)").y) == values[4:]
    assert list(named(figure, "Other starts").y) == values[:4]
    assert figure.layout.yaxis.range[0] < -80
    assert "hovers" in describe_trace(trace) and "short run" not in describe_trace(trace)


def test_the_trials_of_a_choice_are_drawn_only_until_the_fit_begins():
    trials = TRACE[:4].assign(phase="choosing")
    assert plots.fit_traces(trials).data[0].name == "Trying numbers of clusters"
    assert plots.fit_traces(pd.concat([trials, TRACE])).data[0].name.startswith("Short runs")


def test_the_winning_number_of_clusters_is_marked_and_an_unsound_one_crossed():
    (line,) = plots.cluster_scores(ClusterChoice((0.0, 50.0, 70.0), (True, True, False), 9)).data
    assert (list(line.x), list(line.y)) == ([1, 2, 3], [0, 50, 70])
    assert np.argmax(line.marker.size) == 1 and line.marker.symbol == ("circle", "circle", "x")


def test_compared_traces_leave_out_the_race():
    figure = plots.compared_traces({"A": TRACE, "B": TRACE.assign(log_likelihood=range(8))})
    assert [list(named(figure, name).y) for name in "AB"] == [[-4, -3, -2, -1], [4, 5, 6, 7]]


def test_compared_traces_follow_the_start_that_climbed_highest():
    rival = TRACE[TRACE["phase"] == "sem"].assign(start=2, log_likelihood=[-6.0, -5])
    figure = plots.compared_traces({"A": pd.concat([TRACE, rival], ignore_index=True), "B": TRACE})
    assert list(named(figure, "A").y) == [-4, -3, -2, -1]


def test_the_search_grid_writes_each_score_and_outlines_the_best():
    grid, scores = tuple(map(Candidate, (1, 2, 3))), (1500.0, 1200.0, 1300.0)
    cells = {str(c): {"bic": bic, "flag": ""} for c, bic in zip(grid, scores, strict=True)}
    figure = plots.search_grid(SearchResult(grid, RDMM(), cells))
    assert list(figure.data[1].text) == ["1,500", "1,200", "1,300"]
    assert np.argsort(figure.data[0].z[0]).tolist() == [0, 2, 1]
    assert (figure.layout.shapes[0].x0, figure.layout.shapes[0].x1) == (0.5, 1.5)


def test_stability_charts_keep_each_clusters_figures_apart():
    rows, jaccard = np.array([1, 1, 0.95, 0.6, 0.2]), np.array([[1, 0.5], [0.9, 0.4]])
    clusters = np.array([0, 0, 0, 1, 1])
    stability = Stability(clusters, rows, jaccard, np.ones(2), pd.DataFrame(), np.empty(0), ())
    assert list(named(plots.cluster_stability(stability), "Cluster 2").y) == [0.5, 0.4]
    bars = {bar.name: list(bar.y) for bar in plots.row_stability(stability).data}
    assert bars == {"Cluster 1": [0, 0, 0, 1, 2], "Cluster 2": [1, 1, 0, 0, 0]}


def test_the_diagram_has_a_node_for_each_component():
    figure = plots.architecture_diagram((3, 2), (5, 2), 20)
    nodes = [trace.text for trace in figure.data if trace.mode == "markers+text"]
    assert nodes == [("y",), ("1", "2", "3"), ("1", "2")]
    assert figure.layout.xaxis.ticktext[1:] == (
        "<b>Layer 1</b><br>K = 3, r = 5",
        "<b>Layer 2</b><br>K = 2, r = 2",
    )


def test_the_diagram_links_each_component_to_every_one_of_the_next_layer():
    figure = plots.architecture_diagram((3, 2), (5, 2), 20)
    links = [trace for trace in figure.data if trace.mode == "lines"]
    data, first, second = (trace.y for trace in figure.data if trace.mode == "markers+text")
    drawn = []
    for trace in links:
        breaks = np.flatnonzero(np.isnan(trace.y))
        drawn += zip(trace.y[np.r_[0, breaks[:-1] + 1]], trace.y[breaks - 1], strict=True)
    expected = [*product(data, first), *product(first, second)]
    np.testing.assert_allclose(drawn, expected, atol=1e-12)
