"""Fits to tables with wrong cells."""

import io
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score as ari
from sklearn.metrics import f1_score

import rdmm
from rdmm import DGMM, RDMM, FitWarning, InputError
from rdmm.data.designs import simulation_1, simulation_2
from tests import spoiled
from tests.models import blobs, mixed_table

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def with_errors(rows, share, seed=0):
    rng = np.random.default_rng(seed)
    wrong = (rng.random(rows.shape) < share) & ~np.isnan(rows)
    shifts = rng.choice([-1, 1], rows.shape) * rng.uniform(4, 9, rows.shape)
    return rows + wrong * shifts * np.nanstd(rows, axis=0), wrong


def close_groups(n=450, p=8):
    rng, labels = np.random.default_rng(1), np.arange(n) % 3
    noise = rng.normal(size=(n, 1)) * rng.normal(size=p) + 0.6 * rng.normal(size=(n, p))
    return 1.3 * rng.normal(size=(3, p))[labels] + noise, labels


@pytest.mark.parametrize("n_components", [3, "auto"])
@pytest.mark.parametrize("kind", ["plain", "gaps", "ties"])
def test_one_wrong_cell_in_twenty_costs_no_cluster(kind, n_components):
    clean, labels = close_groups()
    if kind == "gaps":
        clean[np.random.default_rng(2).random(clean.shape) < 0.08] = np.nan
    rows, wrong = with_errors(clean, 0.05)
    rows = (2 * rows).round() if kind == "ties" else rows
    given = rows.copy()
    model = RDMM(n_components, random_state=0).fit(rows)
    assert ari(labels, model.predict(rows)) > 0.9
    assert f1_score(wrong.ravel(), model.suspect_cells(rows).ravel()) > 0.95
    assert model.cell_law_.share == pytest.approx(wrong.mean(), rel=0.25)
    assert np.array_equal(rows, given, equal_nan=True)
    assert f"found {model.suspect_cells(rows).sum()} suspect cells" in " ".join(model.notes_)


def test_without_the_check_those_cells_do_cost_the_clusters():
    clean, labels = close_groups()
    rows = with_errors(clean, 0.05)[0]
    assert ari(labels, RDMM(3, random_state=0, check_cells=False).fit_predict(rows)) < 0.7


@pytest.mark.parametrize(
    "options", [{}, {"init": "kmeans"}, {"polish": False}, {"algorithm": "em"}]
)
def test_the_fit_is_that_of_the_table_with_gaps_for_its_suspects(options):
    rows = with_errors(blobs(nu=30)[0], 0.02)[0]
    model = RDMM((3,), (1,), random_state=0, **options).fit(rows)
    gapped = np.where(model.suspect_cells(rows), np.nan, rows)
    same = RDMM((3,), (1,), init=model, algorithm="em", check_cells=False).fit(gapped)
    unchecked = RDMM((3,), (1,), random_state=0, check_cells=False, **options).fit(rows)
    assert abs(same.score(gapped) - model.score(gapped)) < 0.02
    assert same.score(gapped) - unchecked.score(gapped) > 0.1


def test_clean_tables_keep_their_fit_and_nearly_all_their_cells():
    for rows in (simulation_1(4, 1000, 0).values, simulation_2(0.3, 1000, 0).values):
        checked, plain = (RDMM(2, random_state=0, check_cells=c).fit(rows) for c in (True, False))
        assert checked.suspect_cells(rows).mean() < 0.0005
        assert np.array_equal(checked.means_, plain.means_)


def test_skewed_columns_and_heaps_of_zeros_are_not_taken_for_errors():
    rng = np.random.default_rng(0)
    skewed = np.exp(0.8 * rng.normal(size=(400, 10)))
    sparse = np.c_[
        rng.normal(size=(400, 3)), rng.exponential(size=(400, 8)) * (rng.random((400, 8)) < 0.1)
    ]
    for rows in (skewed, sparse):
        assert RDMM(1, random_state=0).fit(rows).suspect_cells(rows).mean() < 0.005


def test_a_small_group_that_differs_in_one_column_is_a_cluster_and_not_wrong_cells():
    rows = np.random.default_rng(0).normal(size=(1000, 3))
    rows[:30, 0] += 8
    model = RDMM("auto", random_state=0).fit(rows)
    assert np.bincount(model.predict(rows)).tolist() == [970, 30]
    assert not model.suspect_cells(rows).any()


def test_a_new_rows_wrong_cell_does_not_mislead_predict_and_the_row_still_looks_far():
    rows = spoiled.clean_frame()[spoiled.COLUMNS].to_numpy()
    model, plain = (RDMM(3, random_state=0, check_cells=c).fit(rows) for c in (True, False))
    typed = rows[[46]].copy()
    typed[0, 2] = 16
    assert model.suspect_cells(typed).tolist() == [[False, False, True, False]]
    assert model.predict(typed) == model.predict(rows[[46]]) != plain.predict(typed)
    assert (
        model.predict_proba(typed).argmax() == model.predict(typed) == model.predict_pathway(typed)
    )
    for method in (
        "score_samples",
        "mahalanobis",
        "precision_weights",
        "outlier_score",
        "transform",
    ):
        assert getattr(model, method)(typed) == pytest.approx(getattr(plain, method)(typed))
    [line] = model.suspect_table(typed).itertuples()
    assert (line.row, line.column, line.value) == (0, 2, 16) and line.probability > 0.99
    assert line.low < 1.6 < line.high < 2.5 and line.expected == pytest.approx(1.5, abs=0.1)


