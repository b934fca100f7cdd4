import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

from rdmm import RDMM
from rdmm.analysis import FitResult, ScoreRule, fit_dataset, separating_view
from rdmm.data import Dataset
from rdmm.data.designs import simulation_1
from rdmm.plots import projection_scatter
from rdmm.plots.parts.labels import add_labels
from rdmm.plots.parts.lasso import cloud_of
from rdmm.plots.parts.palette import cluster_colour
from rdmm.plots.variables import rows_heatmap, variable_scatter
from tests import cases
from tests.plots.figures import dots, named, places

NONE = ScoreRule(top=0)


@pytest.mark.parametrize(("transform", "axis"), [("none", "linear"), ("log", "log")])
def test_dots_are_at_the_tables_own_values(transform, axis):
    result = cases.fruit(transform)
    figure = variable_scatter(result, ["acid", "mass"], NONE)
    assert dots(figure) == pytest.approx(result.dataset.table[["acid", "mass"]].to_numpy())
    assert figure.layout.xaxis.type == axis
    assert list(named(figure, "Cluster 2").customdata) == list(range(50, 80))


def test_a_wild_row_is_a_cross_at_the_edge_and_a_gap_is_owned_up_to():
    fit = cases.fruit()
    table = fit.dataset.table.copy()
    table.loc[0, "mass"], table.loc[1, "mass"] = 1e6, np.nan
    result = FitResult.from_model(Dataset.from_frame(table), fit.model)
    figure = variable_scatter(result, ["mass", "acid"], ScoreRule(top=1))
    cross = named(figure, "Outliers")
    assert list(cross.customdata) == [0] and 230 < cross.x[0] < 400 and "1,000,000" in cross.text[0]
    note = figure.layout.annotations[0].text
    assert note == "1 far outlier pinned to the edge · 1 row with a gap not drawn"


def test_the_heat_map_groups_the_rows_and_shades_each_cell_by_its_value():
    result = cases.fruit()
    figure = rows_heatmap(result)
    cells, rows = figure.data[0], np.array(figure.data[0].customdata[0])
    assert result.clusters[rows].tolist() == [0] * 50 + [1] * 30 + [2] * 20
    for shades, name in zip(cells.z, figure.layout.yaxis.ticktext, strict=True):
        assert np.corrcoef(shades, result.dataset.table[name][rows])[0, 1] == pytest.approx(1)


def test_labels_sit_on_their_rows_leave_each_other_room_and_favour_those_asked_for():
    result, columns = cases.fit("one layer"), ["y1", "y2"]
    figure = variable_scatter(result, columns)
    spots = cloud_of(figure).places
    add_labels(figure, spots, result.dataset.row_ids, np.array([200]))
    labels = figure.data[-1]
    rows = [int(text[1:]) - 1 for text in labels.text]
    assert rows[0] == 200 and 15 < len(rows) < 120 and places(labels) == pytest.approx(spots[rows])
    gaps = np.abs(spots[rows, None] - spots[rows]) / np.ptp(spots, axis=0) * [12, 18]
    assert np.sort(gaps.max(axis=2), axis=1)[:, 1].min() >= 1


def test_twelve_pathways_get_one_outline_a_cluster_which_holds_most_of_its_rows():
    dataset = simulation_1(nu=8, n=900, seed=0).to_dataset()
    result = fit_dataset(dataset, RDMM((2, 6), (5, 2), max_iter=5, tol=0, random_state=0))
    assert result.architecture.n_pathways > 6
    view = separating_view(result)
    figure = projection_scatter(result, view)
    outlines = [trace for trace in figure.data if trace.mode == "lines"]
    assert len(outlines) == 2
    for cluster, outline in enumerate(outlines):
        ring = places(outline)[:-1]
        offsets = view.coordinates[result.clusters == cluster, :2] - ring.mean(axis=0)
        inside = (offsets @ np.linalg.inv(2 * np.cov(ring.T, bias=True)) * offsets).sum(axis=1) < 1
        assert inside.mean() == pytest.approx(0.8, abs=0.08)


def of_columns(**columns):
    frame = pd.DataFrame(columns)
    return fit_dataset(Dataset.from_frame(frame), RDMM((1,), (1,), algorithm="em", max_iter=5))


def test_tied_rows_are_spread_but_stay_nearest_to_their_own_values():
    rng = np.random.default_rng(0)
    age, rooms = rng.integers(20, 40, 500) + 0.5, rng.choice([1.5, 2.5, 10.5], 500)
    result = of_columns(age=age, rooms=rooms, other=rng.normal(size=500))
    figure = variable_scatter(result, ["age", "rooms"], NONE)
    drawn = dots(figure)
    assert len(np.unique(drawn, axis=0)) == 500
    assert (np.floor(drawn[:, 0]) + 0.5 == age).all()
    assert (
        np.abs(drawn[:, [1]] - np.unique(rooms)).argmin(axis=1) == rankdata(rooms, "dense") - 1
    ).all()
    # The lasso goes by these places.
    assert drawn == pytest.approx(cloud_of(figure).places)
    assert figure.layout.annotations[0].text == "Equal values are spread a little"
    assert f"age: {age[0]}<" in figure.data[0].text[0]
    # Against a variable without ties, no dot hides another.
    assert dots(variable_scatter(result, ["age", "other"], NONE))[:, 0] == pytest.approx(age)


def test_an_axis_is_logarithmic_only_where_that_shows_a_skewed_column():
    rng = np.random.default_rng(0)
    income = np.exp(1.5 * rng.normal(size=500))
    result = of_columns(
        income=income, debt=np.maximum(income - 0.2, 0), even=rng.uniform(1, 900, 500)
    )
    axes = {
        name: variable_scatter(result, [name], NONE).layout.xaxis
        for name in result.dataset.variables
    }
    assert [axis.type for axis in axes.values()] == ["log", "linear", "linear"]
    assert axes["income"].title.text == "income (log scale)"
    assert dots(variable_scatter(result, ["income"], NONE))[:, 0] == pytest.approx(income)


def test_every_cluster_that_auto_can_find_has_a_colour_of_its_own():
    most = RDMM().max_components
    assert len(set(map(cluster_colour, range(most)))) == most
