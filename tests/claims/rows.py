"""Checks the explanations of rows, and the profiles of categories, against the exported rows."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rdmm.analysis import FitResult, category_profiles, explain_row
from tests.claims.export import check_number, number

_FIGURE = r"(-?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?)"
_COUNT = r"\(([\d,]+) of ([\d,]+) answers?"


def check_explanations(export, result, rows):
    """Returns the kinds of claim that they make."""
    explanations, kinds = [explain_row(result, row) for row in rows], set()
    values = result.dataset.values.copy()
    for one in explanations:
        values[one.row, [result.dataset.variables.index(name) for name in one.culprits]] = np.nan
    emptied = export.rows
    if any(one.culprits for one in explanations):
        emptied = FitResult.from_model(replace(result.dataset, values=values), result.model).rows()
    for one in explanations:
        try:
            kinds |= _check_verdict(export, one) | _check_values(export, one)
            kinds |= _check_answers(export, one)
            kinds |= _check_what_if(export, one, emptied.iloc[one.row])
        except AssertionError as error:
            raise AssertionError(f"Row {one.row}: {one.summary}") from error
    return kinds


def check_category_profiles(export, result):
    profiles = category_profiles(result).set_index(["category", "level"])
    for name in export.roles.categories[:2]:
        shares = pd.crosstab(export.answers(name), export.groups, normalize="columns")
        shown = profiles.loc[name].loc[shares.index, shares.columns]
        assert shown.to_numpy(float) == pytest.approx(shares.to_numpy())


def _check_verdict(export, explanation):
    text, row, rows = explanation.summary, export.rows.iloc[explanation.row], export.rows
    reason = row["outlier_reason"] if row["outlier"] else ""
    openings = {
        "": "is not flagged|belongs to",
        "far from its cluster": "is far from",
        "thin region": "is near .* but in a thinly populated region",
        "rare category": "answers are improbable",
        "small far group": "is one of a far group",
    }
    assert re.match(f"This row('s)? ({openings[reason]})", text)
    for cluster in re.findall(r"(?:from|near|for|belongs to) cluster (\d+)", text):
        assert int(cluster) == row["cluster"]
    for pattern, column in [
        (f"{_FIGURE} times as far", "outlier_score"),
        (f"it scores {_FIGURE}", "outlier_score"),
        (f"a weight of {_FIGURE}", "weight"),
    ]:
        for figure in re.findall(pattern, text):
            check_number(figure, row[column], least_figures=2)
    assert "weight" not in text or re.search("a weight of|full weight", text)
    if found := re.search(f"it scores {_FIGURE}, and the line is at {_FIGURE}", text):
        assert number(found[1]) < number(found[2])
    if found := re.search(r"far group of ([\d,]+) row", text):
        assert 3 <= int(number(found[1])) <= (rows["outlier_reason"] == reason).sum()
    return {reason or "not flagged"}


def _check_values(export, explanation):
    kinds = set()
    for name in explanation.variables["variable"]:
        pattern = rf"[.;] {re.escape(name)} is (?:“(.*?)”|{_FIGURE}).*? about (“.*?”|{_FIGURE})"
        if name in explanation.summary and (found := re.search(pattern, explanation.summary)):
            cell = export.column(name).iloc[explanation.row]
            if found[1] or (isinstance(cell, str) and not re.fullmatch(_FIGURE, cell)):
                assert found[1] == cell and found[3] != f"“{cell}”"
                kinds.add("value in words")
            else:
                # A suspect is given as the file has it, since that is where it gets corrected.
                is_assay = export.roles.transform == "assay" and not explanation.culprits
                value = export.numbers(name).iloc[explanation.row] if is_assay else cell
                check_number(found[2], float(value))
                assert found[2] != found[3]
                assert ("Under Assay" in explanation.summary) == is_assay
                kinds.add("value")
    assert "for most rows" not in explanation.summary, "an estimate passes for a count"
    assert "No single value" not in explanation.summary or len(explanation.variables) > 1
    return kinds


def _check_answers(export, explanation):
    text, kinds, n_counted = explanation.summary, set(), 0
    in_cluster = export.groups == export.groups.iloc[explanation.row]
    for line in explanation.answers.head(3).itertuples():
        answers = export.answers(line.category)
        counts, own = answers[in_cluster].value_counts(), answers.iloc[explanation.row]
        assert (line.level, line.share) == (own, counts[own] / counts.sum())
        assert counts[line.usual] == counts.max()
        name, level = re.escape(line.category), re.escape(f"“{own}”")
        rare = re.search(rf" {name} is {level}, a rare answer for this cluster {_COUNT}", text)
        for found in filter(None, [rare, re.search(f"{level} for {name} {_COUNT}", text)]):
            assert found.groups() == (f"{counts[own]:,}", f"{counts.sum():,}")
            assert not rare or counts[own] < 0.05 * counts.sum()
            kinds.add("rare answer" if rare else "rare together")
            n_counted += 1
    assert n_counted == len(re.findall(_COUNT, text))
    # Any percentage is the fit's, and is called that.
    assert text.count("%") == text.count("which the fit expects in")
    if explanation.reason == "rare category":
        assert "“" in text and "none of its answers" not in text.lower()
    return kinds


def _check_what_if(export, explanation, emptied):
    if not (found := re.search(r"ithout th\w+ values? it would (.*?)\.", explanation.summary)):
        return set()
    expected = f"belong to cluster {emptied['cluster']}"
    if emptied["cluster"] == export.rows["cluster"].iloc[explanation.row]:
        expected = "be an ordinary member of its cluster"
    assert found[1] == ("be flagged" if emptied["outlier"] else expected)
    return {"what if"}