def test_masks_are_in_the_columns_of_x_and_categories_help_to_judge():
    frame = mixed_table(n=400)[0][["colour", "x1", "member", "x2", "size", "x3"]]
    frame.loc[5, "x2"] = 300.0
    model = RDMM(2, random_state=0).fit(frame)
    assert model.suspect_cells(frame)[5].tolist() == [False, False, False, True, False, False]
    assert model.suspect_table(frame).query("row == 5")["column"].tolist() == [3]
    new = pd.concat([frame.iloc[[5]]] * 2).assign(x1=1.0, x3=1.0, colour=["blue", "red"])
    low, high = model.suspect_table(new.assign(member=["yes", "no"], size=["large", "small"]))[
        "expected"
    ]
    assert high - low > 0.5


def test_wide_tables():
    rows, labels = blobs(n=60, p=500, k=2, nu=50)
    rows, wrong = with_errors(rows, 0.05)
    model = RDMM(2, random_state=0).fit(rows)
    assert ari(labels, model.predict(rows)) == 1
    assert f1_score(wrong.ravel(), model.suspect_cells(rows).ravel()) > 0.93


def test_a_trusted_cell_stays_in_the_fit():
    rows = blobs(k=1, nu=1e6)[0]
    rows[3, 2] += 40
    trusted, weights = np.zeros(rows.shape, bool), np.arange(240) > 0
    trusted[3, 2] = True
    with pytest.warns(FitWarning, match="found 1 suspect cell,"):
        doubting = DGMM((1,), (0,), check_cells=True).fit(rows, sample_weight=weights)
    trusting = DGMM((1,), (0,), check_cells=True).fit(rows, sample_weight=weights, trusted=trusted)
    assert trusting.means_[0, 2] == pytest.approx(rows[1:, 2].mean()) and not trusting.notes_
    assert doubting.means_[0, 2] == pytest.approx(np.delete(rows[:, 2], [0, 3]).mean(), abs=1e-3)
    with pytest.raises(InputError, match=r"shape \(240, 6\)"):
        RDMM().fit(rows, trusted=trusted[:5])


def test_a_trusted_cell_is_no_suspect_in_a_table_that_is_longer_than_the_sample():
    rows = np.random.default_rng(0).normal(size=(12_000, 4))
    trusted = np.zeros(rows.shape, bool)
    rows[[3, 9], 2], trusted[3, 2] = 1e3, True
    with pytest.warns(FitWarning, match="found 1 suspect cell,"):
        RDMM(1, random_state=0).fit(rows, trusted=trusted)


def test_a_trusted_wild_cell_does_not_excuse_the_others():
    rows, trusted = blobs(k=1, nu=1e6)[0], np.zeros((240, 6), bool)
    rows[3, 2], rows[9, 4], trusted[3, 2] = 1e6, rows[9, 4] + 30, True
    assert RDMM(1, random_state=0).fit(rows, trusted=trusted).cell_law_.nu > 10


@pytest.mark.parametrize(
    "model", [DGMM(3), RDMM(3, noise="full"), RDMM.as_published(3, n_init=1, max_iter=5)]
)
def test_some_fits_do_not_check(model):
    rows = spoiled.frame()[spoiled.COLUMNS]
    assert model.fit(rows).cell_law_ is None and not model.suspect_cells(rows).any()
    assert model.suspect_table(rows).empty


def test_the_law_is_saved_and_a_pickle_from_before_it_predicts_as_it_did():
    result, content = spoiled.fit(), io.BytesIO()
    model, rows = result.model, result.dataset.features
    model.save(content)
    assert rdmm.load(content).suspect_table(rows).equals(model.suspect_table(rows))
    old = pickle.loads(pickle.dumps(model))
    del old.check_cells, old.cell_law_
    old = pickle.loads(pickle.dumps(old))
    assert not old.check_cells and old.predict(rows)[46] != model.predict(rows)[46]


def test_a_stop_among_the_suspects_keeps_the_fit_so_far():
    rows = spoiled.frame()[spoiled.COLUMNS]
    model = RDMM(3, random_state=0).fit(rows, callback=lambda step: step.phase == "suspects")
    assert model.stopped_ and not model.converged_ and model.suspect_cells(rows)[70, 0]
    trace = spoiled.fit().model.trace_.groupby("phase")["log_likelihood"]
    assert trace.first()["suspects"] > trace.last()["polish"]


def test_wrong_cells_cost_about_one_more_copy_of_a_long_table():
    rows = with_errors(close_groups(60_000, 30)[0], 0.05)[0]
    tracemalloc.start()
    RDMM((3,), (1,), max_iter=2, random_state=0).fit(rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4.3 * rows.nbytes
