"""Sentences that tell clusters apart."""

import re

import numpy as np
import pandas as pd
import pytest

from rdmm import RDMM
from rdmm.analysis import describe_clusters, fit_dataset
from rdmm.analysis.traits import cluster_traits, row_traits, unfitted_traits
from rdmm.data import Dataset, load_dataset


def held(frame, kinds, **roles):
    """A fit whose clusters are these, and each kind's cluster."""
    model = RDMM((kinds.max() + 1,), (1,), init=kinds, algorithm="em", max_iter=3, tol=0)
    result = fit_dataset(Dataset.from_frame(frame, **roles), model)
    return result, [np.bincount(result.clusters[kinds == k]).argmax() for k in np.unique(kinds)]


def words(result):
    """What is said of each cluster, without its figures."""
    return [
        tuple(re.sub(r" \([^(]*against .*", "", str(trait)) for trait in cluster_traits(result, k))
        for k in range(result.n_clusters)
    ]


def test_clusters_in_a_line_each_get_their_own_place():
    kinds = np.arange(600) % 6
    rows = np.random.default_rng(0).normal(size=(600, 4)) + 5 * kinds[:, None] - 12
    result, clusters = held(pd.DataFrame(rows), kinds)
    levels = [cluster_traits(result, k)[0].level.removeprefix("the ") for k in clusters]
    ranks = ["", "second ", "third "]
    assert levels == [f"{r}lowest" for r in ranks] + [f"{r}highest" for r in ranks[::-1]]
    second = cluster_traits(result, clusters[2])[1]
    rival = int(second.rival.split()[1]) - 1
    medians = [
        np.median(rows[result.clusters == k, int(second.variable)]) for k in (clusters[2], rival)
    ]
    assert [float(second.own), float(second.elsewhere)] == pytest.approx(medians, abs=0.06)
    assert second.level == ("higher" if medians[0] > medians[1] else "lower")


def test_where_size_dominates_shape_is_given_for_size():
    rng, kinds = np.random.default_rng(0), np.arange(400) % 2
    size = np.exp(0.25 * rng.normal(size=(400, 1)))
    values = size * [30, 34, 12, 15] * np.exp(rng.normal(size=(400, 4)) * [0.002, 0.01, 0.03, 0.03])
    frame = pd.DataFrame(values, columns=["length", "width", "depth", "claw"])
    frame["width"] *= np.where(kinds, 1.08, 1)
    result, (narrow, wide) = held(frame, kinds)
    assert words(result)[wide][0] == "higher width for its length"
    trait = cluster_traits(result, narrow)[0]
    assert trait.level == "lower" and float(trait.own[:-1]) == pytest.approx(-3.8, abs=0.5)


def test_measurements_that_grow_together_give_a_cluster_one_trait_of_size():
    rng, kinds = np.random.default_rng(0), np.arange(400) % 2
    size = np.exp(kinds + 0.2 * rng.normal(size=400))[:, None]
    frame = pd.DataFrame(size * [30, 34, 12, 15] * np.exp(0.03 * rng.normal(size=(400, 4))))
    result, (small, large) = held(frame, kinds)
    for cluster, level in (small, "lower"), (large, "higher"):
        traits = cluster_traits(result, cluster)
        assert [trait.level for trait in traits if trait.relative_to is None] == [level]


@pytest.mark.filterwarnings("ignore::rdmm.FitWarning")
@pytest.mark.parametrize("transform", ["none", "log", "log1p"])
def test_a_floor_is_given_in_the_tables_own_units(transform):
    rng, kinds = np.random.default_rng(0), np.arange(400) % 2
    frame = pd.DataFrame(rng.normal(size=(400, 2)) + 20 + 8 * kinds[:, None])
    frame["fee"] = 25 + (np.arange(400) % 10 < 8 * kinds) * (np.arange(400) % 4 == 1) * 5.0
    result, clusters = held(frame, kinds, transform=transform, include=["fee"])
    floors = [(t.above, t.own) for t in cluster_traits(result, clusters[1]) if t.variable == "fee"]
    assert floors == [("25", "40%")]


def test_unrelated_measurements_of_clusters_in_a_line_are_not_taken_for_size():
    kinds = np.arange(600) % 3
    rows = np.random.default_rng(0).normal(size=(600, 4)) + 6 * kinds[:, None] + 50
    rows[:, 0] += 3 * (kinds == 1)
    assert " for its " not in str(words(held(pd.DataFrame(rows), kinds)[0]))


def test_text_that_was_not_fitted_describes_a_cluster_only_beyond_chance():
    rng, kinds = np.random.default_rng(0), np.arange(90) % 3
    frame = pd.DataFrame(rng.normal(size=(90, 3)) + 9 * kinds[:, None])
    frame["island"] = np.where(kinds == 0, "Biscoe", rng.choice(["Dream", "Torgersen"], 90))
    for number in range(20):
        frame[f"coin {number}"] = rng.choice(list("abcde"), 90)
    result, clusters = held(frame, kinds)
    assert not result.dataset.categories
    assert describe_clusters(result)[clusters[0]].endswith(
        "; outside the fit, it has all “Biscoe” for island (100%, against 0%)."
    )
    assert "coin" not in " ".join(describe_clusters(result))


@pytest.mark.parametrize("where", ["everywhere", "in one cluster"])
def test_no_trait_comes_from_a_column_that_is_mostly_missing(where):
    rng, kinds = np.random.default_rng(0), np.arange(600) % 3
    frame = pd.DataFrame(rng.normal(size=(600, 3)) + 4 * kinds[:, None], columns=list("abc"))
    is_kept = (rng.random(600) < 0.2) | ((kinds > 0) & (where != "everywhere"))
    frame["sparse"] = pd.Series(rng.normal(size=600) + 50 * kinds).where(is_kept)
    for name in ("sparse word", "sparse note"):
        frame[name] = pd.Series(np.array(list("xyz"))[kinds]).where(is_kept)
    result, clusters = held(frame, kinds, categories=["sparse word"])
    said = [*cluster_traits(result, clusters[0]), *unfitted_traits(result, clusters[0])]
    said += row_traits(result, np.flatnonzero(kinds == 0))
    assert said and not any("sparse" in trait.variable for trait in said)
    assert ("sparse" in describe_clusters(result)[clusters[2]]) == (where != "everywhere")


def test_amounts_that_are_mostly_zero_are_described_by_how_often_there_is_any():
    rng, kinds = np.random.default_rng(0), np.arange(600) % 2
    has_any = rng.random(600) < np.where(kinds, 0.45, 0.02)
    frame = pd.DataFrame({"a": rng.normal(size=600) + 9 * kinds, "b": rng.normal(size=600)})
    result, clusters = held(frame.assign(fee=has_any * rng.gamma(2, size=600)), kinds)
    shares = [has_any[kinds == k].mean() for k in (1, 0)]
    expected = "fee more often above 0 ({:.0%}, against {:.0%})".format(*shares)
    assert expected in describe_clusters(result)[clusters[1]]


@pytest.mark.parametrize("name", ["vehicle", "glass", "ecoli"])
def test_on_real_tables_no_two_clusters_read_alike_and_none_is_only_middling(name, data_dir):
    path = data_dir.parent / "tables" / "measurements" / f"{name}.csv.gz"
    if not path.exists():
        pytest.skip("The benchmark tables are not beside RDMM_DATA_DIR.")
    said = words(fit_dataset(load_dataset(path), RDMM(6, random_state=0)))
    assert len(set(map(frozenset, said))) == 6
    assert all(own and sum("middling" in trait for trait in own) <= 1 for own in said)
