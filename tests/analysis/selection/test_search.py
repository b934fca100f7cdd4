from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from rdmm import DGMM, RDMM
from rdmm.analysis import Candidate, SearchResult, architecture_grid, search_architectures
from rdmm.analysis.selection.cells import component_overlap, flag_fit
from rdmm.data.designs import simulation_1
from rdmm.errors import InputError

QUICK = RDMM(algorithm="em", n_init=2)
GRID = architecture_grid([range(1, 5)], [[1]])


@pytest.fixture(scope="module")
def three_groups():
    rng = np.random.default_rng(0)
    return np.repeat(8 * np.eye(3, 5), 80, axis=0) + rng.standard_t(6, size=(240, 5))


@pytest.fixture(scope="module")
def search(three_groups):
    return search_architectures(three_groups, GRID, QUICK, n_jobs=1)


def with_cells(*cells):
    grid = tuple(Candidate(k) for k in range(1, len(cells) + 1))
    named = {str(c): {"flag": "", "note": ""} | cell for c, cell in zip(grid, cells, strict=True)}
    return SearchResult(grid, RDMM(), named)


@pytest.mark.parametrize("criterion", ["bic", "icl"])
def test_the_true_number_of_groups_wins(search, criterion):
    assert search.best_estimator(criterion).n_components == (3,)


def test_the_winner_refitted_has_the_scores_in_its_row(search, three_groups):
    row, model = search.ranked().iloc[0], search.best_estimator().fit(three_groups)
    assert row["bic"] == pytest.approx(model.bic(three_groups))
    assert row["icl"] == pytest.approx(model.icl(three_groups))
    assert row["n_parameters"] == model.n_parameters_


def test_held_out_likelihood_is_below_the_fitted_one_and_prefers_the_truth(search):
    table = search.table
    assert (table["held_out"] < table["log_likelihood"] / 240).all()
    assert table["held_out"][2] > table["held_out"][:2].max()


def test_two_processes_and_a_resumed_run_give_the_same_table(search, three_groups, tmp_path):
    options = {"checkpoint": tmp_path / "search.jsonl"}
    sizes = []

    def stop_at_two(progress, so_far):
        sizes.append(len(so_far.table))
        return progress.done == 2

    stopped = search_architectures(
        three_groups, GRID, QUICK, n_jobs=1, callback=stop_at_two, **options
    )
    assert sizes == [0, 1, 2] and not stopped.is_complete
    resumed = search_architectures(three_groups, GRID, QUICK, n_jobs=2, **options)
    pd.testing.assert_frame_equal(resumed.table, search.table, check_exact=True)
    with pytest.raises(InputError, match="other data"):
        search_architectures(three_groups + 1, GRID, QUICK, n_jobs=1, **options)


def test_a_failed_cell_is_explained_and_the_rest_go_on(three_groups):
    grid = architecture_grid([[3]], [[9, 1]])
    result = search_architectures(three_groups, grid, DGMM(algorithm="em"), n_folds=0, n_jobs=1)
    assert result.table["flag"].tolist() == ["failed", ""]
    assert "number of variables" in result.table["note"][0]
    assert result.winner() == 1
    assert result.winner("held_out") is None


def test_a_degenerate_fit_never_wins_and_a_flagged_one_only_without_a_sound_rival():
    degenerate = {"bic": 1.0, "flag": "degenerate", "note": "It collapsed."}
    duplicate = {"bic": 2.0, "flag": "duplicate"}
    assert with_cells(degenerate, duplicate, {"bic": 4.0}, {"bic": 3.0}).winner() == 3
    assert with_cells(degenerate, duplicate).winner() == 1
    with pytest.raises(InputError, match="It collapsed"):
        with_cells(degenerate).best_estimator()


def test_overlap_estimates_the_bhattacharyya_coefficient():
    rng = np.random.default_rng(0)
    x = rng.normal(size=50_000) + 2 * (rng.random(50_000) < 0.3)
    joint = np.array([0.7, 0.3]) * norm.pdf(x[:, None], [0, 2])
    overlap = component_overlap(joint / joint.sum(axis=1, keepdims=True))
    assert overlap[0, 1] == pytest.approx(np.exp(-(2**2) / 8), abs=0.01)


def test_two_clusters_are_not_passed_off_as_the_subgroups_of_one():
    rows = simulation_1(nu=4, seed=0).values
    search = search_architectures(rows, architecture_grid([[1, 2], [2, 3]]), n_folds=0, n_jobs=1)
    assert search.table["flag"].tolist() == ["undivided", "undivided", "", ""]
    assert search.table["bic"].idxmin() == 1 and search.best_estimator().n_components == (2, 2)
    alone = search_architectures(rows, architecture_grid([[1], [1, 2]]), n_folds=0, n_jobs=1)
    assert alone.winner() == 1


def test_duplicate_and_empty_components_are_flagged(three_groups):
    model = RDMM((3,), (1,), algorithm="em", random_state=0).fit(three_groups)
    assert flag_fit(model, three_groups) == ("", "")
    assert flag_fit(model, three_groups[:160])[0] == "empty"
    copied = model.parameters_.layers[0].select(np.array([0, 1, 1]))
    model.parameters_ = replace(model.parameters_, layers=(copied,))
    flag, note = flag_fit(model, three_groups)
    assert flag == "duplicate" and "2 and 3" in note


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n_folds": 1}, "folds"),
        ({"random_state": -1}, "seed"),
        ({"n_jobs": 0}, "jobs"),
        ({"candidates": []}, "empty"),
        ({"candidates": [Candidate(2, "auto", "pathway")], "estimator": DGMM()}, "no ν"),
        ({"X": [["a", "b"]]}, "numbers"),
    ],
)
def test_bad_settings_are_refused_before_any_fit(three_groups, options, words):
    with pytest.raises(InputError, match=words):
        search_architectures(**{"X": three_groups, "candidates": GRID} | options)


def test_a_higher_held_out_likelihood_and_a_lower_bic_rank_first():
    result = with_cells(*({"bic": v, "icl": -v, "held_out": v} for v in (2.0, 3.0, 1.0)))
    orders = [result.ranked(name).index.tolist() for name in ("bic", "icl", "held_out")]
    assert orders == [[2, 0, 1], [1, 0, 2], [1, 0, 2]]


@pytest.mark.parametrize(
    ("bics", "expected"),
    [
        ([1600, 1000, 1002, 1009], "K = 3, r = 1 is only 9.0 behind by BIC, so there may be 3 ra"),
        ([1600, 1000, 1002, 1100], "only 2.0 behind by BIC, with the same number of clusters."),
        ([1008, 1000, 1050, 1060], "so there may be 1 rather than 2 clusters."),
        ([1600, 1000, 1045, 1100], None),
    ],
)
def test_a_close_call_names_a_rival_number_of_clusters_first(bics, expected):
    grid = tuple(Candidate(k, "auto") for k in (1, 2, (2, 2), 3))
    cells = {
        str(cell): {"components": cell.n_components, "latent_dims": 1, "bic": bic, "flag": ""}
        for cell, bic in zip(grid, bics, strict=True)
    }
    said = SearchResult(grid, RDMM(), cells).close_call()
    assert said is None if expected is None else expected in said


def test_shuffled_rows_get_the_same_folds():
    rows = np.random.default_rng(0).normal(size=(90, 4))
    first, second = (
        search_architectures(X, [Candidate(2, "auto")], n_jobs=1).table["held_out"].item()
        for X in (rows, rows[::-1])
    )
    assert first == pytest.approx(second, abs=1e-9)
