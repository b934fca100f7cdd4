"""Rules for a new row: the sentences, the formula and the accuracy all tell one story."""

import numpy as np
import pandas as pd
import pytest
from sklearn.tree import DecisionTreeClassifier

from rdmm import RDMM
from rdmm.analysis import assignment_rules, fit_dataset
from rdmm.analysis.assignment.questions import Choice, Threshold, in_words, roundest
from rdmm.analysis.assignment.trees import staged_predict
from rdmm.data import Dataset
from rdmm.output import row_table
from tests import cases, surveys
from tests.formulas import evaluate


def by_formula(result):
    formula, rows = assignment_rules(result).formula(), row_table(result).astype(object)
    return np.array([evaluate(formula, line) for line in rows.values.tolist()])


def test_three_fruits_get_three_rules_in_the_tables_own_units():
    result = cases.fruit("log").with_cluster_names(["Pears", '=Plums "A"', "Figs"])
    rules = assignment_rules(result)
    assert rules.accuracy >= 0.98 and rules.baseline == 0.5 and rules.does_well
    assert rules.sentences[0] == "If “mass” is above 100: Pears."
    assert rules.table["share"].tolist() == [0.5, 0.3, 0.2]
    assert by_formula(result).tolist() == [result.cluster_names[k] for k in result.clusters]
    assert '"=Plums ""A"""' in rules.formula()
    assert evaluate(rules.formula(), [None, 2, 5]) == evaluate(rules.formula(), ["n/a", 2, 5]) == ""


@pytest.mark.parametrize("kind", ["gaps", "row weights", "mixed", "only categories", "answers"])
def test_the_formula_places_the_rows_as_the_table_of_rules_says(kind):
    if kind == "answers":
        result = surveys.fit_spss()
    else:
        result = cases.fit(kind) if kind in cases.CASES else cases.mixed_fit(kind)
    rules, placed = assignment_rules(result), by_formula(result)
    weights = result.dataset.sample_weight
    weights = result.assigned * (1 if weights is None else weights)
    fitted = np.array([f"Cluster {k + 1}" for k in result.clusters])
    for name, own in rules.table.groupby("cluster"):
        assert own["share"].sum() == pytest.approx(np.average(placed == name, weights=weights))
    agreement = np.average(placed == fitted, weights=weights)
    assert rules.table["share"] @ rules.table["agreement"] == pytest.approx(agreement)
    assert agreement - 0.1 < rules.accuracy < agreement + 0.02 and agreement > rules.baseline


def test_the_accuracy_is_that_of_unseen_rows_and_poor_rules_are_called_so():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(120, 60))).add_prefix("x")
    result = fit_dataset(Dataset.from_frame(frame), RDMM((2,), (0,), algorithm="em", max_iter=2))
    rules = assignment_rules(surveys.with_chances(result, np.eye(2)[np.arange(120) % 2]))
    assert rules.accuracy < 0.62 and not rules.does_well
    assert rules.verdict.startswith("No simple rule does")


def test_a_rule_must_beat_guessing_and_a_cluster_without_one_is_named():
    result = surveys.fitted()
    a, noise = (result.dataset.table[name].to_numpy() for name in ("a", "noise"))
    rare = assignment_rules(surveys.with_chances(result, np.eye(2)[(noise > 1.7).astype(int)]))
    assert rare.accuracy > 0.9 and not rare.does_well
    three = surveys.fit(result.dataset.table, 3)
    rules = assignment_rules(surveys.with_chances(three, np.eye(3)[np.where(noise > 2, 2, a > 1)]))
    assert rules.columns == ("a",) and rules.verdict.endswith("No rule leads to Cluster 3.")
    assert "no rule is needed" in assignment_rules(cases.fit("one cluster")).verdict


def test_a_decimal_comma_takes_semicolons_and_leaves_the_names_alone():
    result = surveys.fitted().with_cluster_names(["a, b. c", ""])
    point, comma = (assignment_rules(result).formula(mark) for mark in ".,")
    back = comma.replace("a, b. c", "").translate(str.maketrans(",;", ".,"))
    assert "a, b. c" in comma and ";" in comma and back == point.replace("a, b. c", "")


def test_limits_keep_the_digits_that_a_tree_would_lose():
    frame = pd.DataFrame({"stamp": 1e9 + np.arange(100) % 50 / 100 + np.arange(100) // 50 * 2})
    result = fit_dataset(Dataset.from_frame(frame, include=["stamp"]), RDMM(2, random_state=0))
    assert assignment_rules(result).accuracy == 1
    assert "is above 1,000,000,001" in str(assignment_rules(result))


@pytest.mark.parametrize(
    ("low", "high", "limit"),
    [(1679, 1777, 1700), (4.4, 4.6, 4.5), (2, 3, 2), (-0.3, 5, 0), (-27, -21.5, -24), (9, 11, 10)],
)
def test_a_limit_is_the_roundest_number_between_two_values(low, high, limit):
    assert roundest(low, high) == limit


def test_questions_on_one_column_make_one_clause():
    steps, titles = ("no", "maybe", "yes", "surely"), {"x": "Mass", "q": "Will you?"}
    between = ((Threshold("x", 1500.0, True), True), (Threshold("x", 2000.5, False), False))
    assert in_words(between, titles) == "“Mass” is above 1,500 but at most 2,000.5 (or blank)"
    upper = Choice("q", steps[2:], steps, has_gaps=True, is_ordered=True)
    assert in_words(((upper, True),), titles) == "“Will you?” is “yes” or higher"
    assert in_words(((upper, False),), titles) == "“Will you?” is “maybe” or lower (or blank)"
    assert in_words(((Choice("q", ("no",), steps), False),), titles) == "“Will you?” is not “no”"


def test_the_first_nodes_of_a_tree_are_the_smaller_tree():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(300, 4)).astype(np.float32)
    labels, sizes = (values[:, :3] + rng.normal(size=(300, 3)) / 3).argmax(axis=1), np.arange(2, 9)
    trees = [DecisionTreeClassifier(max_leaf_nodes=size).fit(values, labels) for size in sizes]
    expected = [tree.predict(values) for tree in trees]
    assert np.array_equal(staged_predict(trees[-1], values, sizes), expected)


def test_the_rules_follow_the_rows_that_weigh_most():
    frame = surveys.survey()[0].assign(w=np.where(np.arange(600) % 4, 0.01, 4.0))
    labels = np.where(frame["w"] > 1, frame["a"] > 0.5, frame["b"] > 0.5).astype(int)
    result = surveys.with_chances(surveys.fit(frame, weights="w"), np.eye(2)[labels])
    rules = assignment_rules(result)
    assert rules.columns == ("a",) and rules.accuracy > 0.97
