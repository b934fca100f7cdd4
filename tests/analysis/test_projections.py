import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

from rdmm.analysis import FitResult, latent_view, separating_view
from rdmm.data import Dataset
from tests import cases


def test_the_separating_view_parts_the_clusters():
    result = cases.fit("two layers")
    side = separating_view(result).coordinates[:, 0] > 0
    assert (side == result.clusters).mean() > 0.95


def test_the_first_axis_is_fishers_discriminant_in_deviations_within_clusters():
    result = cases.fit("one layer")
    flat = result.model.pathway_distributions()
    within = np.tensordot(flat.weights, flat.scales, axes=1)
    direction = np.linalg.solve(within, flat.means[1] - flat.means[0])
    direction /= np.sqrt(direction @ within @ direction)
    expected = (result.dataset.values - flat.weights @ flat.means) @ direction
    assert separating_view(result).coordinates[:, 0] == pytest.approx(expected)


@pytest.mark.parametrize("layer", [1, 2])
def test_a_latent_view_holds_the_posterior_means_and_their_rank_correlations(layer):
    result = cases.fit("two layers")
    view, table = latent_view(result, layer), result.dataset.table[list(result.dataset.variables)]
    assert view.coordinates == pytest.approx(result.model.latent(table, layer))
    expected = [stats.spearmanr(view.coordinates[:, 1], table[name])[0] for name in table]
    assert view.correlations[1] == pytest.approx(expected)


@pytest.mark.parametrize("name", ["one layer", "gaussian"])
def test_an_outline_holds_four_fifths_of_its_pathway(name):
    fitted = cases.fit(name)
    rows, pathways = fitted.model.sample(20_000)
    frame = pd.DataFrame(rows, columns=list(fitted.dataset.variables))
    view = separating_view(FitResult.from_model(Dataset.from_frame(frame), fitted.model))
    offsets = view.coordinates[pathways == 0, :2] - view.centres[0, :2]
    radii = np.linalg.norm(offsets @ np.linalg.inv(view.outline(0, (0, 1))), axis=1)
    assert (radii < 1).mean() == pytest.approx(0.8, abs=0.02)


def test_with_three_clusters_the_axes_solve_fishers_eigenproblem():
    result = cases.fruit("log")
    flat = result.model.pathway_distributions()
    offsets = flat.means - flat.weights @ flat.means
    between, within = offsets.T * flat.weights @ offsets, np.tensordot(flat.weights, flat.scales, 1)
    directions = linalg.eigh(between, within)[1][:, :0:-1]
    expected = (result.dataset.values - flat.weights @ flat.means) @ directions
    assert np.abs(separating_view(result).coordinates[:, :2]) == pytest.approx(np.abs(expected))
