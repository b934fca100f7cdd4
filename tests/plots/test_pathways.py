import numpy as np
import pytest

from rdmm import plots
from rdmm.analysis import compare_fits, label_agreement
from tests import cases
from tests.plots.figures import cell_texts, dots, named


def test_each_band_of_the_flow_is_as_wide_as_its_pathway():
    result = cases.fit("two layers")
    sankey, sizes = plots.pathway_flow(result).data[0], np.bincount(result.pathways)
    link, nodes = sankey.link, np.array(sankey.node.label)
    ends = zip(nodes[list(link.source)], nodes[list(link.target)], link.value, strict=True)
    assert [end for end in ends if end[0] != "All rows"] == [
        (f"Cluster {1 + s // 2}", f"Layer 2: {1 + s % 2}", sizes[s]) for s in range(4)
    ]


def test_responsibilities_run_by_pathway_from_the_surest_row():
    result = cases.fit("two layers")
    order = sorted(
        range(240), key=lambda i: (result.pathways[i], -result.responsibilities[i].max())
    )
    lanes = np.vstack([lane.z for lane in plots.responsibility_heatmap(result).data])
    assert lanes == pytest.approx(result.responsibilities[order].T, abs=1e-6)


def test_the_confusion_grid_writes_counts_and_shades_each_labels_shares():
    result = cases.fit("two layers")
    figure, counts = plots.confusion_heatmap(result), label_agreement(result).confusion
    assert cell_texts(figure) == counts.astype(str).to_numpy().tolist()
    assert figure.data[0].z == pytest.approx(counts.div(counts.sum(axis=1), axis=0).to_numpy())
    assert list(figure.layout.yaxis.ticktext) == counts.index.tolist()


def test_compared_fits_share_their_places_and_differ_in_colour():
    comparison = compare_fits(cases.fit("two layers"), cases.fit("gaussian"))
    left, right = plots.compared_scatters(comparison)
    assert np.array_equal(dots(left), dots(right))
    for figure, clusters in (
        (left, comparison.other_clusters),
        (right, comparison.reference.clusters),
    ):
        assert np.array_equal(named(figure, "Cluster 2").customdata, np.flatnonzero(clusters == 1))
    counts = comparison.cross_table().astype(str).to_numpy().tolist()
    assert cell_texts(plots.cross_heatmap(comparison)) == counts
