"""Questionnaires, with their codes, totals and stored results, and the notes that they get."""

import numpy as np
import pandas as pd
import pytest

from rdmm.data import load_dataset
from rdmm.data.notes import is_doubt
from tests.shells import NAMES, SHELLS, assert_clean, load, note_on

WORDS = np.array(["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"])


def ratings(n_items, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).integers(1, 6, (90, n_items))).add_prefix("q")


def in_words(frame):
    return frame.map(lambda step: WORDS[step - 1])


def some_cells(frame, share):
    return np.random.default_rng(1).random(frame.shape) < share


@pytest.mark.parametrize(("lowest", "step"), [(0, 1), (1, 1), (5, -1)])
@pytest.mark.parametrize("how", ["sum", "mean"])
def test_the_total_of_worded_answers(how, lowest, step):
    items = ratings(5)
    dataset = load(in_words(items).assign(score=(lowest + step * (items - 1)).agg(how, axis=1)))
    assert dataset.variables == tuple(items) and note_on(dataset, f"“score” (the {how} of “q0”")


@pytest.mark.parametrize(("code", "share"), [(99, 0.1), (-9, 0.3)])
def test_a_total_that_took_in_the_codes_stays_a_total_once_they_are_gaps(code, share):
    items = ratings(20).mask(some_cells(ratings(20), share), code)
    frame = items.assign(total=items.sum(axis=1))
    mended = load(frame, **note_on(load(frame), f"{code} is fitted").remedy.changes)
    assert mended.variables == tuple(items) and np.nanmax(np.abs(mended.values)) == 5


@pytest.mark.parametrize("code", ["99", "-9", "9", "99.0"])
def test_a_code_among_worded_answers_is_a_gap_in_every_question(code):
    items, gaps = ratings(4), some_cells(ratings(4), 0.2)
    dataset = load(in_words(items).mask(gaps, code))
    np.testing.assert_array_equal(dataset.values, items.mask(gaps))
    assert f"({gaps.sum()} cells)" in note_on(dataset, f"“{code}”")


@pytest.mark.parametrize("word", ["None", "nil", "-"])
def test_a_word_for_zero_among_counts_is_a_doubt(word):
    frame = SHELLS.assign(visits=np.resize([1, 3, word, 2, 4], 60))
    note = note_on(load(frame), "If it means 0")
    assert note.is_doubt and f"“{word}”" in note and "“visits” (12 cells)" in note
    assert not any(map(is_doubt, load(frame, missing=(word,)).notes))
    for others in [1.5, 3, 2, 4], [31, 45, 52, 38]:
        assert not any(map(is_doubt, load(frame.assign(visits=[*others, word] * 12)).notes))


def test_a_code_is_named_in_all_the_columns_that_have_it_in_the_same_rows():
    rng = np.random.default_rng(0)
    frame = SHELLS.assign(trace=rng.exponential(3, 60).round(2), rare=[0, 1.5, 0, 2.5, 4] * 12)
    frame.loc[:5, ["mass", "trace"]] = 0
    note = note_on(load(frame), "0 is fitted")
    assert note.remedy.changes == {"missing": ("mass=0", "trace=0")}


def test_a_warning_says_when_most_of_the_table_is_unused():
    answers = ratings(5)[:60].map(lambda step: "yes" if step > 3 else "no")
    assert note_on(load(SHELLS.join(answers)), "Most of the table is unused").is_doubt
    assert not any(map(is_doubt, load(SHELLS.join(answers.iloc[:, :4])).notes))
    assert not any(map(is_doubt, load(SHELLS.join(answers), categories="none").notes))


@pytest.mark.parametrize("name", ["trust_region", "Importance of sex", "Q class"])
def test_one_of_several_like_scores_is_no_group(name):
    stem = name.removesuffix("region").removesuffix("sex").removesuffix("class")
    frame = ratings(4).set_axis([name, f"{stem}law", f"{stem}work", f"{stem}money"], axis=1)
    assert load(frame).variables == tuple(frame)
    assert "region" not in load(frame.rename(columns={name: "region"})).variables


@pytest.mark.parametrize("name", ["CLU3_1", "QCL_1", "TSC_4711", "_clus_1", "cluster_k3", "kmeans"])
def test_stored_clusters_are_not_fitted_even_as_categories(name):
    frame = SHELLS.assign(**{name: np.resize([1, 3, 2, 2, 1], 60)})
    dataset = load(frame, categories="all")
    assert_clean(dataset)
    assert not dataset.categories and note_on(dataset, f"an earlier analysis: “{name}”")


def test_a_cluster_size_or_a_gene_is_measured():
    names = "cluster size", "CLU", "TSC1", "clusters per vine", "gym membership"
    assert load(ratings(5).set_axis(names, axis=1)).variables == names


def test_a_respondents_number_on_several_rows_is_a_doubt():
    rng = np.random.default_rng(0)
    numbers = np.sort(rng.choice([*range(101, 130), *range(601, 630)], 90))
    frame = pd.concat([pd.DataFrame({"Xyz": numbers}), ratings(4)], axis=1)
    assert note_on(load(frame), "perhaps identifiers or codes: “Xyz”").is_doubt


@pytest.mark.parametrize("index_label", ["", False])
def test_row_names_of_a_resampled_table_in_text(index_label):
    frame = SHELLS.set_axis([f"{k // 2 * 7 % 31}{'.1' * (k % 2)}" for k in range(60)])
    dataset = load_dataset(frame.to_csv(index_label=index_label).encode())
    assert_clean(dataset)
    assert dataset.row_ids[1] == "0.1"


def test_like_notes_are_one_and_doubts_come_first():
    frame = SHELLS.astype(object).assign(year=[2019, 2021, 2020] * 20, unit=7, site="north")
    frame["tally"] = np.arange(60) * 10 + 5
    frame.loc[:2, "mass"], frame.loc[3:5, "depth"] = 999, -1
    frame.loc[7, "length"], frame.loc[8, "width"] = "broken", "lost"
    dataset = load(frame)
    assert [is_doubt(note) for note in dataset.notes] == [True, False, False, False, False, False]
    codes, aside = dataset.notes[0], note_on(dataset, "Not fitted")
    assert [r.changes["missing"] for r in codes.remedies] == [("depth=-1",), ("mass=999",)]
    assert all(f"“{name}”" in aside for name in ("year", "unit", "site"))
    assert load(frame, **aside.remedy.changes).variables == (*NAMES, "year")
    assert "“broken” in row 8 (line 9) of “length”" in note_on(dataset, "“lost” in row 9")
