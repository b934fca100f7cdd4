from functools import cache

import numpy as np
import pytest

from rdmm import RDMM, InputError, plots
from rdmm.analysis import compare_fits, fit_dataset
from rdmm.analysis.changes import changed_flags, describe_changes, moved_centres, with_names_from
from rdmm.analysis.matching import match_rows
from rdmm.data import Dataset
from rdmm.outliers.rules import ScoreRule
from tests import spoiled

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")

KEPT = np.random.default_rng(0).permutation(np.delete(np.arange(150), [spoiled.FAR_ROW, 7]))


def upload(frame, with_ids=True):
    frame = frame if with_ids else frame.drop(columns="id")
    return Dataset.from_frame(frame.iloc[KEPT].reset_index(drop=True))


@cache
def mended():
    """Corrected, shuffled, and without two rows. Setosa's sepals are longer by 1."""
    frame = spoiled.clean_frame()
    frame.loc[:49, "sepal length"] += 1
    return fit_dataset(upload(frame), RDMM(3, random_state=0))


@pytest.mark.parametrize("with_ids", [True, False])
def test_a_corrected_uploads_rows_are_found_by_name_or_by_cells(with_ids):
    found = match_rows(upload(spoiled.clean_frame(), with_ids), spoiled.fit().dataset)
    # Iris has two equal rows, and either may stand for the other.
    assert np.array_equal(np.where(found == 142, 101, found), np.where(KEPT == 142, 101, KEPT))
    assert len(set(found)) == 148


def test_unrelated_tables_are_not_paired():
    frame = spoiled.clean_frame().drop(columns="id")
    other = fit_dataset(
        Dataset.from_frame(frame.apply(np.random.default_rng(0).permutation)), RDMM(1)
    )
    with pytest.raises(InputError, match="cannot be paired"):
        compare_fits(other, spoiled.fit())


def test_before_and_after_across_an_upload():
    before, after = spoiled.fit(), mended()
    comparison = compare_fits(after, before)
    assert np.array_equal(comparison.other_rows, KEPT) and comparison.changed.sum() < 6
    [moved] = moved_centres(comparison).head(1).itertuples()
    assert (moved.column, moved.after - moved.before) == (
        "sepal length",
        pytest.approx(1, abs=0.05),
    )
    flags = changed_flags(comparison).set_index("row")["flag"]
    assert set(flags[["F047", "F071", "F121"]]) == {"went"} and "F101" not in flags
    assert "Suspect cells went from 3 to 0." in describe_changes(comparison)

    backwards = compare_fits(before, after)
    assert np.flatnonzero(~backwards.assigned).tolist() == [7, spoiled.FAR_ROW]
    assert backwards.cross_table().to_numpy().sum() == 148
    assert set(backwards.changed_rows()["row"]) == set(comparison.changed_rows()["row"])
    left = plots.compared_scatters(backwards)[0]
    assert sum(len(trace.customdata) for trace in left.data if trace.customdata is not None) == 148


def test_a_line_that_moved_is_given_only_if_it_flags_the_rows():
    before, after = spoiled.fit(), mended()
    old, new = before.model.outlier_threshold_, after.model.outlier_threshold_
    assert f"moved from {old:.2f} to {new:.2f}." in describe_changes(compare_fits(after, before))
    chosen = after.with_rule(ScoreRule(threshold=5))
    assert "The line" not in describe_changes(compare_fits(chosen, before))


def test_names_go_to_the_clusters_with_the_same_rows_and_to_no_mixture():
    names = np.empty(3, dtype=object)
    names[spoiled.fit().clusters[[0, 60, 140]]] = ["setosa", "versicolor", "virginica"]
    before, after = spoiled.fit().with_cluster_names(list(names)), mended()
    given = with_names_from(before, after).cluster_names
    assert [given[after.clusters[list(KEPT).index(row)]] for row in (0, 60, 140)] == [
        "setosa",
        "versicolor",
        "virginica",
    ]
    one = fit_dataset(after.dataset, RDMM(1))
    assert with_names_from(before, one).cluster_names == ()
