import numpy as np
import pandas as pd
import pytest

from rdmm import DGMM, RDMM
from rdmm.analysis import cluster_profiles, describe_clusters, fit_dataset
from rdmm.analysis.traits import cluster_traits, row_traits
from rdmm.data import Dataset
from tests import cases

VARIABLES = ["mass", "acid", "colour"]


def medians(result):
    return result.dataset.table.groupby("kind").median()


@pytest.mark.parametrize("transform", ["none", "log", "log1p"])
def test_quantiles_are_in_the_tables_own_units(transform):
    result = cases.fruit(transform)
    profiles = cluster_profiles(result)
    table = profiles.table(quartiles=True).set_index("variable").loc[VARIABLES]
    assert profiles.sizes.tolist() == [50, 30, 20]
    for cluster, kind in enumerate(["pear", "plum", "fig"]):
        rows = result.dataset.table.query(f"kind == {kind!r}")[VARIABLES]
        expected = np.quantile(rows, [0.05, 0.25, 0.5, 0.75, 0.95], axis=0)
        assert profiles.quantiles[:, cluster] == pytest.approx(expected)
        names = [
            f"Cluster {cluster + 1}{end}" for end in (" lower quartile", "", " upper quartile")
        ]
        assert table[names].T.to_numpy() == pytest.approx(expected[1:4])


def test_quantiles_pass_over_gaps():
    result = cases.fit("gaps")
    expected = np.nanmedian(result.dataset.values[result.pathways == 1], axis=0)
    assert cluster_profiles(result, "pathway").medians[1] == pytest.approx(expected)


def test_contrasts_are_in_deviations_within_clusters_and_order_the_variables():
    result = cases.fruit("log")
    profiles, flat = cluster_profiles(result), result.model.pathway_distributions()
    logs, shares = np.log(profiles.medians), np.array([0.5, 0.3, 0.2])
    spread = np.sqrt(flat.weights @ np.diagonal(flat.scales, axis1=1, axis2=2))
    assert profiles.contrasts == pytest.approx((logs - shares @ logs) / spread, abs=0.01)
    assert profiles.separation == pytest.approx(np.sqrt(shares @ profiles.contrasts**2))
    assert profiles.table()["variable"].tolist() == VARIABLES


@pytest.mark.parametrize("transform", ["none", "log"])
def test_two_clusters_are_higher_and_lower_than_each_other(transform):
    frame = cases.fruit().dataset.table[:80]
    dataset = Dataset.from_frame(frame, labels="kind", transform=transform)
    result = fit_dataset(dataset, RDMM((2,), (1,), random_state=0))
    (pear_mass, pear_acid), (plum_mass, plum_acid) = (
        [f"{value:.3g}" for value in medians(result).loc[kind][:2]] for kind in ("pear", "plum")
    )
    pears, plums = describe_clusters(result, n_variables=2)
    assert pears.startswith("Cluster 1 (50 rows, 62%) has ")
    assert f"higher mass (median {pear_mass}, against {plum_mass})" in pears
    assert f"lower acid (median {pear_acid}, against {plum_acid})" in pears
    assert f"lower mass (median {plum_mass}, against {pear_mass})" in plums
    assert f"higher acid (median {plum_acid}, against {pear_acid})" in plums


def test_among_three_clusters_one_is_highest_one_middling_and_one_lowest():
    result = cases.fruit("log")
    masses = [next(t for t in cluster_traits(result, k) if t.variable == "mass") for k in range(3)]
    levels = [(trait.level, trait.direction) for trait in masses]
    assert levels == [("the highest", 1), ("middling", 0), ("the lowest", -1)]
    assert masses[1].elsewhere == "{fig:.3g} to {pear:.3g}".format(**medians(result)["mass"])
    assert "colour" not in describe_clusters(result)[0]


def test_selected_rows_are_set_against_all_the_others():
    trait = row_traits(cases.fruit("log"), np.arange(50, 80))[0]
    acid = cases.fruit().dataset.table["acid"]
    assert (trait.level, trait.variable) == ("higher", "acid")
    assert float(trait.own) == pytest.approx(acid[50:80].median(), abs=0.005)
    assert float(trait.elsewhere) == pytest.approx(acid.drop(range(50, 80)).median(), abs=0.005)


def test_clusters_with_one_centre_are_told_apart_by_their_spread():
    rows = (
        np.random.default_rng(0).normal(size=(3000, 6)) * np.repeat([1, 4], [2000, 1000])[:, None]
    )
    model = DGMM((2,), (1,), init=np.arange(3000) >= 2000, algorithm="em")
    tight, wide = describe_clusters(fit_dataset(Dataset.from_frame(pd.DataFrame(rows)), model))
    assert tight.endswith("about 4.0 times as tight.")
    assert wide.endswith("about 4.0 times as spread out.")
