import numpy as np
import pytest

from rdmm import InputError, plots
from rdmm.analysis import cluster_profiles, standardised_loadings
from tests import cases
from tests.plots.figures import cell_texts, named


def test_the_heat_map_writes_medians_in_own_units_and_shades_high_ones_high():
    result = cases.fruit("log")
    figure = plots.profile_heatmap(result)
    medians = result.dataset.table.groupby("kind").median().loc[["pear", "plum", "fig"]]
    assert figure.layout.yaxis.ticktext == ("mass", "acid", "colour")
    assert cell_texts(figure)[0] == [f"{mass:.3g}" for mass in medians["mass"]]
    assert figure.data[0].z == pytest.approx(cluster_profiles(result).contrasts.T)
    bar = figure.data[0].colorbar
    assert bar.ticktext == ("lower", "average", "higher") and bar.tickvals == (-3, 0, 3)


@pytest.mark.parametrize(("name", "rows"), [("Cluster 2", range(50, 80)), ("Selected", range(9))])
def test_a_box_has_the_quantiles_of_its_rows_in_own_units(name, rows):
    result = cases.fruit("log")
    box = named(plots.variable_spreads(result, variables=["acid"], selected=np.arange(9)), name)
    expected = result.dataset.table["acid"][rows].quantile([0.05, 0.25, 0.5, 0.75, 0.95])
    drawn = [*box.lowerfence, *box.q1, *box.median, *box.q3, *box.upperfence]
    assert drawn == pytest.approx(expected.tolist())


def test_loadings_are_drawn_beside_their_variables_names():
    result = cases.fit("one layer")
    figure, loadings = plots.loadings_heatmap(result, 1, 1, limit=3), standardised_loadings(result)
    shown = [result.dataset.variables.index(name) for name in figure.layout.yaxis.ticktext]
    assert figure.data[0].z == pytest.approx(loadings[1][shown])
    assert set(shown) == set(np.argsort((loadings[1] ** 2).sum(axis=1))[-3:])


def test_a_component_that_is_not_there_is_refused_with_those_that_are():
    result = cases.fruit()
    count = result.n_clusters
    with pytest.raises(InputError, match=rf"no component {count}\. .* from 0 to {count - 1}\."):
        plots.loadings_heatmap(result, 1, count)
