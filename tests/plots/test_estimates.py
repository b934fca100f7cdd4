"""The profile plot, a chart of another column, and a label for each ν."""

import numpy as np
import pandas as pd
import pytest

from rdmm import RDMM, InputError, analysis, plots
from rdmm.data import Dataset
from rdmm.plots.parts.owners import each_nu
from rdmm.plots.traces import labelled_traces
from tests import cases, surveys


def drawn(trace, axis):
    values, bars = np.array(trace[axis]), trace[f"error_{axis}"]
    return np.column_stack([values, values - bars.arrayminus, values + bars.array])


@pytest.mark.parametrize("scale", ["own", "standardised"])
def test_each_line_is_its_clusters_profile_and_reads_without_colour(scale):
    result = cases.fruit("log")
    figure = plots.profile_plot(result, scale)
    table = analysis.profile_table(result, scale == "standardised").query("kind == 'centre'")
    for trace, (name, own) in zip(figure.data, table.groupby("cluster"), strict=True):
        assert trace.name.startswith(name)
        assert drawn(trace, "y") == pytest.approx(own[["estimate", "low", "high"]].to_numpy())
    assert figure.layout.xaxis.ticktext == ("mass", "acid", "colour")
    assert (
        len({t.line.dash for t in figure.data}) == len({t.marker.symbol for t in figure.data}) == 3
    )


def test_the_most_telling_variables_are_kept_in_the_tables_order():
    figure = plots.profile_plot(cases.fruit("log"), limit=2)
    assert figure.layout.xaxis.ticktext == ("mass", "acid")
    assert figure.layout.annotations[0].text == "The 2 most telling of 3"
    with pytest.raises(InputError, match="no scale 'answers'"):
        plots.profile_plot(cases.fruit(), "answers")


def test_another_column_is_drawn_by_its_means_or_its_shares():
    result = surveys.fitted()
    estimates = analysis.compare_other_columns(result).estimates
    for column in ("age", "gender"):
        own = estimates.query("variable == @column and cluster == 'Cluster 2'")
        trace = plots.other_column_plot(result, column).data[1]
        assert drawn(trace, "x") == pytest.approx(own[["estimate", "low", "high"]].to_numpy())
    with pytest.raises(InputError, match="not among the unfitted"):
        plots.other_column_plot(result, "a")


@pytest.mark.parametrize("seed", range(3))
def test_each_nu_is_labelled_with_its_own_cluster(seed):
    rng = np.random.default_rng(seed)
    heavy = rng.normal(size=(200, 4)) / np.sqrt(rng.chisquare(3, (200, 1)) / 3)
    frame = pd.DataFrame(np.vstack([heavy, rng.normal(15, 1, (300, 4))])).add_prefix("x")
    model = RDMM((2,), (1,), nu_sharing="first_layer", random_state=seed)
    result = analysis.fit_dataset(Dataset.from_frame(frame), model).with_cluster_names(["A", "B"])
    lines = labelled_traces(result.model.trace_, 300, each_nu(result)).data
    ends = {line.name[:6]: line.y[-1] for line in lines if "ν =" in line.name}
    assert [ends["A: ν ="], ends["B: ν ="]] == pytest.approx(result.parameters.nu, rel=0.05)
    curves = [trace.name for trace in plots.weight_curve(result).data[:2]]
    assert curves[1] == f"B: ν = {result.parameters.nu[1]:.2g}"
