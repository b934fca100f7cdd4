"""A lasso takes the rows that lie inside it on the screen, whether or not they were drawn."""

from functools import cache

import numpy as np
import pytest

from rdmm import plots
from rdmm.analysis import FitResult, ScoreRule, separating_view
from rdmm.data import Dataset
from rdmm.plots.parts.lasso import selected_rows
from rdmm.plots.variables import variable_scatter
from tests import cases
from tests.plots.figures import named

EVERYWHERE = {"x": [1e-9, 1e9], "y": [1e-9, 1e9]}


@cache
def many_fruit():
    """8,000 rows, so that every chart is thinned. The first has no values, and the second a gap."""
    fit, rng = cases.fruit("log"), np.random.default_rng(0)
    frame = fit.dataset.table.sample(8000, replace=True, random_state=0, ignore_index=True)
    frame.iloc[:, :3] *= np.exp(0.03 * rng.normal(size=(8000, 3)))
    frame.iloc[0, :3], frame.loc[1, "mass"] = np.nan, np.nan
    frame["ripeness"] = np.where(np.arange(8000) % 4, rng.random(8000), np.nan)
    frame["tree"] = [f"tree {tree}" for tree in rng.geometric(0.2, 8000)]
    roles = {"ignore": ["ripeness", "tree"], "labels": "kind", "transform": "log"}
    return FitResult.from_model(Dataset.from_frame(frame, **roles), fit.model)


def select(figure, inside, hidden=(), lasso=(), box=()):
    """As the browser reports it: the dots of the visible traces that are ``inside``."""
    numbers = [i for i, trace in enumerate(figure.data) if trace.name in hidden]
    assert len(numbers) == len(hidden)
    shown = [t for t in figure.data if t.customdata is not None and t.name not in hidden]
    drawn = np.concatenate([trace.customdata for trace in shown])
    assert len(drawn) < 4000
    points = [{"customdata": int(row)} for row in drawn[inside[drawn]]]
    selection = {"points": [*points, {"hidden": numbers}], "lasso": lasso, "box": box}
    return selected_rows(figure, selection).tolist()


def rows(mask):
    return np.flatnonzero(mask).tolist()


def test_an_edge_that_is_straight_on_logarithmic_axes_is_followed():
    result = many_fruit()
    figure = variable_scatter(result, ["mass", "acid"], ScoreRule(top=0))
    assert figure.layout.xaxis.type == figure.layout.yaxis.type == "log"
    # The long edge is mass = 100 acid, which runs through the pears.
    triangle = {"x": [10, 1e4, 1e4], "y": [0.1, 100, 0.1]}
    mass, acid = result.dataset.table[["mass", "acid"]].to_numpy().T
    assert select(figure, mass > 100 * acid, lasso=[triangle]) == rows(mass > 100 * acid)
    # And this one is mass × acid = 400, which in plain values would bulge around every row.
    triangle = {"x": [1, 4000, 1], "y": [400, 0.1, 0.1]}
    assert select(figure, mass * acid < 400, lasso=[triangle]) == rows(mass * acid < 400)


def test_one_logarithmic_axis_and_one_plain():
    result = many_fruit()
    inside = result.assigned & (result.weights < 1.1 - 0.2 * np.log10(result.distances))
    assert 1000 < inside.sum() < 7000
    triangle = {"x": [1e-4, 1e8, 1e-4], "y": [1.9, -0.5, -0.5]}
    assert select(plots.weight_curve(result), inside, lasso=[triangle]) == rows(inside)


@pytest.mark.parametrize("hidden", [[], ["Cluster 2"], ["Cluster 1", "Flagged"]])
def test_a_box_leaves_out_hidden_traces_and_rows_that_have_no_place(hidden):
    result = many_fruit().with_rule(ScoreRule(top=50))
    entries = np.where(result.outliers, "Flagged", [f"Cluster {k + 1}" for k in result.clusters])
    shown = result.assigned & ~np.isin(entries, hidden)
    assert select(plots.weight_curve(result), shown, hidden, box=[EVERYWHERE]) == rows(shown)
    figure = variable_scatter(result, ["mass", "acid"])
    shown[1], hidden = False, [name.replace("Flagged", "Outliers") for name in hidden]
    assert select(figure, shown, hidden, box=[EVERYWHERE]) == rows(shown)


@pytest.mark.parametrize(
    ("how", "entry", "is_hidden"),
    [
        ({}, "Cluster 3", lambda fit: (fit.clusters == 2) & ~fit.outliers),
        ({"column": "kind"}, "plum", lambda fit: fit.dataset.table["kind"] == "plum"),
        ({"column": "ripeness"}, "No value", lambda fit: fit.dataset.table["ripeness"].isna()),
        (
            {"column": "tree"},
            "Other values",
            lambda fit: fit.dataset.table["tree"].str[5:].astype(int) > 9,
        ),
    ],
)
def test_the_latent_map_follows_the_legend_of_any_colouring(how, entry, is_hidden):
    result = many_fruit()
    view = separating_view(result)
    figure = plots.projection_scatter(result, view, zoom=False, **how)
    inside = (view.coordinates[:, 1] > -1) & ~np.asarray(is_hidden(result))
    box = {"x": [-1e9, 1e9], "y": [1e9, -1]}
    assert select(figure, inside, [entry], box=[box]) == rows(inside)
    assert len(named(figure, entry).customdata) < 0.5 * is_hidden(result).sum()
