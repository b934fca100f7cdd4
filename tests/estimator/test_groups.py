"""Auto counts groups, and not the bumps that skew, ties, gaps and repeats make."""

import runpy

import numpy as np
import pandas as pd
import pytest

from benchmarks import made_up
from benchmarks.groups import as_dataset
from rdmm import RDMM
from rdmm.analysis import fit_dataset
from rdmm.data import load_dataset
from rdmm.fitting.choice.evidence import ClusterChoice

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")
# On so few rows a flat or lopsided hump is often cut: docs/benchmarks.md says how often.
SHORT = (made_up.small_box, made_up.short_and_lopsided)
OWN = [maker for maker in (*made_up.NO_GROUPS, *made_up.GROUPS) if maker not in SHORT]


@pytest.fixture
def shared(data_dir):
    if not (data_dir.parent / "tools/hard_tables.py").exists():
        pytest.skip("the made-up tables are absent: they belong beside RDMM_DATA_DIR")
    return data_dir.parent


def choose(rows, weights=None):
    return RDMM("auto")._choose(rows, weights)


def counts_for(maker):
    draws = [maker(np.random.default_rng(seed)) for seed in range(3)]
    found = [choose(as_dataset(rows).values).n_clusters for rows, _ in draws]
    return found, [len(set(groups)) for _, groups in draws]


@pytest.mark.parametrize("maker", OWN, ids=lambda maker: maker.__name__)
def test_the_groups_of_made_up_tables_are_counted(maker):
    found, right = counts_for(maker)
    assert found == right


def test_the_groups_of_the_hard_tables_are_counted(shared):
    makers = runpy.run_path(shared / "tools/hard_tables.py")
    for maker in (*makers["NO_GROUPS"], *makers["GROUPS"]):
        found, right = counts_for(maker)
        assert found == right, maker.__name__


@pytest.mark.parametrize("transform", ["none", "auto"])
@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("unequal-950-30-20", [950, 30, 20]),
        ("rows-five-times", [100, 100, 100]),
        ("heaped-ratings", [200, 200]),
        ("idle-rows", [190, 110]),
        ("rare-products", [200, 200, 200]),
        ("flat-age", [600]),
    ],
)
def test_the_shared_cases(shared, name, sizes, transform):
    dataset = load_dataset(shared / f"cases/groups/{name}.csv", transform=transform)
    result = fit_dataset(dataset, RDMM("auto", random_state=0))
    assert sorted(result.cluster_sizes, reverse=True) == pytest.approx(sizes, abs=4)


def test_copies_and_counts_change_no_score_and_are_named():
    rows = made_up.two_dozen_rows(np.random.default_rng(0))[0]
    copies = np.random.default_rng(1).integers(3, 6, len(rows))
    once, copied = choose(rows), RDMM("auto").fit(np.repeat(rows, copies, axis=0))
    # The columns' spreads, and so the starts, do follow the copies.
    assert copied.cluster_choice_.scores[1] == pytest.approx(once.scores[1], abs=1)
    assert choose(rows, copies).scores[1] == pytest.approx(once.scores[1], abs=1)
    assert copied.notes_[0].startswith(f"Only 24 of the {copies.sum()} rows are distinct.")
    assert once.repeats is None


def test_a_single_rounded_column_is_not_taken_for_copies():
    rng = np.random.default_rng(0)
    heights = np.r_[rng.normal(150, 4, 500), rng.normal(167, 4, 500)].round()[:, None]
    assert (choose(heights).n_clusters, choose(heights).repeats) == (2, None)
    values, counts = np.unique(heights, return_counts=True)
    assert choose(values[:, None], counts).n_clusters == 2


@pytest.mark.parametrize("seed", range(3))
def test_a_surveys_heavy_rows_make_no_clusters(seed):
    rng = np.random.default_rng(seed)
    assert choose(made_up.bell(rng, 400, 4), rng.lognormal(0, 1.3, 400)).n_clusters == 1


@pytest.mark.parametrize("size", [4, 6])
def test_a_clear_gap_is_found_among_very_few_rows(size):
    assert (
        choose(made_up.apart(np.random.default_rng(0), (size, size), 10 * np.eye(2))[0]).n_clusters
        == 2
    )


@pytest.mark.parametrize("seed", range(3))
def test_one_yes_or_no_answer_is_no_gap_by_itself(seed):
    rows = made_up.bell(np.random.default_rng(seed), 600, 5)
    frame = (
        pd.DataFrame(rows[:, 1:]).add_prefix("v").assign(high=np.where(rows[:, 0] > 0, "y", "n"))
    )
    choice = choose(frame)
    assert choice.scores[1] > 0 and choice.n_clusters == 1


def test_rows_of_nothing_but_gaps_change_no_score():
    rows = made_up.skewed_pair(np.random.default_rng(0))[0]
    assert choose(np.vstack([rows, np.full((500, 3), np.nan)])).scores == pytest.approx(
        choose(rows).scores
    )


def test_neither_the_seed_nor_the_order_of_the_rows_changes_the_choice():
    rows = made_up.many_zeros(np.random.default_rng(0))[0]
    first = RDMM("auto", random_state=1).fit(rows).cluster_choice_
    assert RDMM("auto", random_state=2).fit(rows[::-1]).cluster_choice_ == first


def test_one_group_says_why_a_large_gain_does_not_count():
    choice = choose(made_up.box(np.random.default_rng(0))[0])
    assert max(choice.scores) > 100 and not choice.is_close
    assert choice.sentence.startswith("1 cluster: the rows show no separate groups. ")
    assert choice.sentence.endswith("the rows do not thin out between two of them.")


@pytest.mark.parametrize(
    ("scores", "thinning", "support", "winner"),
    [
        ((0, 700, 1000), (1, 0.9, 0.75), (0, 700, 1000), 3),
        ((0, 700, 1000), (1, 0.9, 0.45), (0, 700, 600), 2),
        ((0, 5, 1000), (1, 0.15, 0), (0, 1, 0), 2),
        ((0, -30, -60), (1, 0.15, 0.9), (0, -30, -60), 1),
        # A chance gap among more clusters does not undo the finding of none.
        ((0, 90, 60), (1, 0, 0.8), (0, 0, 0), 1),
    ],
)
def test_a_weak_border_cuts_the_gain_down(scores, thinning, support, winner):
    choice = ClusterChoice(scores, (True,) * 3, 9, thinning=thinning)
    assert choice.support == pytest.approx(support) and choice.n_clusters == winner
